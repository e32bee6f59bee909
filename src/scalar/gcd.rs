//! Greatest common divisors of polynomials in several variables.
//!
//! Most pairs are coprime, and images in one variable modulo a prime prove that cheaply. A common factor is first
//! sought by packing the polynomials into integers, and failing that by a primitive remainder sequence. Every
//! candidate is confirmed by division.

use super::poly::{Monomial, Poly, Var, common_measure};
use crate::control::Control;
use crate::error::Result;
use crate::expr::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

const PRIME: u64 = (1 << 31) - 1;
/// The highest degree at which a dense image is made.
const MAX_IMAGE_DEGREE: i32 = 20_000;
/// The largest integer into which a polynomial is packed.
const MAX_PACKED_BITS: u64 = 400_000;

/// The greatest common divisor of two polynomials that are not zero, in the form that `Poly::primitive` gives.
pub(super) fn gcd(a: &Poly, b: &Poly, control: &Control) -> Result<Poly> {
    control.check()?;
    if a.len() == 1 || b.len() == 1 {
        return Ok(Poly::one());
    }
    let (a, b) = (a.primitive().1, b.primitive().1);
    if a == b {
        return Ok(a);
    }
    let (mut shared, of_b) = (a.variables(), b.variables());
    let all_shared = shared == of_b;
    shared.retain(|var| of_b.binary_search(var).is_ok());
    let count = shared.len();
    if all_shared {
        shared.retain(|&var| may_share(&a, &b, var));
    }
    if shared.is_empty() {
        return Ok(Poly::one());
    }
    if !all_shared || shared.len() < count {
        let absent = |var: Var| shared.binary_search(&var).is_err();
        return gcd_of_all([a, b].iter().flat_map(|p| p.collect_by(absent).into_values()).collect(), control);
    }
    for (divisor, multiple) in [(&a, &b), (&b, &a)] {
        if multiple.divide(divisor, control)?.is_some() {
            return Ok(divisor.clone());
        }
    }
    if let Some(common) = by_packing(&a, &b, &shared, control)? {
        return Ok(common.primitive().1);
    }
    let var = shared.iter().copied().min_by_key(|&var| a.degree(var).max(b.degree(var))).unwrap_or(0);
    by_remainders(&a, &b, var, control)
}

fn gcd_of_all(mut all: Vec<Poly>, control: &Control) -> Result<Poly> {
    all.sort_by_key(Poly::len);
    let Some((first, rest)) = all.split_first() else { return Ok(Poly::one()) };
    rest.iter().try_fold(first.primitive().1, |common, next| gcd(&common, next, control))
}

/// The product of the factors that are free of `var`.
pub(super) fn content_in(p: &Poly, var: Var, control: &Control) -> Result<Poly> {
    gcd_of_all(p.collect_by(|own| own == var).into_values().collect(), control)
}

fn power_mod(mut base: u64, mut exponent: u64) -> u64 {
    let mut result = 1;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = result * base % PRIME;
        }
        (base, exponent) = (base * base % PRIME, exponent >> 1);
    }
    result
}

/// The coefficients in `var` modulo the prime, at a fixed point in the other variables, unless the degree drops.
fn image(p: &Poly, var: Var) -> Option<Vec<u64>> {
    let degree = Some(p.degree(var)).filter(|&degree| degree <= MAX_IMAGE_DEGREE)?;
    let mut dense = vec![0; degree as usize + 1];
    for (monomial, value) in p.terms() {
        let mut residue = match value.to_i64() {
            Some(small) => small.rem_euclid(PRIME as i64) as u64,
            None => value.numerator().mod_floor(&PRIME.into()).to_u64()?,
        };
        for &(other, exponent) in monomial.powers().iter().filter(|(other, _)| *other != var) {
            let mixed = (u64::from(other) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let point = (mixed ^ (mixed >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) % PRIME;
            residue = residue * power_mod(point, exponent as u64) % PRIME;
        }
        let slot = &mut dense[monomial.exponent(var) as usize];
        *slot = (*slot + residue) % PRIME;
    }
    (dense.last() != Some(&0)).then_some(dense)
}

/// False only if no common factor can hold `var`.
fn may_share(a: &Poly, b: &Poly, var: Var) -> bool {
    let (Some(mut a), Some(mut b)) = (image(a, var), image(b, var)) else { return true };
    while let Some(&lead) = b.last() {
        let inverse = power_mod(lead, PRIME - 2);
        while a.len() >= b.len() {
            let (shift, factor) = (a.len() - b.len(), PRIME - a[a.len() - 1] * inverse % PRIME);
            a[shift..].iter_mut().zip(&b).for_each(|(a, b)| *a = (*a + factor * b) % PRIME);
            while a.last() == Some(&0) {
                a.pop();
            }
        }
        std::mem::swap(&mut a, &mut b);
    }
    a.len() > 1
}

/// The heuristic of Char, Geddes and Gonnet, over the integers: put a large number for a variable, recurse, and
/// read the digits of the result as coefficients. If that divides both, it is their greatest common divisor.
fn by_packing(a: &Poly, b: &Poly, variables: &[Var], control: &Control) -> Result<Option<Poly>> {
    let content = common_measure(&a.content(), &b.content());
    let Some((&var, others)) = variables.split_first() else { return Ok(Some(Poly::constant(content))) };
    let (a, b) = (a.scaled(&content.recip()?), b.scaled(&content.recip()?));
    let height = |p: &Poly| p.terms().iter().map(|(_, value)| value.numerator().abs()).max().unwrap_or_default();
    let mut base: BigInt = height(&a).max(height(&b)) * 2 + 29;
    for _ in 0..3 {
        let width = |bits: u64, &var: &Var| bits.saturating_mul(a.degree(var).max(b.degree(var)) as u64 + 1);
        if variables.iter().fold(base.bits(), width) > MAX_PACKED_BITS {
            break;
        }
        let packed = |p: &Poly| -> Poly {
            let put = |monomial: &Monomial| Rational::from(base.pow(monomial.exponent(var) as u32));
            p.terms().iter().map(|(monomial, value)| (monomial.with(var, 0), value * &put(monomial))).collect()
        };
        let Some(common) = by_packing(&packed(&a), &packed(&b), others, control)? else { break };
        let candidate = unpack(&common, var, &base);
        let candidate = candidate.scaled(&candidate.content().recip()?);
        let divides = |p: &Poly| -> Result<bool> {
            let proper = |quotient: Poly| quotient.floor().powers().iter().all(|power| power.1 > 0);
            Ok(p.divide(&candidate, control)?.is_some_and(proper))
        };
        if divides(&a)? && divides(&b)? {
            return Ok(Some(candidate.scaled(&content)));
        }
        base = base * 73_794 / 271 + 1;
    }
    Ok(None)
}

fn unpack(packed: &Poly, var: Var, base: &BigInt) -> Poly {
    let (mut terms, half) = (Vec::new(), base / 2);
    for (monomial, value) in packed.terms() {
        let (mut rest, mut exponent) = (value.numerator(), 0);
        while !rest.is_zero() {
            let (higher, digit) = (rest + &half as &BigInt).div_mod_floor(base);
            terms.push((monomial.with(var, exponent), Rational::from(digit - &half)));
            (rest, exponent) = (higher, exponent + 1);
        }
    }
    terms.into_iter().collect()
}

fn by_remainders(a: &Poly, b: &Poly, var: Var, control: &Control) -> Result<Poly> {
    let strip = |p: &Poly| -> Result<(Poly, Poly)> {
        let content = content_in(p, var, control)?;
        Ok((p.divide(&content, control)?.unwrap_or_default().primitive().1, content))
    };
    let ((mut a, content_a), (mut b, content_b)) = (strip(a)?, strip(b)?);
    while b.degree(var) > 0 {
        let degree = b.degree(var);
        let lead = b.coefficient(var, degree);
        while a.degree(var) >= degree {
            let top = a.degree(var);
            let shifted = a.coefficient(var, top).times_term(&Monomial::of(var, top - degree), &Rational::ONE);
            a = Poly::dot(&[(&Rational::ONE, &a, &lead), (&Rational::MINUS_ONE, &b, &shifted)], control)?;
        }
        if a.is_zero() {
            break;
        }
        (b, a) = (strip(&a)?.0, b);
    }
    Ok(b.times(&gcd(&content_a, &content_b, control)?, control)?.primitive().1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_methods_find_a_planted_factor() {
        let (mut rng, control) = (fastrand::Rng::with_seed(2), Control::default());
        let mut sample = || -> Poly {
            let mut term = || {
                let monomial = (0..3).fold(Monomial::default(), |m, var| m.with(var, rng.i32(0..3)));
                (monomial, Rational::from(rng.i64(1..9) * [1, -1][rng.usize(..2)]))
            };
            (0..3).map(|_| term()).collect::<Poly>().primitive().1
        };
        for _ in 0..200 {
            let (planted, a, b) = (sample(), sample(), sample());
            let (a, b) = (a.times(&planted, &control).unwrap(), b.times(&planted, &control).unwrap());
            let common = gcd(&a, &b, &control).unwrap();
            assert!(common.divide(&planted, &control).unwrap().is_some());
            assert!([&a, &b].iter().all(|p| p.divide(&common, &control).unwrap().is_some()));
            assert_eq!(common, by_remainders(&a, &b, 0, &control).unwrap());
        }
    }
}
