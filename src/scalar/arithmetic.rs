//! Sums, products, powers and inverses of scalars.

use super::factors::Powers;
use super::poly::{Monomial, Poly, Var};
use super::{Field, I, Scalar};
use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::Rational;
use std::collections::BTreeMap;

/// The largest exponent of a variable or a factor, which leaves room to add a few in an `i32`.
pub(super) const MAX_DEGREE: i32 = 1 << 27;
/// The highest root that is cleared from a sum in a denominator.
const MAX_CLEARED_ROOT: i32 = 64;

pub(super) fn exponent_too_large() -> Error {
    Error::limit("an exponent is beyond the limit on exponents")
}

impl Field {
    pub fn add(&self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.sum(vec![a.clone(), b.clone()])
    }

    pub fn subtract(&self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.sum(vec![a.clone(), b.negated()])
    }

    pub fn multiply(&self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        if a.denominator.is_empty() && b.denominator.is_empty() {
            return self.reduce(a.numerator.times(&b.numerator, &self.control)?);
        }
        self.dot(&[(&Rational::ONE, a, b)])
    }

    pub fn sum(&self, mut terms: Vec<Scalar>) -> Result<Scalar> {
        terms.retain(|term| !term.is_zero());
        if terms.len() < 2 {
            return Ok(terms.pop().unwrap_or_default());
        }
        self.cancel(self.over_common_denominator(terms)?)
    }

    /// The sum of the products `weight a b`, with factors cancelled only once.
    pub fn dot(&self, products: &[(&Rational, &Scalar, &Scalar)]) -> Result<Scalar> {
        let mut groups: BTreeMap<Powers, Vec<(&Rational, &Poly, &Poly)>> = BTreeMap::new();
        for (weight, a, b) in products.iter().filter(|(_, a, b)| !a.is_zero() && !b.is_zero()) {
            let denominator = self.factors.product(a.denominator.iter().chain(&b.denominator).copied());
            groups.entry(denominator).or_default().push((weight, &a.numerator, &b.numerator));
        }
        let mut terms = Vec::new();
        for (denominator, products) in groups {
            if denominator.iter().any(|&(_, exponent)| exponent > MAX_DEGREE as u32) {
                return Err(exponent_too_large());
            }
            let mut term = self.reduce(Poly::dot(&products, &self.control)?)?;
            term.denominator.extend(denominator);
            terms.push(term);
        }
        self.cancel(self.over_common_denominator(terms)?)
    }

    fn over_common_denominator(&self, terms: Vec<Scalar>) -> Result<Scalar> {
        let mut groups: BTreeMap<Powers, Vec<_>> = BTreeMap::new();
        for term in terms {
            groups.entry(self.factors.product(term.denominator)).or_default().extend(term.numerator.into_terms());
        }
        let mut parts: Vec<(Powers, Poly)> =
            groups.into_iter().map(|(own, terms)| (own, Poly::from_iter(terms))).collect();
        parts.retain(|(_, numerator)| !numerator.is_zero());
        if parts.len() < 2 {
            return Ok(parts
                .pop()
                .map(|(denominator, numerator)| Scalar { numerator, denominator })
                .unwrap_or_default());
        }
        let mut common: BTreeMap<usize, u32> = BTreeMap::new();
        for &(id, exponent) in parts.iter().flat_map(|(own, _)| own) {
            common.entry(id).and_modify(|most| *most = exponent.max(*most)).or_insert(exponent);
        }
        let mut cofactors = Vec::new();
        for (own, _) in &parts {
            let held = |id: usize| own.iter().find(|power| power.0 == id).map_or(0, |power| power.1);
            cofactors.push(self.multiplied_out(common.iter().map(|(&id, &most)| (id, most - held(id))))?);
        }
        let products: Vec<_> = parts.iter().zip(&cofactors).map(|((_, a), b)| (&Rational::ONE, a, b)).collect();
        Ok(Scalar { numerator: Poly::dot(&products, &self.control)?, denominator: common.into_iter().collect() })
    }

    pub(super) fn multiplied_out(&self, powers: impl IntoIterator<Item = (usize, u32)>) -> Result<Poly> {
        let mut product = Poly::one();
        for (id, exponent) in powers {
            for _ in 0..exponent {
                product = self.reduce(product.times(self.factors.poly(id), &self.control)?)?.numerator;
            }
        }
        Ok(product)
    }

    /// Cancels the whole factors that divide the numerator.
    pub(super) fn cancel(&self, mut s: Scalar) -> Result<Scalar> {
        if s.is_zero() {
            return Ok(Scalar::default());
        }
        for (id, exponent) in &mut s.denominator {
            while *exponent > 0
                && let Some(quotient) = s.numerator.divide(self.factors.poly(*id), &self.control)?
            {
                s.numerator = quotient;
                *exponent -= 1;
            }
        }
        s.denominator.retain(|&(_, exponent)| exponent > 0);
        Ok(s)
    }

    /// Cancels every common factor, splitting those of the denominator where needed.
    pub fn lowest_terms(&mut self, s: &Scalar) -> Result<Scalar> {
        let mut s = s.clone();
        loop {
            s.denominator = self.factors.product(s.denominator);
            s = self.cancel(s)?;
            let mut split = false;
            for &(id, _) in &s.denominator {
                split |= self.factors.split_by(id, &s.numerator, &self.control)?;
            }
            if !split {
                return Ok(s);
            }
        }
    }

    /// Lowers the exponents of algebraic variables by their relations.
    pub(super) fn reduce(&self, p: Poly) -> Result<Scalar> {
        let mut latest: Option<(Var, &(i32, Scalar))> = None;
        for &(var, exponent) in p.terms().iter().flat_map(|(monomial, _)| monomial.powers()) {
            if exponent.abs() > MAX_DEGREE {
                return Err(exponent_too_large());
            }
            if let Some(relation) = &self.variable(var).relation
                && exponent >= relation.0
                && latest.is_none_or(|(known, _)| known < var)
            {
                latest = Some((var, relation));
            }
        }
        let Some((var, (degree, power))) = latest else { return Ok(p.into()) };
        if var == I {
            let lowered = |(monomial, value): (Monomial, Rational)| match monomial.exponent(I) {
                0 | 1 => (monomial, value),
                n => (monomial.with(I, n % 2), if n % 4 < 2 { value } else { -&value }),
            };
            return Ok(p.into_terms().into_iter().map(lowered).collect::<Poly>().into());
        }
        let mut groups: BTreeMap<i32, Vec<_>> = BTreeMap::new();
        for (monomial, value) in p.into_terms() {
            let exponent = monomial.exponent(var);
            groups.entry(exponent / degree).or_default().push((monomial.with(var, exponent % degree), value));
        }
        let mut terms = Vec::new();
        for (count, group) in groups {
            let part = self.reduce(group.into_iter().collect())?;
            terms.push(if count == 0 { part } else { self.multiply(&part, &self.raise(power, count as u64)?)? });
        }
        self.sum(terms)
    }

    pub(super) fn raise(&self, base: &Scalar, exponent: u64) -> Result<Scalar> {
        if exponent < 2 {
            return Ok(if exponent == 0 { Scalar::one() } else { base.clone() });
        }
        if let Some((_, value)) = base.numerator.terms().first().filter(|(_, value)| !value.abs().is_one()) {
            // The power of a coefficient has the limits of any power of a number.
            value.pow(exponent as i64)?;
        }
        if base.numerator.len() > 1 {
            self.control.afford((exponent as usize).saturating_pow(2))?;
        }
        let mut result = base.clone();
        for bit in (0..exponent.ilog2()).rev() {
            result = self.multiply(&result, &result)?;
            if exponent >> bit & 1 == 1 {
                result = self.multiply(&result, base)?;
            }
        }
        Ok(result)
    }

    pub fn power(&mut self, base: &Scalar, exponent: i64) -> Result<Scalar> {
        if exponent.unsigned_abs() > MAX_EXPONENT as u64 {
            return Err(exponent_too_large());
        }
        if exponent < 0 {
            let inverse = self.inverse(base)?;
            return self.raise(&inverse, exponent.unsigned_abs());
        }
        self.raise(base, exponent as u64)
    }

    pub fn inverse(&mut self, s: &Scalar) -> Result<Scalar> {
        if s.is_zero() {
            return Err(Error::division_by_zero());
        }
        let s = self.lowest_terms(s)?;
        let inverse = self.inverse_of_polynomial(&s.numerator)?;
        if s.denominator.is_empty() {
            return Ok(inverse);
        }
        self.multiply(&inverse, &self.multiplied_out(s.denominator)?.into())
    }

    fn inverse_of_polynomial(&mut self, p: &Poly) -> Result<Scalar> {
        let algebraic = |var: Var| Some((var, self.variable(var).relation.clone()?));
        let Some((var, (degree, power))) = p.variables().into_iter().rev().find_map(algebraic) else {
            let ((monomial, value), denominator) = self.factors.factorise(p, &self.control)?;
            return Ok(Scalar { numerator: Poly::term(monomial.recip(), value.recip()?), denominator });
        };
        let (lowest, highest) = p.span(var);
        if lowest == highest {
            let (rest, power) = (self.inverse_of_polynomial(&p.coefficient(var, lowest))?, self.inverse(&power)?);
            return self.multiply(&self.multiply(&rest, &power)?, &Scalar::power_of(var, degree - lowest));
        }
        // Factors that are free of the variable would only be raised to its degree and cancelled again.
        let content = super::gcd::content_in(p, var, &self.control)?;
        let p = Scalar::from(p.divide(&content, &self.control)?.unwrap_or_default());
        let (adjugate, norm) = self.adjugate(&p, var, degree)?;
        let (content, norm) = (self.inverse_of_polynomial(&content)?, self.inverse(&norm)?);
        self.multiply(&self.multiply(&adjugate, &norm)?, &content)
    }

    /// A multiplier that frees `s` of an algebraic variable, and the product. This is the Faddeev-LeVerrier
    /// recurrence for multiplication by `s`, whose trace is the degree times the part that is free of the variable.
    fn adjugate(&self, s: &Scalar, var: Var, degree: i32) -> Result<(Scalar, Scalar)> {
        if degree > MAX_CLEARED_ROOT {
            return Err(Error::limit(format!(
                "a sum in a denominator has a root above the limit of {MAX_CLEARED_ROOT}"
            )));
        }
        let (mut multiplier, mut product) = (Scalar::one(), s.clone());
        for step in 1..degree {
            let free = product.with_numerator(product.numerator.coefficient(var, 0));
            multiplier = self.subtract(&product, &free.scaled(&Rational::new(degree.into(), step.into())))?;
            product = self.multiply(s, &multiplier)?;
        }
        if product.is_zero() {
            return Err(Error::algebra("division by zero on one branch of a root"));
        }
        Ok((multiplier, product))
    }
}
