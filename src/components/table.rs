//! Sparse arrays of components, and their contraction.

use super::value::{Arithmetic, Value};
use crate::error::Result;
use crate::expr::{Index, Rational};
use hashbrown::HashMap;
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A value that an index can take, by its place in the chart.
pub(super) type Place = u8;

/// The value of the index in each slot.
pub(super) type Key = SmallVec<[Place; 16]>;

/// The components that are not zero, in the order of their keys. Clones share them.
#[derive(Clone, Debug)]
pub(super) struct Grid {
    /// Names this very array, so that work on it can be remembered.
    pub serial: u64,
    entries: Arc<[(Key, Value)]>,
}

impl Grid {
    pub fn entries(&self) -> &[(Key, Value)] {
        &self.entries
    }

    pub fn get(&self, key: &[Place]) -> Option<&Value> {
        self.entries.binary_search_by(|entry| entry.0[..].cmp(key)).ok().map(|place| &self.entries[place].1)
    }

    pub fn at(&self, key: &[Place]) -> Value {
        self.get(key).cloned().unwrap_or(Value::ZERO)
    }
}

/// The value of an expression: a grid, and the free index in each of its slots.
#[derive(Clone, Debug)]
pub(super) struct Table {
    pub indices: Vec<Index>,
    pub grid: Grid,
}

impl Table {
    pub fn slot_of(&self, index: &Index) -> Option<usize> {
        self.indices.iter().position(|own| own.name == index.name)
    }
}

/// Sums of products, collected by key and then worked out one key at a time.
#[derive(Default)]
pub(super) struct Sums<'a>(HashMap<Key, Vec<(Value, &'a Value)>>);

impl<'a> Sums<'a> {
    pub fn add(&mut self, key: Key, a: Value, b: &'a Value) {
        self.0.entry(key).or_default().push((a, b));
    }

    pub fn add_grid(&mut self, grid: &'a Grid, factor: &Rational) {
        grid.entries().iter().for_each(|(key, value)| self.add(key.clone(), factor.clone().into(), value));
    }

    /// Adds `factor` times the grid with one slot acted on by a matrix, whose rows `(new, element)` are listed by old
    /// value. Each new key is `prefix` and then the old one with that slot changed.
    pub fn add_mapped(&mut self, prefix: &[Place], grid: &'a Grid, slot: usize, matrix: &Rows) {
        for (key, value) in grid.entries() {
            for (new, element) in matrix.get(&key[slot]).into_iter().flatten() {
                let mut changed: Key = prefix.iter().chain(key).copied().collect();
                changed[prefix.len() + slot] = *new;
                self.add(changed, element.clone(), value);
            }
        }
    }
}

/// A matrix: for each old value of an index, the new values that it contributes to, and with what factor.
pub(super) type Rows = BTreeMap<Place, Vec<(Place, Value)>>;

impl Arithmetic {
    /// A grid of entries with distinct keys.
    pub fn grid(&mut self, entries: impl IntoIterator<Item = (Key, Value)>) -> Grid {
        let mut entries: Vec<_> = entries.into_iter().filter(|(_, value)| !value.is_zero()).collect();
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        Grid { serial: self.next_serial(), entries: entries.into() }
    }

    pub fn scalar(&mut self, value: Value) -> Table {
        Table { indices: Vec::new(), grid: self.grid([(Key::new(), value)]) }
    }

    pub fn total(&mut self, sums: Sums) -> Result<Grid> {
        let mut sums: Vec<_> = sums.0.into_iter().collect();
        sums.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let mut entries = Vec::with_capacity(sums.len());
        for (key, products) in sums {
            self.field.control().check()?;
            entries.push((key, self.dot(&products.iter().map(|(a, b)| (a, *b)).collect::<Vec<_>>())?));
        }
        Ok(self.grid(entries))
    }

    /// Raises or lowers one slot with a symmetric matrix.
    pub fn moved(&mut self, grid: &Grid, slot: usize, metric: &Grid) -> Result<Grid> {
        let mut rows = Rows::new();
        for (key, element) in metric.entries() {
            rows.entry(key[0]).or_default().push((key[1], element.clone()));
        }
        self.afford_products(grid.entries().len() * rows.values().map(Vec::len).max().unwrap_or(0))?;
        let mut sums = Sums::default();
        sums.add_mapped(&[], grid, slot, &rows);
        self.total(sums)
    }

    /// The product, summed over the paired slots. The other slots of `a` come first, and then those of `b`.
    pub fn contract(&mut self, a: &Grid, b: &Grid, pairs: &[(usize, usize)]) -> Result<Grid> {
        let (of_a, of_b): (Vec<usize>, Vec<usize>) = pairs.iter().copied().unzip();
        let split = |key: &Key, summed: &[usize]| -> (Key, Key) {
            let rest = (0..key.len()).filter(|slot| !summed.contains(slot));
            (summed.iter().map(|&slot| key[slot]).collect(), rest.map(|slot| key[slot]).collect())
        };
        let mut partners: HashMap<Key, Vec<(Key, &Value)>> = HashMap::new();
        for (key, value) in b.entries() {
            let (summed, rest) = split(key, &of_b);
            partners.entry(summed).or_default().push((rest, value));
        }
        let (mut sums, mut count) = (Sums::default(), 0);
        for (key, value) in a.entries() {
            let (summed, own) = split(key, &of_a);
            let Some(partners) = partners.get(&summed) else { continue };
            count += partners.len();
            self.afford_products(count)?;
            for (rest, other) in partners {
                sums.add(own.iter().chain(rest).copied().collect(), value.clone(), other);
            }
        }
        self.total(sums)
    }

    /// Fails if so many products, each perhaps a component of its own, would not fit in memory.
    pub fn afford_products(&self, count: usize) -> Result<()> {
        self.field.control().afford(count.saturating_mul(512))
    }
}
