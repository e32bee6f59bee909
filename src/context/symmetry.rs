//! Slot symmetries that take a tensor to plus or minus itself.

/// Slots that permute freely among themselves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    /// At least two slots.
    pub slots: Vec<usize>,
    pub antisymmetric: bool,
    /// Cells of one class also exchange as wholes, slot for slot and without a sign.
    pub class: usize,
}

/// Disjoint cells; a slot in none stays where it is. Riemann is two antisymmetric cells of one class.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Symmetry {
    pub cells: Vec<Cell>,
}

/// Whether sorting these distinct values takes an odd number of swaps.
pub(crate) fn is_odd<T: Ord>(values: &[T]) -> bool {
    values.iter().enumerate().map(|(i, a)| values[..i].iter().filter(|b| *b > a).count()).sum::<usize>() % 2 == 1
}

/// The order of `0..len` that has this number, counting lexicographically from 0.
pub(crate) fn permutation(len: usize, number: usize) -> Vec<usize> {
    // The digits of `number` in the factorial base pick the places one by one.
    let (mut unused, mut block): (Vec<usize>, usize) = ((0..len).collect(), (1..=len).product());
    let pick = |left: usize| {
        block /= left;
        unused.remove(number / block % left)
    };
    (1..=len).rev().map(pick).collect()
}

impl Symmetry {
    pub fn total(rank: usize, antisymmetric: bool) -> Self {
        let cell = Cell { slots: (0..rank).collect(), antisymmetric, class: 0 };
        Self { cells: if rank < 2 { Vec::new() } else { vec![cell] } }
    }

    /// The one-term symmetries of a Young tableau: columns are antisymmetric and equal columns exchange.
    pub fn of_tableau(columns: &[Vec<usize>]) -> Self {
        let tall = columns.iter().filter(|column| column.len() > 1);
        let mut cells: Vec<Cell> =
            tall.map(|column| Cell { slots: column.clone(), antisymmetric: true, class: column.len() }).collect();
        let singles: Vec<usize> = columns.iter().filter(|column| column.len() == 1).map(|column| column[0]).collect();
        if singles.len() > 1 {
            cells.push(Cell { slots: singles, antisymmetric: false, class: 1 });
        }
        Self { cells }
    }

    pub fn cell_of(&self, slot: usize) -> Option<&Cell> {
        self.cells.iter().find(|cell| cell.slots.contains(&slot))
    }

    /// If moving the index of slot `source[i]` to slot `i` is a symmetry, whether it changes the sign.
    pub fn negates(&self, source: &[usize]) -> Option<bool> {
        if (0..source.len()).any(|slot| self.cell_of(slot).is_none() && source[slot] != slot) {
            return None;
        }
        let mut odd = false;
        for cell in &self.cells {
            let from = self.cell_of(source[cell.slots[0]]).filter(|from| from.class == cell.class)?;
            let places = cell.slots.iter().map(|&slot| from.slots.iter().position(|&own| own == source[slot]));
            let places: Vec<usize> = places.collect::<Option<_>>()?;
            odd ^= cell.antisymmetric && is_odd(&places);
        }
        Some(odd)
    }

    /// Permutations that generate the group, each with whether it changes the sign.
    pub fn generators(&self, rank: usize) -> Vec<(Vec<usize>, bool)> {
        let exchange = |a: &[usize], b: &[usize]| {
            let mut source: Vec<usize> = (0..rank).collect();
            a.iter().zip(b).for_each(|(&a, &b)| source.swap(a, b));
            source
        };
        let mut generators = Vec::new();
        for (i, cell) in self.cells.iter().enumerate() {
            generators.extend(cell.slots.windows(2).map(|pair| (exchange(&pair[..1], &pair[1..]), cell.antisymmetric)));
            if let Some(next) = self.cells[i + 1..].iter().find(|next| next.class == cell.class) {
                generators.push((exchange(&cell.slots, &next.slots), false));
            }
        }
        generators
    }

    fn implies(&self, other: &Self, rank: usize) -> bool {
        other.generators(rank).iter().all(|(source, odd)| self.negates(source) == Some(*odd))
    }

    /// Both symmetries at once, if one implies the other or they move different slots.
    pub fn joined(&self, other: &Self, rank: usize) -> Option<Self> {
        if self.implies(other, rank) {
            return Some(self.clone());
        }
        if other.implies(self, rank) {
            return Some(other.clone());
        }
        if other.cells.iter().flat_map(|cell| &cell.slots).any(|&slot| self.cell_of(slot).is_some()) {
            return None;
        }
        let unused = self.cells.iter().map(|cell| cell.class + 1).max().unwrap_or(0);
        let added = other.cells.iter().map(|cell| Cell { class: cell.class + unused, ..cell.clone() });
        Some(Self { cells: self.cells.iter().cloned().chain(added).collect() })
    }

    /// A subgroup that only permutes slots of equal `kind`.
    pub fn keeping<K: PartialEq>(&self, kind: &[K]) -> Self {
        let mut kept: Vec<(Cell, Option<(usize, &K)>)> = Vec::new();
        for cell in &self.cells {
            for (i, &first) in cell.slots.iter().enumerate() {
                let alike = |slot: &usize| kind[*slot] == kind[first];
                let slots: Vec<usize> = cell.slots.iter().copied().filter(alike).collect();
                if slots.len() > 1 && !cell.slots[..i].iter().any(alike) {
                    let whole = (slots.len() == cell.slots.len()).then_some((cell.class, &kind[first]));
                    let class = kept.iter().position(|(_, other)| whole.is_some() && *other == whole);
                    let class = class.unwrap_or(kept.len());
                    kept.push((Cell { slots, antisymmetric: cell.antisymmetric, class }, whole));
                }
            }
        }
        Self { cells: kept.into_iter().map(|(cell, _)| cell).collect() }
    }
}
