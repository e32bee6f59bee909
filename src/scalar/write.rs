//! From scalars to trees. Every choice here is made by the values of the variables, never by their numbers.

use super::factors::{Factors, binomial_factors};
use super::poly::{Monomial, Poly, Term, Var};
use super::{Field, I, Kind, Scalar};
use crate::error::Result;
use crate::expr::{Expr, Rational};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A scalar made ready to write. Sines and roots may have any exponent here.
struct Fraction {
    /// Multiplies the numerator.
    outside: Monomial,
    numerator: Poly,
    denominator: Vec<(Poly, u32)>,
}

/// The sum, with the first of its positive terms in front.
fn positive_first(mut terms: Vec<Expr>) -> Expr {
    let positive = terms.iter().position(|term| !term.split_coefficient().0.is_negative()).unwrap_or(0);
    terms[..=positive].rotate_right(1);
    Expr::sum(terms)
}

impl Field {
    /// A sum of monomials, each times the same negative powers of the denominator's factors.
    pub fn expanded(&mut self, s: &Scalar) -> Result<Expr> {
        let s = self.renewed(s)?;
        self.spell(&s)
    }

    /// One fraction, with the evident factors pulled out.
    pub fn compact(&mut self, s: &Scalar) -> Result<Expr> {
        let s = self.renewed(s)?;
        if s.is_zero() {
            return Ok(Expr::zero());
        }
        let Fraction { outside, numerator, denominator } = self.fraction(&s)?;
        let mut factors = Factors::default();
        let ((monomial, value), powers) = factors.factorise(&numerator, &self.control)?;
        let (above, negative_above) = self.write_factors(self.split(factors.grouped(&powers, &self.control)?)?, 1)?;
        let (below, negative_below) = self.write_factors(self.split(denominator)?, -1)?;
        let value = if negative_above == negative_below { value } else { -&value };
        let front = self.write_term(&(monomial.times(&outside), value))?;
        let product = Expr::product([front].into_iter().chain(above).chain(below));
        Ok(match product.split_coefficient() {
            (value, [only]) if value == Rational::MINUS_ONE => positive_first(only.negated().terms().to_vec()),
            _ => product,
        })
    }

    fn split(&self, factors: Vec<(Poly, u32)>) -> Result<Vec<(Poly, u32)>> {
        let mut all = Vec::new();
        for (factor, exponent) in factors {
            let variables = self.by_value(factor.variables(), |_, _| true);
            all.extend(binomial_factors(factor, &variables, &self.control)?.into_iter().map(|own| (own, exponent)));
        }
        Ok(all)
    }

    /// As `expanded`, in the variables that the scalar has.
    pub(super) fn spell(&mut self, s: &Scalar) -> Result<Expr> {
        if let Some(number) = s.as_number() {
            return Ok(number.into());
        }
        let Fraction { outside, numerator, denominator } = self.fraction(s)?;
        let (below, negative) = self.write_factors(denominator, -1)?;
        let sign = if negative { Rational::MINUS_ONE } else { Rational::ONE };
        let mut terms = Vec::new();
        for term in self.sorted(self.with_sines(numerator)?.times_term(&outside, &sign)) {
            self.control.check()?;
            let term = self.write_term(&term)?;
            terms.push(if below.is_empty() { term } else { Expr::product([term].into_iter().chain(below.clone())) });
        }
        Ok(Expr::sum(terms))
    }

    fn fraction(&mut self, s: &Scalar) -> Result<Fraction> {
        let (mut s, mut outside) = (self.lowest_terms(s)?, Monomial::default());
        for var in self.by_value(s.numerator.variables(), |field, var| field.variable(var).relation.is_some()) {
            outside = outside.with(var, self.absorb_into_root(&mut s, var)?);
        }
        for cosine in self.cosines(self.variables_of(&s)) {
            let square = self.square_of_sine(cosine);
            let mut count = 0;
            while let Some(quotient) = s.numerator.divide(&square, &self.control)? {
                (s.numerator, count) = (quotient, count + 2);
            }
            while !s.denominator.is_empty() {
                let product = s.with_numerator(s.numerator.times(&square, &self.control)?);
                let product = self.lowest_terms(&product)?;
                if self.denominator_degree(&product) + 2 != self.denominator_degree(&s) {
                    break;
                }
                (s, count) = (product, count - 2);
            }
            outside = outside.with(cosine + 1, count);
        }
        let denominator = self.factors.grouped(&s.denominator, &self.control)?;
        Ok(Fraction { outside, numerator: s.numerator, denominator })
    }

    fn denominator_degree(&self, s: &Scalar) -> i64 {
        let degree = |id| self.factors.poly(id).terms().iter().map(|term| term.0.degree()).max().unwrap_or(0);
        s.denominator.iter().map(|&(id, exponent)| degree(id) * i64::from(exponent)).sum()
    }

    /// If a root divides `s`, takes out the powers of its base that make `s` simpler, and gives them as an exponent.
    fn absorb_into_root(&mut self, s: &mut Scalar, var: Var) -> Result<i32> {
        let variable = self.variable(var);
        let (Kind::Root { .. }, Some((degree, base))) = (&variable.kind, variable.relation.clone()) else {
            return Ok(0);
        };
        let algebraic = |var: Var| self.variable(var).relation.is_some();
        if base.as_number().is_some()
            || s.numerator.span(var).0 == 0
            || self.variables_of(&base).into_iter().any(algebraic)
        {
            return Ok(0);
        }
        let cost = |field: &Self, s: &Scalar| {
            let degrees: i64 = s.numerator.terms().iter().map(|term| term.0.degree()).sum();
            (field.denominator_degree(s), s.numerator.len(), degrees)
        };
        let mut exponent = 0;
        for (factor, step) in [(self.inverse(&base)?, degree), (base, -degree)] {
            loop {
                let next = self.lowest_terms(&self.multiply(s, &factor)?)?;
                if cost(self, &next) >= cost(self, s) {
                    break;
                }
                (*s, exponent) = (next, exponent + step);
            }
        }
        Ok(exponent)
    }

    fn by_value(&self, mut variables: Vec<Var>, keep: impl Fn(&Self, Var) -> bool) -> Vec<Var> {
        variables.retain(|&var| keep(self, var));
        variables.sort_by_key(|&var| (var != I, &self.variable(var).value));
        variables
    }

    fn cosines(&self, variables: Vec<Var>) -> Vec<Var> {
        self.by_value(variables, |field, var| matches!(field.variable(var).kind, Kind::Cosine { .. }))
    }

    fn square_of_sine(&self, cosine: Var) -> Poly {
        Self::sine_squared(cosine, matches!(self.variable(cosine).kind, Kind::Cosine { circular: true }))
    }

    /// Brings back squares of sines in the coefficient of each monomial, where that saves terms.
    fn with_sines(&self, mut p: Poly) -> Result<Poly> {
        for cosine in self.cosines(p.variables()) {
            let square = self.square_of_sine(cosine);
            let mut terms = Vec::new();
            for (rest, mut part) in p.collect_by(|var| var != cosine) {
                let mut sines = rest;
                while let Some(quotient) = part.divide(&square, &self.control)?.filter(|q| q.len() < part.len() + 2) {
                    (part, sines) = (quotient, sines.times(&Monomial::of(cosine + 1, 2)));
                }
                terms.extend(part.times_term(&sines, &Rational::ONE).into_terms());
            }
            let changed: Poly = terms.into_iter().collect();
            if changed.len() < p.len() {
                p = changed;
            }
        }
        Ok(p)
    }

    /// The terms in the order of a dictionary, with higher powers first and the constant last.
    fn sorted(&self, p: Poly) -> Vec<Term> {
        let variables = self.by_value(p.variables(), |_, _| true);
        let ranks: BTreeMap<Var, usize> = variables.into_iter().zip(0..).collect();
        let mut terms = p.into_terms();
        terms.sort_by_cached_key(|(monomial, _)| {
            let mut key: Vec<_> = monomial.powers().iter().map(|(var, n)| (ranks[var], Reverse(*n))).collect();
            key.sort_unstable();
            key.push((usize::MAX, Reverse(0)));
            key
        });
        terms
    }

    /// The powers of sums, each turned so that its simplest term is positive, and whether that changed the sign.
    fn write_factors(&mut self, factors: Vec<(Poly, u32)>, sign: i64) -> Result<(Vec<Expr>, bool)> {
        let (mut written, mut negative) = (Vec::new(), false);
        for (factor, exponent) in factors {
            let sorted = self.sorted(self.with_sines(factor)?);
            let mut terms = sorted.iter().map(|term| self.write_term(term)).collect::<Result<Vec<_>>>()?;
            let simplest = terms.iter().min_by_key(|term| {
                let (value, factors) = term.split_coefficient();
                let coordinate = |part: &Expr| part.as_symbol().is_some_and(|name| self.context.is_coordinate(name));
                (factors.len(), value.abs(), !term.any(&coordinate))
            });
            if simplest.is_some_and(|term| term.split_coefficient().0.is_negative()) {
                terms = terms.iter().map(Expr::negated).collect();
                negative ^= exponent % 2 == 1;
            }
            written.push((positive_first(terms), exponent));
        }
        written.sort_by(|a, b| (a.0.size(), a).cmp(&(b.0.size(), b)));
        let powers = written.into_iter().map(|(sum, exponent)| Expr::power(sum, (sign * i64::from(exponent)).into()));
        Ok((powers.collect::<Result<_>>()?, negative))
    }

    fn write_term(&mut self, (monomial, value): &Term) -> Result<Expr> {
        let mut factors = vec![Expr::from(value.clone())];
        let mut powers: BTreeMap<Expr, Rational> = BTreeMap::new();
        let mut surds: BTreeMap<Rational, Rational> = BTreeMap::new();
        let mut rates: BTreeMap<Option<Expr>, Vec<Scalar>> = BTreeMap::new();
        for &(var, exponent) in monomial.powers() {
            let variable = self.variable(var);
            let (base, exponent) = match &variable.kind {
                _ if var == I => {
                    factors.push(variable.value.clone());
                    continue;
                }
                Kind::Exponential { base, rate } => {
                    rates.entry(base.clone()).or_default().push(rate.scaled(&i64::from(exponent).into()));
                    continue;
                }
                Kind::Root { base, degree } => (base, Rational::new(exponent.into(), (*degree).into())),
                _ => (&variable.value, i64::from(exponent).into()),
            };
            match base.as_number().filter(|number| !number.is_negative()) {
                Some(number) => *surds.entry(exponent).or_insert(Rational::ONE) *= number,
                None => *powers.entry(base.clone()).or_insert(Rational::ZERO) += &exponent,
            }
        }
        for (exponent, number) in surds {
            factors.push(Expr::power(number.into(), exponent.into())?);
        }
        let mut exponentials = Vec::new();
        for (base, rates) in rates {
            let rate = self.spell(&self.sum(rates)?)?;
            exponentials.push(match base {
                Some(base) => {
                    let number = powers.remove(&base).unwrap_or(Rational::ZERO);
                    Expr::power(base, Expr::sum([rate, number.into()]))?
                }
                None if rate.is_zero() => Expr::one(),
                None => Expr::function(r"\exp", vec![rate]),
            });
        }
        for (base, exponent) in powers {
            factors.push(Expr::power(base, exponent.into())?);
        }
        Ok(Expr::product(factors.into_iter().chain(exponentials.into_iter().rev())))
    }
}
