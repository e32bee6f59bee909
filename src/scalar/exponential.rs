//! Exponentials, and the circular and hyperbolic functions as their even and odd parts.
//!
//! An exponent is a rational combination of monomials, its keys. Each key has one variable, for the largest unit of
//! which all its coefficients are multiples: an exponential if the key has ever stood in one, and otherwise a cosine
//! with its sine. Keys that have only ever come in one proportion, as in `\cos(t - z)`, share their cosine.

use super::arithmetic::{MAX_DEGREE, exponent_too_large};
use super::poly::{Monomial, Poly, common_measure};
use super::{Field, I, Kind, Scalar};
use crate::error::Result;
use crate::expr::{Expr, Rational};
use std::sync::Arc;

/// The highest multiple of an angle that is written in terms of that angle. Beyond it the two are unrelated variables.
const MAX_MULTIPLE: i64 = 100;

/// A monomial of an exponent, and whether it is multiplied by `i`.
pub(super) type Key = (Expr, bool);

/// How a key has been used.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Phase {
    unit: Rational,
    exponential: bool,
    /// The keys that it has always come with, and their ratios.
    company: Option<Arc<[(Key, Rational)]>>,
}

struct Part {
    key: Key,
    /// The value of the key, without its `i`.
    value: Scalar,
    coefficient: Rational,
}

impl Field {
    pub(super) fn exponential(&mut self, x: &Scalar) -> Result<Scalar> {
        self.exponential_as(x, true)
    }

    pub(super) fn cosine_and_sine(&mut self, x: &Scalar, circular: bool) -> Result<(Scalar, Scalar)> {
        let unit = Scalar::power_of(I, circular.into());
        let exponent = self.multiply(x, &unit)?;
        let (up, down) = (self.exponential_as(&exponent, false)?, self.exponential_as(&exponent.negated(), false)?);
        let odd = self.multiply(&self.subtract(&up, &down)?, &unit)?;
        Ok((
            self.add(&up, &down)?.scaled(&Rational::new(1, 2)),
            odd.scaled(&Rational::new(1, if circular { -2 } else { 2 })),
        ))
    }

    fn exponential_as(&mut self, x: &Scalar, exponential: bool) -> Result<Scalar> {
        let x = self.lowest_terms(x)?;
        self.fractional_rates |= exponential && !x.denominator.is_empty();
        let (mut factors, mut parts) = (Vec::new(), Vec::new());
        for (monomial, coefficient) in x.numerator.terms() {
            let (real, imaginary) = (monomial.with(I, 0), monomial.exponent(I) == 1);
            if x.denominator.is_empty()
                && let Some(known) = self.closed_form(&real, imaginary, coefficient)?
            {
                factors.push(known);
                continue;
            }
            let mut value = x.with_numerator(Poly::term(real, Rational::ONE));
            let (mut written, mut coefficient) = (self.spell(&value)?, coefficient.clone());
            // The sign of a denominator depends on the order of the variables, and that of a key must not.
            if written.split_coefficient().0.is_negative() {
                (written, value, coefficient) = (written.negated(), value.negated(), -&coefficient);
            }
            parts.push(Part { key: (written, imaginary), value, coefficient });
        }
        parts.sort_by(|a, b| a.key.cmp(&b.key));
        if self.record(&parts, exponential)? {
            factors.push(self.rotation(&parts)?);
        } else {
            for part in &parts {
                let plain = self.phases.get(&part.key).is_some_and(|phase| phase.exponential);
                factors.push(if plain { self.growth(part)? } else { self.rotation(std::slice::from_ref(part))? });
            }
        }
        factors.iter().try_fold(Scalar::one(), |product, factor| self.multiply(&product, factor))
    }

    /// Notes this use of the keys, and tells whether they share one cosine.
    fn record(&mut self, parts: &[Part], exponential: bool) -> Result<bool> {
        let Some(first) = parts.first() else { return Ok(false) };
        let scale = first.coefficient.recip()?;
        let company = (!exponential && parts.iter().all(|part| part.key.1 == first.key.1))
            .then(|| parts.iter().map(|part| (part.key.clone(), &part.coefficient * &scale)).collect::<Arc<[_]>>());
        let mut shared = company.is_some();
        for part in parts {
            let mut phase = Phase { unit: part.coefficient.abs(), exponential, company: company.clone() };
            if let Some(known) = self.phases.get(&part.key) {
                phase.unit = common_measure(&phase.unit, &known.unit);
                phase.exponential |= known.exponential;
                phase.company = phase.company.filter(|_| known.company == company);
                self.outgrown |= phase != *known;
            } else if exponential && phase.unit.bits() < 10 {
                phase.unit = common_measure(&phase.unit, &Rational::ONE);
            }
            shared &= phase.company.is_some();
            self.phases.insert(part.key.clone(), phase);
        }
        Ok(shared)
    }

    /// The unit of a part, and how many of them it is, if that is at most `limit`.
    fn multiple(&self, part: &Part, limit: i64) -> Result<Option<(Rational, i64)>> {
        let unit = self.phases.get(&part.key).map_or_else(|| part.coefficient.abs(), |phase| phase.unit.clone());
        let count = (&part.coefficient * &unit.recip()?).to_i64().filter(|count| count.abs() <= limit);
        Ok(count.map(|count| (unit, count)))
    }

    fn growth(&mut self, part: &Part) -> Result<Scalar> {
        let (unit, count) = self.multiple(part, MAX_DEGREE.into())?.ok_or_else(exponent_too_large)?;
        let mut rate = self.multiply(&part.value.scaled(&unit), &Scalar::power_of(I, part.key.1.into()))?;
        let value = Expr::function(r"\exp", vec![self.spell(&rate)?]);
        let mut logarithms = rate.numerator.variables();
        logarithms.retain(|&var| self.argument_of(var, r"\log").is_some());
        let mut base = None;
        if let [var] = logarithms[..]
            && rate.numerator.span(var) == (1, 1)
        {
            base = self.argument_of(var, r"\log").cloned();
            rate.numerator = rate.numerator.coefficient(var, 1);
        }
        Ok(Scalar::power_of(self.intern(value, Kind::Exponential { base, rate }, None), count as i32))
    }

    /// The exponential of the sum of the parts, as a power of `cos + i sin` or of `cosh + sinh`.
    fn rotation(&mut self, parts: &[Part]) -> Result<Scalar> {
        let (first, circular) = (&parts[0], parts[0].key.1);
        let sign = if first.coefficient.is_negative() { -1 } else { 1 };
        let count = self.multiple(first, MAX_MULTIPLE)?.map_or(sign, |(_, count)| count);
        let scale = Rational::new(1, count);
        let angle = self.sum(parts.iter().map(|part| part.value.scaled(&(&part.coefficient * &scale))).collect())?;
        let angle = self.spell(&angle)?;
        let [cos, sin] = if circular { [r"\cos", r"\sin"] } else { [r"\cosh", r"\sinh"] };
        let cosine = self.intern(Expr::function(cos, vec![angle.clone()]), Kind::Cosine { circular }, None);
        let square = Self::sine_squared(cosine, circular);
        let sine = self.intern(Expr::function(sin, vec![angle]), Kind::Sine, Some((2, square.into())));
        let odd = Monomial::of(sine, 1).with(I, circular.into());
        let step = Poly::from_iter([(Monomial::of(cosine, 1), Rational::ONE), (odd, sign.into())]);
        self.raise(&step.into(), count.unsigned_abs())
    }

    pub(super) fn sine_squared(cosine: super::Var, circular: bool) -> Poly {
        let difference = Poly::one().minus(&Poly::term(Monomial::of(cosine, 2), Rational::ONE));
        if circular { difference } else { difference.scaled(&Rational::MINUS_ONE) }
    }

    /// The exponential of a multiple of a logarithm, of `i \pi` or of `i` times an inverse circular function.
    fn closed_form(&mut self, key: &Monomial, imaginary: bool, coefficient: &Rational) -> Result<Option<Scalar>> {
        let [(var, 1)] = *key.powers() else { return Ok(None) };
        if !imaginary {
            let Some(argument) = self.argument_of(var, r"\log").cloned() else { return Ok(None) };
            let base = self.convert(&argument)?;
            return self.rational_power(&base, coefficient).map(Some);
        }
        let root = |x: Expr| Expr::power(x, Rational::new(1, 2).into());
        let (cosine, sine, count) = if Some(&self.variable(var).value) == self.pi().as_ref() {
            let Some(twelfths) = (coefficient * &12.into()).to_i64() else { return Ok(None) };
            let (six, two, quarter) = (root(6.into())?, root(2.into())?, Rational::new(1, 4));
            (Expr::sum([six.clone(), two.clone()]).scaled(&quarter), six.minus(&two).scaled(&quarter), twelfths % 24)
        } else {
            let arc = |name: &'static str| Some((name, self.argument_of(var, name)?.clone()));
            let found = [r"\arcsin", r"\arccos", r"\arctan"].into_iter().find_map(arc);
            let count = coefficient.to_i64().filter(|count| count.abs() <= MAX_MULTIPLE);
            let (Some((name, x)), Some(count)) = (found, count) else { return Ok(None) };
            let square = Expr::power(x.clone(), 2.into())?;
            match name {
                r"\arcsin" => (root(Expr::one().minus(&square))?, x, count),
                r"\arccos" => (x, root(Expr::one().minus(&square))?, count),
                _ => {
                    let cosine = root(Expr::sum([Expr::one(), square]))?.recip()?;
                    (cosine.clone(), Expr::product([x, cosine]), count)
                }
            }
        };
        let (cosine, sine) = (self.convert(&cosine)?, self.convert(&sine)?);
        let odd = self.multiply(&sine.scaled(&count.signum().into()), &Scalar::power_of(I, 1))?;
        self.raise(&self.add(&cosine, &odd)?, count.unsigned_abs()).map(Some)
    }
}
