//! Tensor fields as dense arrays of jets.

use super::jet::{Cut, Ring, combine};
use super::linear::solve;
use super::number::{Number, PRIME};
use super::verdict::{Step, Stop, expect_real, too_large};
use crate::context::SetId;
use crate::expr::Height;

/// The most coefficients of one field.
const MAX_COEFFICIENTS: usize = 1 << 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Slot {
    pub set: SetId,
    pub height: Height,
    pub dimension: usize,
}

impl Slot {
    pub fn at(self, height: Height) -> Self {
        Self { height, ..self }
    }
}

/// The jets of all components, with the last slot running fastest.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Field {
    pub slots: Vec<Slot>,
    pub cut: Cut,
    pub data: Vec<Number>,
}

impl Field {
    pub fn scalar(data: Vec<Number>, cut: Cut) -> Self {
        Self { slots: Vec::new(), cut, data }
    }

    pub fn is_zero(&self) -> bool {
        self.data.iter().all(|x| x.is_zero())
    }

    /// Adds a multiple of a field of the same shape.
    pub fn add(&mut self, factor: Number, other: &Self) {
        self.data.iter_mut().zip(&other.data).for_each(|(x, &y)| *x += factor * y);
    }

    pub fn scaled(&self, factor: Number) -> Self {
        Self { slots: self.slots.clone(), cut: self.cut, data: self.data.iter().map(|&x| factor * x).collect() }
    }

    /// How far apart in `data` the values of a label are. A label on two slots walks their diagonal.
    fn stride<L: PartialEq>(&self, labels: &[L], label: &L) -> usize {
        let (mut total, mut stride) = (0, self.data.len());
        for (own, slot) in labels.iter().zip(&self.slots) {
            stride /= slot.dimension;
            total += if own == label { stride } else { 0 };
        }
        total
    }

    /// The field with one slot set to one value.
    pub fn component(&self, place: usize, value: usize) -> Self {
        let block = self.data.len() / self.slots[..place].iter().map(|slot| slot.dimension).product::<usize>();
        let mut slots = self.slots.clone();
        let len = block / slots.remove(place).dimension;
        let data = self.data.chunks(block).flat_map(|block| &block[value * len..][..len]).copied().collect();
        Self { slots, cut: self.cut, data }
    }
}

/// A field with a label on each slot. Equal labels are summed over.
pub(super) type Labelled<'a, L> = (&'a Field, &'a [L]);

/// The slots that carry these labels.
fn slots_of<L: PartialEq>(fields: &[Labelled<L>], labels: &[&L]) -> Vec<Slot> {
    let all = || fields.iter().flat_map(|(field, labels)| labels.iter().zip(&field.slots));
    labels.iter().filter_map(|label| all().find(|(own, _)| own == label).map(|(_, slot)| *slot)).collect()
}

/// The place in a field of each choice of values for the labels.
fn offsets<L: PartialEq>((field, own): Labelled<L>, labels: &[&L], slots: &[Slot]) -> Vec<usize> {
    let mut offsets = vec![0];
    for (label, slot) in labels.iter().zip(slots) {
        let stride = field.stride(own, label);
        let mut finer = Vec::with_capacity(offsets.len() * slot.dimension);
        offsets.iter().for_each(|start| finer.extend((0..slot.dimension).map(|value| start + value * stride)));
        offsets = finer;
    }
    offsets
}

fn summed<'a, L: PartialEq>(labels: impl Iterator<Item = &'a L>, kept: &[L]) -> Vec<&'a L> {
    let mut summed = Vec::new();
    for label in labels {
        if !kept.contains(label) && !summed.contains(&label) {
            summed.push(label);
        }
    }
    summed
}

impl Ring {
    pub fn zero(&self, slots: Vec<Slot>, cut: Cut) -> Step<Field> {
        let size = slots.iter().fold(self.len(cut), |size, slot| size.saturating_mul(slot.dimension));
        if size > MAX_COEFFICIENTS {
            return Err(too_large(&format!("it needs all components of a tensor with {} indices", slots.len())));
        }
        self.control.afford(size * size_of::<Number>())?;
        Ok(Field { slots, cut, data: vec![Number::ZERO; size] })
    }

    /// The Kronecker delta.
    pub fn identity(&self, a: Slot, b: Slot, cut: Cut) -> Step<Field> {
        let mut delta = self.zero(vec![a, b], cut)?;
        delta.data.iter_mut().step_by((a.dimension + 1) * self.len(cut)).for_each(|x| *x = Number::ONE);
        Ok(delta)
    }

    /// The field times `eps^shift`, cut elsewhere. Coefficients that it did not have are zero.
    pub fn shifted(&self, field: &Field, shift: usize, cut: Cut) -> Step<Field> {
        let mut result = self.zero(field.slots.clone(), cut)?;
        let (old, new) = (self.count(field.cut.degree), self.count(cut.degree));
        for (to, from) in result.data.chunks_mut(self.len(cut)).zip(field.data.chunks(self.len(field.cut))) {
            for (to, from) in to.chunks_mut(new).skip(shift).zip(from.chunks(old)) {
                to[..old.min(new)].copy_from_slice(&from[..old.min(new)]);
            }
        }
        Ok(result)
    }

    pub fn recut(&self, field: &Field, cut: Cut) -> Step<Field> {
        self.shifted(field, 0, cut)
    }

    /// The coefficients of the highest degree, of a field without `eps`.
    pub fn leading(&self, field: &Field) -> Vec<Number> {
        let top = self.of_degree(field.cut.degree);
        field.data.chunks(top.end).flat_map(|jet| &jet[top.clone()]).copied().collect()
    }

    /// The field with its slots in the order of `kept`, and traced over its other labels.
    pub fn arrange<L: PartialEq>(&self, a: Labelled<L>, kept: &[L]) -> Step<Field> {
        let (outer, inner) = (kept.iter().collect::<Vec<_>>(), summed(a.1.iter(), kept));
        let mut result = self.zero(slots_of(&[a], &outer), a.0.cut)?;
        let (starts, steps) = (offsets(a, &outer, &result.slots), offsets(a, &inner, &slots_of(&[a], &inner)));
        for (sum, start) in result.data.chunks_mut(self.len(a.0.cut)).zip(starts) {
            for step in &steps {
                sum.iter_mut().zip(&a.0.data[start + step..]).for_each(|(x, &y)| *x += y);
            }
        }
        Ok(result)
    }

    /// The product of two fields with the same cut, summed over the labels that are not `kept`.
    pub fn contract<L: PartialEq>(&self, a: Labelled<L>, b: Labelled<L>, kept: &[L]) -> Step<Field> {
        let (outer, inner) = (kept.iter().collect::<Vec<_>>(), summed(a.1.iter().chain(b.1), kept));
        let (cut, len) = (a.0.cut, self.len(a.0.cut));
        let mut result = self.zero(slots_of(&[a, b], &outer), cut)?;
        let both = |labels: &[&L], slots: &[Slot]| offsets(a, labels, slots).into_iter().zip(offsets(b, labels, slots));
        let steps: Vec<_> = both(&inner, &slots_of(&[a, b], &inner)).collect();
        let starts = both(&outer, &result.slots);
        for (sum, (i, j)) in result.data.chunks_mut(len).zip(starts) {
            let (x, y) = (&a.0.data[i..], &b.0.data[j..]);
            self.control.check()?;
            if len == 1 {
                sum[0] = steps.iter().fold(Number::ZERO, |sum, &(i, j)| sum + x[i] * y[j]);
            } else {
                steps.iter().for_each(|&(i, j)| self.add_product(sum, &x[i..], &y[j..], cut));
            }
        }
        Ok(result)
    }

    /// Contracts one slot with the second of a matrix, whose first takes its place.
    pub fn apply(&self, matrix: &Field, field: &Field, place: usize) -> Step<Field> {
        let rank = field.slots.len();
        let labels: Vec<usize> = (0..rank).collect();
        let kept: Vec<usize> = (0..rank).map(|own| if own == place { rank } else { own }).collect();
        self.contract((field, &labels), (matrix, &[rank, place]), &kept)
    }

    /// The partial derivatives by the variables, along a new first slot. It loses a degree.
    pub fn gradient(&self, field: &Field, slot: Slot, variables: &[usize]) -> Step<Field> {
        let cut = Cut { degree: field.cut.degree - 1, ..field.cut };
        let mut result = self.zero([&[slot], &field.slots[..]].concat(), cut)?;
        let mut slopes = result.data.chunks_mut(self.len(cut));
        for &variable in variables {
            for (jet, slope) in field.data.chunks(self.len(field.cut)).zip(&mut slopes) {
                self.differentiate(slope, jet, variable, cut);
            }
        }
        Ok(result)
    }

    /// The inverse of a real matrix: by elimination at the point, then by Newton's `X -> 2 X - X A X`.
    pub fn inverse(&self, matrix: &Field) -> Step<Field> {
        let (cut, len, size) = (matrix.cut, self.len(matrix.cut), matrix.slots[0].dimension);
        let mut inverse = self.zero(matrix.slots.iter().map(|slot| slot.at(slot.height.flipped())).collect(), cut)?;
        for column in 0..size {
            let rows = matrix.data.chunks(size * len).enumerate();
            let equations =
                rows.map(|(i, row)| row.iter().step_by(len).map(|x| x.re).chain([u64::from(i == column)]).collect());
            let solution = solve(equations, size, PRIME, &self.control)?.ok_or(Stop::Pole)?;
            solution.iter().enumerate().for_each(|(i, &x)| inverse.data[(i * size + column) * len] = Number::real(x));
        }
        expect_real(matrix.data.iter().step_by(len))?;
        for _ in 0..(cut.degree + cut.order + 1).next_power_of_two().ilog2() {
            let twice = self.apply(&inverse, &self.apply(matrix, &inverse, 0)?, 0)?;
            inverse.data = combine(Number::real(2), &inverse.data, -Number::ONE, &twice.data);
        }
        Ok(inverse)
    }
}
