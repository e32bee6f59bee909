//! Exact rational numbers: a pair of machine integers that overflows into `BigRational`.

use crate::control::MAX_EXPONENT;
use crate::error::{Error, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Mul, MulAssign, Neg, Sub};
use std::sync::Arc;

/// The most bits that a power of a number may take.
const MAX_POWER_BITS: u64 = 1 << 22;

/// A rational in lowest terms. A value that fits the small form always has it, so equality is structural.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Rational(Repr);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    /// Numerator above `i64::MIN`, so that it can be negated, and positive denominator.
    Small(i64, NonZeroI64),
    Big(Arc<BigRational>),
}

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

impl Rational {
    pub const ZERO: Self = Self(Repr::Small(0, UNIT));
    pub const ONE: Self = Self(Repr::Small(1, UNIT));
    pub const MINUS_ONE: Self = Self(Repr::Small(-1, UNIT));

    /// `numerator / denominator`, for a denominator that the caller knows is not zero.
    pub fn new(numerator: i64, denominator: i64) -> Self {
        debug_assert!(denominator != 0);
        let sign = i128::from(denominator.signum());
        Self::reduced(i128::from(numerator) * sign, i128::from(denominator) * sign)
    }

    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Self {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(0), _) => Self::ZERO,
            (Ok(n), Some(d)) if n != i64::MIN => {
                let d = d.get();
                // Denominators in perturbation theory are mostly powers of two, which need no division.
                let (n, d) = if d & (d - 1) == 0 {
                    let shift = (n | d).trailing_zeros();
                    (n >> shift, d >> shift)
                } else {
                    let common = n.gcd(&d);
                    (n / common, d / common)
                };
                Self(Repr::Small(n, NonZeroI64::new(d).unwrap_or(UNIT)))
            }
            _ => {
                let common = if denominator == 1 { 1 } else { numerator.gcd(&denominator) };
                BigRational::new_raw((numerator / common).into(), (denominator / common).into()).into()
            }
        }
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), d.get().into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    pub fn numerator(&self) -> BigInt {
        match &self.0 {
            Repr::Small(n, _) => (*n).into(),
            Repr::Big(big) => big.numer().clone(),
        }
    }

    pub fn denominator(&self) -> BigInt {
        self.to_big().into_raw().1
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        match self.0 {
            Repr::Small(n, UNIT) => Some(n),
            _ => None,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Repr::Small(1, UNIT))
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, d) => *d == UNIT,
            Repr::Big(big) => big.is_integer(),
        }
    }

    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Repr::Small(n, _) => *n < 0,
            Repr::Big(big) => big.is_negative(),
        }
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn recip(&self) -> Result<Self> {
        match &self.0 {
            Repr::Small(0, _) => Err(Error::division_by_zero()),
            Repr::Small(n, d) => Ok(Self::new(d.get(), *n)),
            Repr::Big(big) => Ok(big.recip().into()),
        }
    }

    /// Bits in the larger of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(n, d) => u64::from(64 - (n.abs() | d.get()).leading_zeros()),
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// Roughly the memory that it holds outside itself.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        match &self.0 {
            Repr::Small(..) => 0,
            Repr::Big(_) => 100 + self.bits() as usize / 4,
        }
    }

    pub fn pow(&self, exponent: i64) -> Result<Self> {
        let base = if exponent < 0 { self.recip()? } else { self.clone() };
        let count = exponent.unsigned_abs();
        if count > MAX_EXPONENT as u64 || (base.bits() - 1).saturating_mul(count) > MAX_POWER_BITS {
            return Err(Error::limit(format!("a number to the power {exponent} is beyond the limit on exponents")));
        }
        Ok(BigRational::new_raw(base.numerator().pow(count as u32), base.denominator().pow(count as u32)).into())
    }
}

impl From<i64> for Rational {
    fn from(value: i64) -> Self {
        Self::reduced(value.into(), 1)
    }
}

impl From<BigInt> for Rational {
    fn from(value: BigInt) -> Self {
        BigRational::from_integer(value).into()
    }
}

impl From<BigRational> for Rational {
    fn from(value: BigRational) -> Self {
        match (value.numer().to_i64(), value.denom().to_i64().and_then(NonZeroI64::new)) {
            (Some(n), Some(d)) if n != i64::MIN => Self(Repr::Small(n, d)),
            _ => Self(Repr::Big(Arc::new(value))),
        }
    }
}

impl Add for &Rational {
    type Output = Rational;

    #[inline]
    fn add(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                let (a, b, c, d) = (i128::from(*a), i128::from(b.get()), i128::from(*c), i128::from(d.get()));
                if b == d { Rational::reduced(a + c, b) } else { Rational::reduced(a * d + c * b, b * d) }
            }
            // Whole numbers need no common divisor, which is most of the cost.
            _ if self.is_integer() && other.is_integer() => (self.numerator() + other.numerator()).into(),
            _ => (self.to_big() + other.to_big()).into(),
        }
    }
}

impl Mul for &Rational {
    type Output = Rational;

    #[inline]
    fn mul(self, other: Self) -> Rational {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                Rational::reduced(i128::from(*a) * i128::from(*c), i128::from(b.get()) * i128::from(d.get()))
            }
            _ if self.is_integer() && other.is_integer() => (self.numerator() * other.numerator()).into(),
            _ => (self.to_big() * other.to_big()).into(),
        }
    }
}

impl Neg for &Rational {
    type Output = Rational;

    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(n, d) => Rational(Repr::Small(-n, *d)),
            Repr::Big(big) => (-&**big).into(),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;

    fn sub(self, other: Self) -> Rational {
        self + &-other
    }
}

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        if let (Repr::Small(a, UNIT), Repr::Small(b, UNIT)) = (&mut self.0, &other.0)
            && let Some(sum) = a.checked_add(*b).filter(|&sum| sum != i64::MIN)
        {
            *a = sum;
            return;
        }
        *self = &*self + other;
    }
}

impl MulAssign<&Rational> for Rational {
    #[inline]
    fn mul_assign(&mut self, other: &Rational) {
        *self = &*self * other;
    }
}

impl Ord for Rational {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Repr::Small(a, b), Repr::Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Rational {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Repr::Small(n, UNIT) => write!(f, "{n}"),
            Repr::Small(n, d) => write!(f, "{n}/{d}"),
            Repr::Big(big) => write!(f, "{big}"),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_agrees_with_big_rationals_across_the_overflow() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut sample = || {
            let edges = [0, 1, -1, 2, 6, 1 << 32, 1 << 62, i64::MAX, i64::MIN, i64::MIN + 1, rng.i64(..)];
            let (n, d) = (edges[rng.usize(..edges.len())], edges[rng.usize(1..edges.len())]);
            (Rational::new(n, d), BigRational::new(n.into(), d.into()))
        };
        for _ in 0..5000 {
            let ((a, big_a), (b, big_b)) = (sample(), sample());
            assert_eq!(&a + &b, (&big_a + &big_b).into());
            assert_eq!(&a - &b, (&big_a - &big_b).into());
            assert_eq!(&a * &b, (&big_a * &big_b).into());
            assert_eq!(a.cmp(&b), big_a.cmp(&big_b));
        }
    }
}
