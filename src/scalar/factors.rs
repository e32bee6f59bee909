//! The polynomials out of which denominators are made.
//!
//! They are pairwise coprime and free of squares, and all the irreducible factors of one hold the same variables.
//! They need not be irreducible: one is split when a divisor of it turns up.

use super::gcd::{content_in, gcd};
use super::poly::{Monomial, Poly, Term, Var};
use crate::control::Control;
use crate::error::Result;
use crate::expr::Rational;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// Factors by number, in ascending order, each with a positive exponent.
pub(super) type Powers = Vec<(usize, u32)>;

#[derive(Clone, Debug)]
struct Factor {
    poly: Poly,
    variables: Vec<Var>,
    /// The two factors that have replaced this one.
    parts: Option<[usize; 2]>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Factors(Vec<Factor>);

impl Factors {
    pub fn poly(&self, id: usize) -> &Poly {
        &self.0[id].poly
    }

    pub fn variables(&self, id: usize) -> &[Var] {
        &self.0[id].variables
    }

    /// A product of powers, in terms of the factors that have not been split.
    pub fn product(&self, powers: impl IntoIterator<Item = (usize, u32)>) -> Powers {
        let (mut pending, mut product): (Powers, Powers) = (powers.into_iter().collect(), Vec::new());
        while let Some((id, exponent)) = pending.pop() {
            match (self.0[id].parts, product.binary_search_by_key(&id, |power| power.0)) {
                (Some(parts), _) => pending.extend(parts.map(|part| (part, exponent))),
                (None, Ok(place)) => product[place].1 += exponent,
                (None, Err(place)) => product.insert(place, (id, exponent)),
            }
        }
        product
    }

    fn add(&mut self, poly: Poly) -> usize {
        self.0.push(Factor { variables: poly.variables(), poly, parts: None });
        self.0.len() - 1
    }

    /// Splits a factor if only a part of it divides `p`, and tells whether it did.
    pub fn split_by(&mut self, id: usize, p: &Poly, control: &Control) -> Result<bool> {
        let Factor { poly, variables, parts } = &self.0[id];
        if parts.is_some() || variables.iter().any(|&var| poly.degree(var) == 1) {
            return Ok(false);
        }
        let common = gcd(poly, p, control)?;
        let Some(rest) = poly.divide(&common, control)?.filter(|rest| rest.len() > 1 && common.len() > 1) else {
            return Ok(false);
        };
        self.0[id].parts = Some([self.add(common), self.add(rest)]);
        Ok(true)
    }

    /// Writes a polynomial that is not zero as a term times powers of factors.
    pub fn factorise(&mut self, p: &Poly, control: &Control) -> Result<(Term, Powers)> {
        let (unit, primitive) = p.primitive();
        let (mut pending, mut found) = (vec![primitive], Vec::new());
        'pending: while let Some(mut p) = pending.pop() {
            let variables = p.variables();
            for (id, known) in self.0.iter().enumerate() {
                if known.parts.is_none() && known.variables.iter().all(|var| variables.binary_search(var).is_ok()) {
                    while let Some(quotient) = p.divide(&known.poly, control)? {
                        p = quotient;
                        found.push((id, 1));
                    }
                }
            }
            if p.len() == 1 {
                continue;
            }
            let variables = p.variables();
            if let Some(divisor) = evident_divisor(&p, &variables, control)? {
                let quotient = p.divide(&divisor, control)?.unwrap_or_default();
                pending.extend([divisor, quotient]);
                continue;
            }
            for id in 0..self.0.len() {
                if self.0[id].variables != variables || self.0[id].parts.is_some() {
                    continue;
                }
                if self.split_by(id, &p, control)? {
                    pending.push(p);
                    continue 'pending;
                }
            }
            found.push((self.add(p), 1));
        }
        Ok((unit, self.product(found)))
    }

    /// Multiplies together the factors with the same exponent and variables. What is left depends only on the
    /// product, and not on which divisors happen to be known.
    pub fn grouped(&self, powers: &[(usize, u32)], control: &Control) -> Result<Vec<(Poly, u32)>> {
        let mut groups: BTreeMap<(&[Var], u32), Poly> = BTreeMap::new();
        for &(id, exponent) in powers {
            let group = groups.entry((self.variables(id), exponent)).or_insert_with(Poly::one);
            *group = group.times(self.poly(id), control)?;
        }
        Ok(groups.into_iter().map(|((_, exponent), poly)| (poly, exponent)).collect())
    }
}

/// A proper divisor that lacks one of the variables, or else that of the repeated factors.
fn evident_divisor(p: &Poly, variables: &[Var], control: &Control) -> Result<Option<Poly>> {
    let Some(&lowest) = variables.iter().min_by_key(|&&var| p.degree(var)) else { return Ok(None) };
    // A polynomial that is linear in a variable, and has no factor free of it, is irreducible.
    let linear = p.degree(lowest) == 1;
    for &var in if linear { std::slice::from_ref(&lowest) } else { variables } {
        let content = content_in(p, var, control)?;
        if content.len() > 1 {
            return Ok(Some(content));
        }
    }
    if linear {
        return Ok(None);
    }
    Ok(Some(gcd(p, &p.derivative(lowest), control)?).filter(|common| common.len() > 1))
}

/// The largest first or last coefficient whose divisors are tried as roots.
const MAX_ROOT_SEARCH: i64 = 10_000;

/// Splits off factors such as `r - 2 M`, and pairs such as `r**2 - a**2`, by the rational root theorem. It looks in
/// the first of `variables` whose highest and lowest powers each come in one term. Two terms are left as they are.
pub(super) fn binomial_factors(mut p: Poly, variables: &[Var], control: &Control) -> Result<Vec<Poly>> {
    let ends = |&var: &Var| {
        let (degree, last) = (p.degree(var), p.coefficient(var, 0));
        let first = p.coefficient(var, degree);
        let ([(high, lead)], [(low, constant)]) = (first.terms(), last.terms()) else { return None };
        // Every root must be a number times the same monomial.
        let (ratio, mut root) = (low.over(high), Monomial::default());
        for &(other, exponent) in ratio.powers() {
            root = root.with(other, (exponent % degree == 0).then_some(exponent / degree)?);
        }
        let small = |value: &Rational| value.numerator().to_i64().map(i64::abs).filter(|n| *n <= MAX_ROOT_SEARCH);
        Some((Monomial::of(var, 1), root, small(lead)?, small(constant)?)).filter(|_| degree > 1)
    };
    let mut found = Vec::new();
    if let Some((var, root, lead, constant)) = variables.iter().find_map(ends) {
        let divisors = |n: i64| (1..=n).filter(move |d| n % d == 0);
        let pairs = divisors(lead).flat_map(|q| divisors(constant).map(move |n| (q, n)));
        for (q, n) in pairs.filter(|&(q, n)| num_integer::gcd(q, n) == 1) {
            let binomial = |n: i64| Poly::from_iter([(var.clone(), q.into()), (root.clone(), n.into())]).primitive().1;
            for candidate in [binomial(n).times(&binomial(-n), control)?, binomial(-n), binomial(n)] {
                if p.len() > 2
                    && let Some(quotient) = p.divide(&candidate, control)?
                {
                    found.push(candidate);
                    p = quotient;
                }
            }
        }
    }
    found.push(p);
    Ok(found)
}
