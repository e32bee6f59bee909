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
    /// The heads that occur, ascending.
    pub heads: Vec<Word>,
    pub stamp: Stamp,
    pub _lease: Lease,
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
