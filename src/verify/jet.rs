//! Truncated Taylor series in the coordinates about a random point, and in the order `eps` of a perturbation.
//!
//! A jet is a slice of coefficients: for each power of `eps`, the monomials of the coordinates by rising degree.

use super::number::Number;
use super::verdict::{Step, too_large};
use crate::control::Control;
use hashbrown::HashMap;

/// The most monomials of a jet.
const MAX_MONOMIALS: usize = 20_000;

/// Where series are cut: the highest degree in the coordinates, and the highest power of `eps`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Cut {
    pub degree: usize,
    pub order: usize,
}

impl Cut {
    pub const POINT: Self = Self::degree(0);

    pub const fn degree(degree: usize) -> Self {
        Self { degree, order: 0 }
    }

    /// What is needed of something that is about to be differentiated.
    pub fn deeper(self) -> Self {
        Self { degree: self.degree + 1, ..self }
    }

    pub fn covers(self, other: Self) -> bool {
        self.degree >= other.degree && self.order >= other.order
    }
}

/// The monomials met so far and their products. Extending it leaves their numbers as they are.
pub(super) struct Ring {
    pub control: Control,
    /// The exponents of each monomial.
    pub monomials: Vec<Vec<u16>>,
    numbers: HashMap<Vec<u16>, usize>,
    degrees: Vec<usize>,
    /// How many monomials have at most each degree.
    counts: Vec<usize>,
    products: Vec<Vec<usize>>,
}

impl Ring {
    pub fn new(variables: usize, control: Control) -> Self {
        let one = vec![0; variables];
        let numbers = HashMap::from([(one.clone(), 0)]);
        Self { control, monomials: vec![one], numbers, degrees: vec![0], counts: vec![1], products: vec![vec![0]] }
    }

    /// Makes room for jets of this degree.
    pub fn extend(&mut self, degree: usize) -> Step<()> {
        while self.counts.len() <= degree {
            let next = self.counts.len();
            for lower in self.of_degree(next - 1) {
                for variable in 0..self.monomials[0].len() {
                    let mut monomial = self.monomials[lower].clone();
                    monomial[variable] += 1;
                    if self.numbers.try_insert(monomial.clone(), self.monomials.len()).is_ok() {
                        self.monomials.push(monomial);
                        self.degrees.push(next);
                    }
                }
                if self.monomials.len() > MAX_MONOMIALS || next > usize::from(u8::MAX) {
                    return Err(too_large("it has too many derivatives for its dimension"));
                }
            }
            self.counts.push(self.monomials.len());
            self.products.resize(self.monomials.len(), Vec::new());
            for (i, a) in self.monomials.iter().enumerate() {
                self.control.check()?;
                for b in &self.monomials[self.of_degree(next - self.degrees[i])] {
                    self.products[i].push(self.numbers[&a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<_>>()]);
                }
            }
        }
        Ok(())
    }

    /// The numbers of the monomials of exactly this degree.
    pub fn of_degree(&self, degree: usize) -> std::ops::Range<usize> {
        degree.checked_sub(1).map_or(0, |lower| self.counts[lower])..self.counts[degree]
    }

    /// The monomials of the coordinates up to this degree.
    pub fn count(&self, degree: usize) -> usize {
        self.counts[degree]
    }

    pub fn len(&self, cut: Cut) -> usize {
        self.counts[cut.degree] * (cut.order + 1)
    }

    pub fn constant(&self, value: Number, cut: Cut) -> Vec<Number> {
        let mut jet = vec![Number::ZERO; self.len(cut)];
        jet[0] = value;
        jet
    }

    /// Adds `a b` to `sum`.
    pub fn add_product(&self, sum: &mut [Number], a: &[Number], b: &[Number], cut: Cut) {
        let count = self.counts[cut.degree];
        for power in 0..=cut.order {
            for i in 0..count {
                let x = a[power * count + i];
                if x.is_zero() {
                    continue;
                }
                let places = &self.products[i][..self.counts[cut.degree - self.degrees[i]]];
                for other in 0..=cut.order - power {
                    let (b, sum) = (&b[other * count..], &mut sum[(power + other) * count..]);
                    for j in 0..places.len() {
                        sum[places[j]] += x * b[j];
                    }
                }
            }
        }
    }

    pub fn product(&self, a: &[Number], b: &[Number], cut: Cut) -> Vec<Number> {
        let mut product = vec![Number::ZERO; a.len()];
        self.add_product(&mut product, a, b, cut);
        product
    }

    /// Writes the derivative of `jet`, which is one degree deeper than `cut`.
    pub fn differentiate(&self, slope: &mut [Number], jet: &[Number], variable: usize, cut: Cut) {
        let (count, deeper) = (self.counts[cut.degree], self.counts[cut.degree + 1]);
        for (slope, jet) in slope.chunks_mut(count).zip(jet.chunks(deeper)) {
            for (i, slope) in slope.iter_mut().enumerate() {
                let exponent = u64::from(self.monomials[i][variable]) + 1;
                *slope = jet[self.products[i][1 + variable]] * Number::real(exponent);
            }
        }
    }

    /// The function of `x` whose Taylor coefficients about `x[0]` are given, from the constant term up.
    pub fn compose(&self, coefficients: impl Iterator<Item = Number>, x: &[Number], cut: Cut) -> Step<Vec<Number>> {
        let mut step = x.to_vec();
        step[0] = Number::ZERO;
        let mut value = vec![Number::ZERO; x.len()];
        for coefficient in coefficients.take(cut.degree + cut.order + 1).collect::<Vec<_>>().into_iter().rev() {
            self.control.check()?;
            value = self.product(&step, &value, cut);
            value[0] += coefficient;
        }
        Ok(value)
    }
}

/// `a x + b y`.
pub(super) fn combine(a: Number, x: &[Number], b: Number, y: &[Number]) -> Vec<Number> {
    x.iter().zip(y).map(|(&x, &y)| a * x + b * y).collect()
}
