//! A finite stand-in for the complex numbers: the integers modulo a prime, with a square root of -1 added.
//!
//! The prime is 3 modulo 4, so exactly one of `x` and `-x` is a square. Squares play the positive numbers: they form
//! a group in which roots are unique, and the prime is such that 2, 3, ..., 47 are among them.

use crate::expr::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

const GAP: u64 = 1_032_156_513;
pub(super) const PRIME: u64 = (1 << 61) - GAP;
/// The order of the group of positive numbers, and the smaller of its two prime factors.
pub(super) const POSITIVES: u64 = (PRIME - 1) / 2;
pub(super) const POSITIVES_FACTOR: u64 = 60_167_071;
/// The largest prime factor of `PRIME + 1`, which is the order of the unit circle.
pub(super) const PHASES: u64 = 62_387_527_277_639;
/// These are positive. A larger prime may not be.
pub(super) const SMALL_PRIMES: [u64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Number {
    pub re: u64,
    pub im: u64,
}

#[inline(always)]
fn wrap(x: u64) -> u64 {
    if x >= PRIME { x - PRIME } else { x }
}

#[inline(always)]
fn times(a: u64, b: u64) -> u64 {
    const LOW: u64 = (1 << 61) - 1;
    let x = u128::from(a).wrapping_mul(b.into());
    let x = (x >> 61).wrapping_mul(GAP.into()).wrapping_add((x as u64 & LOW).into());
    wrap(((x >> 61) as u64).wrapping_mul(GAP).wrapping_add(x as u64 & LOW))
}

/// A rational modulo `modulus`, unless its denominator has a factor in common with that.
pub(super) fn residue(value: &Rational, modulus: u64) -> Option<u64> {
    let reduced = |n: BigInt| n.mod_floor(&modulus.into()).to_u64();
    let inverse = inverse(reduced(value.denominator())?, modulus)?;
    Some((u128::from(reduced(value.numerator())?) * u128::from(inverse) % u128::from(modulus)) as u64)
}

pub(super) fn inverse(value: u64, modulus: u64) -> Option<u64> {
    let bezout = (value as i64).extended_gcd(&(modulus as i64));
    (bezout.gcd == 1).then(|| bezout.x.rem_euclid(modulus as i64) as u64)
}

/// The fraction with numerator and denominator up to `bound` that has this residue.
pub(super) fn fraction(value: u64, modulus: u64, bound: i64) -> Option<Rational> {
    let (mut before, mut now) = ((modulus as i64, 0i64), (value as i64, 1i64));
    while now.0 > bound {
        let quotient = before.0 / now.0;
        (before, now) = (now, (before.0 - quotient * now.0, before.1 - quotient * now.1));
    }
    (now.1.abs() <= bound).then(|| Rational::new(now.0, now.1))
}

/// The exponent of each small prime in a number, if it has no other factor but a sign.
pub(super) fn small_factors(value: &Rational) -> Option<Vec<i64>> {
    let mut exponents = vec![0; SMALL_PRIMES.len()];
    for (mut rest, sign) in [(value.abs().numerator(), 1), (value.denominator(), -1)] {
        for (exponent, prime) in exponents.iter_mut().zip(SMALL_PRIMES) {
            while !rest.is_zero() && (&rest % prime).is_zero() {
                rest /= prime;
                *exponent += sign;
            }
        }
        if !rest.is_one() {
            return None;
        }
    }
    Some(exponents)
}

impl Number {
    pub const ZERO: Self = Self::real(0);
    pub const ONE: Self = Self::real(1);
    pub const HALF: Self = Self::real(PRIME.div_ceil(2));
    pub const I: Self = Self { re: 0, im: 1 };

    pub const fn real(value: u64) -> Self {
        Self { re: value % PRIME, im: 0 }
    }

    pub fn rational(value: &Rational) -> Option<Self> {
        residue(value, PRIME).map(Self::real)
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.re | self.im == 0
    }

    pub fn is_positive(self) -> bool {
        self.im == 0 && self.pow(POSITIVES) == Self::ONE
    }

    pub fn conjugate(self) -> Self {
        Self { im: (-self).im, ..self }
    }

    pub fn recip(self) -> Option<Self> {
        Some(self.conjugate() * Self::real(inverse((self * self.conjugate()).re, PRIME)?))
    }

    pub fn pow(self, exponent: u64) -> Self {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(Self::ONE, |power, bit| if exponent >> bit & 1 == 1 { power * power * self } else { power * power })
    }

    /// The positive root of a positive number.
    pub fn sqrt(self) -> Self {
        self.pow(POSITIVES.div_ceil(2))
    }
}

impl Add for Number {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: wrap(self.re.wrapping_add(other.re)), im: wrap(self.im.wrapping_add(other.im)) }
    }
}

impl AddAssign for Number {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Number {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { re: wrap(PRIME - self.re), im: wrap(PRIME - self.im) }
    }
}

impl Sub for Number {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Number {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        if self.im | other.im == 0 {
            return Self { re: times(self.re, other.re), im: 0 };
        }
        let re = wrap(times(self.re, other.re) + PRIME - times(self.im, other.im));
        Self { re, im: wrap(times(self.re, other.im) + times(self.im, other.re)) }
    }
}

/// A source of random numbers that depend only on the words put in, and so not on the order of evaluation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Seed(u64);

impl Seed {
    /// Mixes a word in with the finaliser of SplitMix64.
    pub fn with(self, word: u64) -> Self {
        let mut x = (self.0.rotate_left(23) ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        Self(x ^ x >> 31)
    }

    pub fn and(self, other: Self) -> Self {
        self.with(other.0)
    }

    pub fn named(self, name: &str) -> Self {
        name.bytes().fold(self.with(name.len() as u64), |seed, byte| seed.with(byte.into()))
    }

    pub fn at(self, value: Number) -> Self {
        self.with(value.re).with(value.im)
    }

    pub fn number(self) -> Number {
        Number::real(self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prime_has_the_stated_properties() {
        assert_eq!((PRIME % 4, POSITIVES % POSITIVES_FACTOR, (PRIME + 1) % PHASES), (3, 0, 0));
        assert!(SMALL_PRIMES.iter().all(|&n| Number::real(n).is_positive()));
        let samples = (0..1000).map(|n| Seed::default().with(n).number().re).chain([PRIME - 1]);
        for a in samples {
            assert_eq!(
                u128::from(times(a, PRIME - 1 - a / 3)),
                u128::from(a) * u128::from(PRIME - 1 - a / 3) % u128::from(PRIME)
            );
        }
    }
}
