//! Roots, symbolic powers and logarithms, on their principal branches.
//!
//! Only a positive number is ever taken out of a base: `(x y)**a` is not `x**a y**a` for all `x` and `y`.

use super::arithmetic::exponent_too_large;
use super::{Field, I, Kind, Scalar};
use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use crate::expr::{Expr, Rational};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// Numbers under a root or a logarithm are searched for prime factors below this.
const PRIME_SEARCH: u32 = 10_000;

/// A positive rational as powers of primes, and of what is left when the search ends.
fn prime_powers(value: &Rational) -> Vec<(BigInt, i64)> {
    let mut powers = Vec::new();
    for (mut rest, sign) in [(value.numerator(), 1), (value.denominator(), -1)] {
        for prime in 2..PRIME_SEARCH {
            if rest.is_one() {
                break;
            }
            let mut count = 0;
            while (&rest % prime).is_zero() {
                rest /= prime;
                count += sign;
            }
            powers.extend((count != 0).then(|| (prime.into(), count)));
        }
        let mut count = sign;
        for degree in [2, 3, 5, 7] {
            while !rest.is_one() && rest.nth_root(degree).pow(degree) == rest {
                (rest, count) = (rest.nth_root(degree), count * i64::from(degree));
            }
        }
        powers.extend((!rest.is_one()).then_some((rest, count)));
    }
    powers
}

impl Field {
    /// A scalar that is not zero as a product of powers of positive integers and of at most one other base.
    fn bases(&mut self, s: &Scalar) -> Result<Vec<(Scalar, i64)>> {
        let s = self.lowest_terms(s)?;
        let content = s.numerator.content();
        let numbers = prime_powers(&content).into_iter().map(|(prime, count)| (Rational::from(prime).into(), count));
        let rest = s.scaled(&content.recip()?);
        Ok(numbers.chain((rest != Scalar::one()).then_some((rest, 1))).collect())
    }

    pub(super) fn logarithm(&mut self, x: &Scalar) -> Result<Scalar> {
        if x.is_zero() {
            return Err(Error::algebra("the logarithm of zero has no value"));
        }
        let mut terms = Vec::new();
        for (base, count) in self.bases(x)? {
            let written = self.spell(&base)?;
            let term = match written.node() {
                crate::expr::Node::Function { name, arguments, .. }
                    if name.as_str() == r"\exp" && arguments.len() == 1 && arguments[0].as_number().is_some() =>
                {
                    self.convert(&arguments[0])?
                }
                _ => self.atom(&Expr::function(r"\log", vec![written]))?,
            };
            terms.push(term.scaled(&count.into()));
        }
        self.sum(terms)
    }

    pub(super) fn general_power(&mut self, base: &Scalar, exponent: &Scalar) -> Result<Scalar> {
        if let Some(number) = exponent.as_number() {
            return self.rational_power(base, &number);
        }
        if base.is_zero() {
            let exponent = self.spell(exponent)?;
            return self.atom(&Expr::power(Expr::zero(), exponent)?);
        }
        let logarithm = self.logarithm(base)?;
        self.exponential(&self.multiply(&logarithm, exponent)?)
    }

    pub(super) fn rational_power(&mut self, base: &Scalar, exponent: &Rational) -> Result<Scalar> {
        if let Some(whole) = exponent.to_i64() {
            return self.power(base, whole);
        }
        if base.is_zero() {
            return if exponent.is_negative() { Err(Error::division_by_zero()) } else { Ok(Scalar::default()) };
        }
        let mut product = Scalar::one();
        for (base, count) in self.bases(base)? {
            let power = self.root_power(&base, &(exponent * &count.into()))?;
            product = self.multiply(&product, &power)?;
        }
        Ok(product)
    }

    fn root_power(&mut self, base: &Scalar, exponent: &Rational) -> Result<Scalar> {
        let small = |n: BigInt| n.to_i64().filter(|n| n.abs() <= MAX_EXPONENT).ok_or_else(exponent_too_large);
        let (top, bottom) = (small(exponent.numerator())?, small(exponent.denominator())?);
        if bottom == 1 {
            return self.power(base, top);
        }
        if bottom == 2 && base.as_number() == Some(Rational::MINUS_ONE) {
            return self.power(&Scalar::power_of(I, 1), top);
        }
        let written = self.spell(base)?;
        let known = self.roots.get(&written).copied();
        let degree = small(bottom.lcm(&known.unwrap_or(1).into()).into())?;
        let lawless = self.variables_of(base).iter().any(|&var| {
            let variable = self.variable(var);
            variable.relation.is_none()
                && self.argument_of(var, r"\log").is_none()
                && matches!(&variable.kind, Kind::Root { base, .. } if *base == written)
        });
        self.outgrown |= known.map_or(lawless, |known| i64::from(known) != degree);
        self.roots.insert(written.clone(), degree as i32);
        // The root of a free variable takes its place, and so needs no relation.
        let relation = (!lawless).then(|| (degree as i32, base.clone()));
        let value = Expr::power(written.clone(), Rational::new(1, degree).into())?;
        let root = self.intern(value, Kind::Root { base: written, degree: degree as i32 }, relation);
        let (whole, part) = (top * (degree / bottom)).div_mod_floor(&degree);
        let whole = self.power(base, whole)?;
        self.multiply(&whole, &Scalar::power_of(root, part as i32))
    }
}
