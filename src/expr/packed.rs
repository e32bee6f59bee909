//! Storage for a sum in normal form. `normal` gives the words their meaning.

use super::{Index, Rational};
use crate::control::Lease;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) type Word = u32;

/// Terms stored end to end.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    pub words: Vec<Word>,
    /// Where each term ends in `words`.
    pub ends: Vec<u32>,
    pub coefficients: Vec<Rational>,
}

impl Chunk {
    pub fn with_capacity(terms: usize, words: usize) -> Self {
        Self {
            words: Vec::with_capacity(words),
            ends: Vec::with_capacity(terms),
            coefficients: Vec::with_capacity(terms),
        }
    }

    /// Drops the terms whose coefficient is zero, and gives back the room if most of it is spare.
    pub fn compact(&mut self) {
        if self.coefficients.iter().any(Rational::is_zero) {
            let (mut start, mut kept, mut end) = (0, 0, 0);
            for number in 0..self.len() {
                let own = start..self.ends[number] as usize;
                start = own.end;
                if !self.coefficients[number].is_zero() {
                    self.words.copy_within(own.clone(), end);
                    end += own.len();
                    self.ends[kept] = end as u32;
                    kept += 1;
                }
            }
            self.words.truncate(end);
            self.ends.truncate(kept);
            self.coefficients.retain(|coefficient| !coefficient.is_zero());
        }
        if 2 * self.len() < self.ends.capacity() {
            self.words.shrink_to_fit();
            self.ends.shrink_to_fit();
            self.coefficients.shrink_to_fit();
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn term(&self, i: usize) -> &[Word] {
        let start = if i == 0 { 0 } else { self.ends[i - 1] };
        &self.words[start as usize..self.ends[i] as usize]
    }

    #[inline]
    pub fn push(&mut self, term: &[Word], coefficient: Rational) {
        self.words.extend_from_slice(term);
        self.ends.push(self.words.len() as u32);
        self.coefficients.push(coefficient);
    }

    pub fn bytes(&self) -> usize {
        4 * (self.words.capacity() + self.ends.capacity()) + size_of::<Rational>() * self.coefficients.capacity()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[Word], &Rational)> {
        self.coefficients.iter().enumerate().map(|(i, coefficient)| (self.term(i), coefficient))
    }

    pub fn clear(&mut self) {
        self.words.clear();
        self.ends.clear();
        self.coefficients.clear();
    }
}

/// Names the tables that a sum's words refer to, and the declarations under which it was canonical.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stamp {
    pub session: Arc<()>,
    pub epoch: u64,
}

/// A sum of distinct canonical terms, in no particular order.
#[derive(Debug)]
pub(crate) struct Packed {
    pub chunks: Vec<Chunk>,
    pub len: usize,
    /// The free indices of every term.
    pub free: Vec<Index>,
    /// The words that stand for `free`.
    pub labels: Vec<Word>,
    /// The heads that occur, ascending.
    pub heads: Vec<Word>,
    pub stamp: Stamp,
    pub _lease: Lease,
}

/// A packed sum times a number, with any indices in the places of its free ones. Making one copies no term.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct View {
    pub sum: Arc<Packed>,
    /// One for each of `sum.free`. They may contract, be components or stand at other heights.
    pub indices: Vec<Index>,
    /// Never zero.
    pub factor: Rational,
}

impl From<Packed> for View {
    fn from(sum: Packed) -> Self {
        Self { indices: sum.free.clone(), sum: Arc::new(sum), factor: Rational::ONE }
    }
}

impl View {
    pub fn is_zero(&self) -> bool {
        self.sum.len == 0
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        Self { factor: &self.factor * factor, ..self.clone() }
    }

    pub fn map_indices(&self, change: impl FnMut(&Index) -> Index) -> Self {
        Self { indices: self.indices.iter().map(change).collect(), sum: self.sum.clone(), factor: self.factor.clone() }
    }
}

impl Packed {
    pub fn iter(&self) -> impl Iterator<Item = (&[Word], &Rational)> {
        self.chunks.iter().flat_map(Chunk::iter)
    }

    /// The terms in an order that does not depend on how threads stored them.
    pub fn sorted(&self) -> Vec<(&[Word], &Rational)> {
        let mut terms: Vec<_> = self.iter().collect();
        terms.sort_unstable_by_key(|term| term.0);
        terms
    }
}

impl Ord for Packed {
    fn cmp(&self, other: &Self) -> Ordering {
        if std::ptr::eq(self, other) {
            return Ordering::Equal;
        }
        (self.len, &self.heads).cmp(&(other.len, &other.heads)).then_with(|| self.sorted().cmp(&other.sorted()))
    }
}

impl PartialOrd for Packed {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Packed {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Packed {}

impl Hash for Packed {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.len, &self.heads).hash(state);
    }
}
