//! Sparse polynomials over the rationals, in which exponents may be negative.

use crate::control::Control;
use crate::error::Result;
use crate::expr::Rational;
use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use smallvec::SmallVec;
use std::cmp::Ordering;
use std::collections::BTreeMap;

/// The number of a variable in its field.
pub(super) type Var = u32;

/// Variables in ascending order, each with an exponent that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Monomial(SmallVec<[(Var, i32); 5]>);

impl Monomial {
    pub fn of(var: Var, exponent: i32) -> Self {
        Self((exponent != 0).then_some((var, exponent)).into_iter().collect())
    }

    pub fn powers(&self) -> &[(Var, i32)] {
        &self.0
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn exponent(&self, var: Var) -> i32 {
        self.0.iter().find(|(own, _)| *own == var).map_or(0, |&(_, exponent)| exponent)
    }

    /// The sum of the sizes of the exponents.
    pub fn degree(&self) -> i64 {
        self.0.iter().map(|&(_, exponent)| i64::from(exponent).abs()).sum()
    }

    #[inline]
    fn merge(&self, other: &Self, combine: impl Fn(i32, i32) -> i32) -> Self {
        let (mut a, mut b, mut merged) = (self.powers(), other.powers(), SmallVec::new());
        while let Some(var) = a.first().into_iter().chain(b.first()).map(|power| power.0).min() {
            let take = |side: &mut &[(Var, i32)]| match side.split_first() {
                Some((&(own, exponent), rest)) if own == var => {
                    *side = rest;
                    exponent
                }
                _ => 0,
            };
            let exponent = combine(take(&mut a), take(&mut b));
            if exponent != 0 {
                merged.push((var, exponent));
            }
        }
        Self(merged)
    }

    /// The field keeps exponents far enough from the ends of `i32` that this cannot overflow.
    pub fn times(&self, other: &Self) -> Self {
        self.merge(other, |a, b| a + b)
    }

    pub fn over(&self, other: &Self) -> Self {
        self.merge(other, |a, b| a - b)
    }

    pub fn recip(&self) -> Self {
        Self::default().over(self)
    }

    pub fn with(&self, var: Var, exponent: i32) -> Self {
        self.times(&Self::of(var, exponent - self.exponent(var)))
    }

    /// The part in the chosen variables, and the rest.
    pub fn split(&self, chosen: impl Fn(Var) -> bool) -> (Self, Self) {
        let (inside, outside) = self.0.iter().copied().partition(|(var, _)| chosen(*var));
        (Self(inside), Self(outside))
    }
}

/// Lexicographic order of exponent vectors, which multiplication preserves.
impl Ord for Monomial {
    fn cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.powers(), other.powers());
        let same = a.iter().zip(b).take_while(|(a, b)| a == b).count();
        match (a.get(same), b.get(same)) {
            (Some(a), Some(b)) if a.0 == b.0 => a.1.cmp(&b.1),
            (Some(a), b) if b.is_none_or(|b| a.0 < b.0) => a.1.cmp(&0),
            (_, Some(b)) => 0.cmp(&b.1),
            _ => Ordering::Equal,
        }
    }
}

impl PartialOrd for Monomial {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

pub(super) type Term = (Monomial, Rational);

/// Terms in descending order of their monomials, none zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Poly(Vec<Term>);

impl FromIterator<Term> for Poly {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Self {
        let mut terms: Vec<Term> = terms.into_iter().collect();
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        terms.retain(|(_, value)| !value.is_zero());
        Self(terms)
    }
}

impl Poly {
    pub fn term(monomial: Monomial, value: Rational) -> Self {
        Self(if value.is_zero() { Vec::new() } else { vec![(monomial, value)] })
    }

    pub fn constant(value: Rational) -> Self {
        Self::term(Monomial::default(), value)
    }

    pub fn one() -> Self {
        Self::constant(Rational::ONE)
    }

    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    pub fn into_terms(self) -> Vec<Term> {
        self.0
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// The variables that occur, in ascending order.
    pub fn variables(&self) -> Vec<Var> {
        let mut all: Vec<Var> = self.0.iter().flat_map(|(monomial, _)| monomial.powers()).map(|p| p.0).collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The least and the greatest exponent of a variable.
    pub fn span(&self, var: Var) -> (i32, i32) {
        let exponents = self.0.iter().map(|(monomial, _)| monomial.exponent(var));
        exponents.map(|e| (e, e)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0))
    }

    pub fn degree(&self, var: Var) -> i32 {
        self.span(var).1
    }

    pub fn times_term(&self, monomial: &Monomial, value: &Rational) -> Self {
        if value.is_zero() {
            return Self::default();
        }
        let scaled = |own: &Rational| if value.is_one() { own.clone() } else { own * value };
        Self(self.0.iter().map(|(own, coefficient)| (own.times(monomial), scaled(coefficient))).collect())
    }

    pub fn scaled(&self, value: &Rational) -> Self {
        self.times_term(&Monomial::default(), value)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.0.iter().cloned().chain(other.0.iter().map(|(monomial, value)| (monomial.clone(), -value))).collect()
    }

    pub fn times(&self, other: &Self, control: &Control) -> Result<Self> {
        Self::dot(&[(&Rational::ONE, self, other)], control)
    }

    /// The sum of the products `weight a b`.
    pub fn dot(products: &[(&Rational, &Self, &Self)], control: &Control) -> Result<Self> {
        if let [(weight, a, b)] = products {
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            if let [(monomial, value)] = short.terms() {
                return Ok(long.times_term(monomial, &(value * weight)));
            }
        }
        let mut sums: HashMap<Monomial, Total> = HashMap::new();
        for (weight, a, b) in products {
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            for (monomial, value) in short.terms() {
                control.afford(sums.len() * 4 * size_of::<(Monomial, Total)>())?;
                for (other, factor) in long.terms() {
                    sums.entry(monomial.times(other)).or_default().add(weight, value, factor);
                }
            }
        }
        Ok(sums.into_iter().map(|(monomial, total)| (monomial, total.finish())).collect())
    }

    /// The exact quotient, if there is one. Monomials divide everything.
    pub fn divide(&self, divisor: &Self, control: &Control) -> Result<Option<Self>> {
        let Some(((lead, lead_value), tail)) = divisor.0.split_first() else { return Ok(None) };
        let scale = lead_value.recip()?;
        if tail.is_empty() || self.is_zero() {
            return Ok(Some(self.times_term(&lead.recip(), &scale)));
        }
        // The least and greatest exponents of a product are the sums of those of its factors.
        let mut bounds = Vec::new();
        for var in divisor.variables() {
            let (own, other) = (self.span(var), divisor.span(var));
            if own.1 - own.0 < other.1 - other.0 {
                return Ok(None);
            }
            bounds.push((var, own.0 - other.0..=own.1 - other.1));
        }
        let fits = |monomial: &Monomial| bounds.iter().all(|(var, range)| range.contains(&monomial.exponent(*var)));
        if !fits(&self.0[self.len() - 1].0.over(&tail[tail.len() - 1].0)) || !fits(&self.0[0].0.over(lead)) {
            return Ok(None);
        }
        let mut rest: BTreeMap<Monomial, Rational> = self.0.iter().rev().cloned().collect();
        let mut quotient = Vec::new();
        while let Some((monomial, value)) = rest.pop_last() {
            if value.is_zero() {
                continue;
            }
            let (monomial, value) = (monomial.over(lead), &value * &scale);
            if !fits(&monomial) {
                return Ok(None);
            }
            control.afford((quotient.len() + rest.len()) * (size_of::<Term>() + value.bits() as usize / 8))?;
            let negated = -&value;
            for (other, factor) in tail {
                *rest.entry(monomial.times(other)).or_insert(Rational::ZERO) += &(&negated * factor);
            }
            quotient.push((monomial, value));
        }
        Ok(Some(Self(quotient)))
    }

    /// The monomial with the least exponent of each variable.
    pub fn floor(&self) -> Monomial {
        let mut monomials = self.0.iter().map(|(monomial, _)| monomial);
        let first = monomials.next().cloned().unwrap_or_default();
        monomials.fold(first, |floor, monomial| floor.merge(monomial, i32::min))
    }

    /// The positive number that leaves coprime integer coefficients.
    pub fn content(&self) -> Rational {
        self.0.iter().fold(Rational::ZERO, |content, (_, value)| common_measure(&content, value))
    }

    /// A term, times a polynomial with coprime integer coefficients, a positive first one and no monomial factor.
    pub fn primitive(&self) -> (Term, Self) {
        let (floor, content) = (self.floor(), self.content());
        let unit = if self.0.first().is_some_and(|(_, value)| value.is_negative()) { -&content } else { content };
        let rest = self.times_term(&floor.recip(), &unit.recip().unwrap_or(Rational::ONE));
        ((floor, unit), rest)
    }

    /// The coefficient of each monomial in the chosen variables.
    pub fn collect_by(&self, chosen: impl Fn(Var) -> bool) -> BTreeMap<Monomial, Self> {
        let mut groups: BTreeMap<Monomial, Self> = BTreeMap::new();
        for (monomial, value) in &self.0 {
            let (inside, outside) = monomial.split(&chosen);
            groups.entry(inside).or_default().0.push((outside, value.clone()));
        }
        groups
    }

    pub fn coefficient(&self, var: Var, exponent: i32) -> Self {
        let terms = self.0.iter().filter(|(monomial, _)| monomial.exponent(var) == exponent);
        Self(terms.map(|(monomial, value)| (monomial.with(var, 0), value.clone())).collect())
    }

    pub fn derivative(&self, var: Var) -> Self {
        let lowered = |(monomial, value): &Term| {
            let exponent = monomial.exponent(var);
            (exponent != 0).then(|| (monomial.with(var, exponent - 1), value * &i64::from(exponent).into()))
        };
        Self(self.0.iter().filter_map(lowered).collect())
    }
}

/// The largest number of which both are whole multiples.
pub(super) fn common_measure(a: &Rational, b: &Rational) -> Rational {
    if let (Some(a), Some(b)) = (a.to_i64(), b.to_i64()) {
        return a.gcd(&b).into();
    }
    let (a, b) = (a.to_big().into_raw(), b.to_big().into_raw());
    let denominator = &a.1 / euclid(a.1.clone(), b.1.clone()) * b.1;
    BigRational::new_raw(euclid(a.0, b.0), denominator).into()
}

/// The greatest common divisor by remainders, which takes few steps when it is nearly as large as its arguments.
pub(super) fn euclid(mut a: BigInt, mut b: BigInt) -> BigInt {
    while !b.is_zero() {
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    a.abs()
}

/// A running sum of products. Large ones share a denominator and are brought to lowest terms only at the end.
struct Total {
    small: Rational,
    large: Option<Box<(BigInt, BigInt)>>,
}

impl Default for Total {
    fn default() -> Self {
        Self { small: Rational::ZERO, large: None }
    }
}

impl Total {
    #[inline]
    fn add(&mut self, weight: &Rational, a: &Rational, b: &Rational) {
        if weight.bits() + a.bits() + b.bits() < 63 && self.small.bits() < 63 {
            let product = a * b;
            self.small += &if weight.is_one() { product } else { &product * weight };
            return;
        }
        let (a, b) = (a.to_big().into_raw(), b.to_big().into_raw());
        let (mut top, mut bottom) = (a.0 * b.0, a.1 * b.1);
        if !weight.is_one() {
            let weight = weight.to_big().into_raw();
            (top, bottom) = (top * weight.0, bottom * weight.1);
        }
        self.add_large(top, bottom);
    }

    fn add_large(&mut self, top: BigInt, bottom: BigInt) {
        let (numerator, denominator) = &mut **self.large.get_or_insert_with(|| Box::new((0.into(), 1.into())));
        let (quotient, remainder) = denominator.div_rem(&bottom);
        if remainder.is_zero() {
            *numerator += top * quotient;
            return;
        }
        let common = euclid(bottom.clone(), remainder);
        let missing = bottom / &common;
        *numerator = &*numerator * &missing + top * (&*denominator / common);
        *denominator *= missing;
    }

    fn finish(mut self) -> Rational {
        if self.large.is_some() {
            let (top, bottom) = self.small.to_big().into_raw();
            self.add_large(top, bottom);
        }
        match self.large.map(|large| *large) {
            Some((numerator, denominator)) if denominator.is_one() => numerator.into(),
            Some((numerator, denominator)) => BigRational::new(numerator, denominator).into(),
            None => self.small,
        }
    }
}
