//! The slot symmetries of a factor, in the form that labelling needs.

use crate::context::Cell;

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Shape {
    pub cells: Vec<Cell>,
    /// Groups of cells that exchange as wholes.
    pub exchanges: Vec<Vec<usize>>,
    /// If the group only exchanges slots in independent pairs: those, and whether each changes the sign.
    pub pairs: Option<Vec<(u8, u8, bool)>>,
    /// For each slot, the least slot that a symmetry can take it to.
    pub orbit: Vec<u8>,
    /// For each slot, the first slot of its cell.
    pub leader: Vec<u8>,
    /// The binary logarithm of the order of the group, rounded up.
    pub bits: u32,
}

impl Shape {
    pub fn new(arity: usize, cells: Vec<Cell>) -> Self {
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for (number, cell) in cells.iter().enumerate() {
            match classes.iter_mut().find(|class| cells[class[0]].class == cell.class) {
                Some(class) => class.push(number),
                None => classes.push(vec![number]),
            }
        }
        let mut orbit: Vec<u8> = (0..arity as u8).collect();
        let mut leader = orbit.clone();
        for class in &classes {
            let least = class.iter().flat_map(|&cell| &cells[cell].slots).min().copied().unwrap_or(0);
            for cell in class.iter().map(|&cell| &cells[cell]) {
                for &slot in &cell.slots {
                    (orbit[slot], leader[slot]) = (least as u8, cell.slots[0] as u8);
                }
            }
        }
        let sizes = cells.iter().map(|cell| cell.slots.len()).chain(classes.iter().map(Vec::len));
        let order = sizes.flat_map(|size| 1..=size as u64).fold(1, u64::saturating_mul);
        let bits = 64 - (order - 1).leading_zeros();
        classes.retain(|class| class.len() > 1);
        let pair = |cell: &Cell| match cell.slots[..] {
            [a, b] if classes.is_empty() => Some((a as u8, b as u8, cell.antisymmetric)),
            _ => None,
        };
        Self { pairs: cells.iter().map(pair).collect(), cells, exchanges: classes, orbit, leader, bits }
    }

    /// Finds the symmetry that sorts the slots by `keys`: `source[i]` becomes the slot whose index moves to slot `i`.
    /// Where `n` candidates tie, `choose(n)` picks one. Returns whether the sign changes.
    #[inline]
    pub fn arrange(&self, keys: &[u64], source: &mut [u8], mut choose: impl FnMut(usize) -> usize) -> bool {
        let mut odd = false;
        for cell in &self.cells {
            let slots = &cell.slots[..];
            for first in 0..slots.len() - 1 {
                let key = |place: usize| keys[usize::from(source[slots[place]])];
                let least = pick(first..slots.len(), |a, b| key(a).cmp(&key(b)), &mut choose);
                source.swap(slots[first], slots[least]);
                odd ^= cell.antisymmetric && least != first;
            }
        }
        for class in &self.exchanges {
            let slots = |place: usize| &self.cells[class[place]].slots;
            for first in 0..class.len() - 1 {
                let key = |place: usize| slots(place).iter().map(|&slot| keys[usize::from(source[slot])]);
                let least = pick(first..class.len(), |a, b| key(a).cmp(key(b)), &mut choose);
                slots(first).iter().zip(slots(least)).for_each(|(&a, &b)| source.swap(a, b));
            }
        }
        odd
    }
}

/// One of the least items of a range.
#[inline]
fn pick(
    range: std::ops::Range<usize>,
    compare: impl Fn(usize, usize) -> std::cmp::Ordering,
    choose: &mut impl FnMut(usize) -> usize,
) -> usize {
    let (mut least, mut ties) = (range.start, 1);
    for item in range.start + 1..range.end {
        match compare(item, least) {
            std::cmp::Ordering::Less => (least, ties) = (item, 1),
            std::cmp::Ordering::Equal => ties += 1,
            std::cmp::Ordering::Greater => {}
        }
    }
    if ties == 1 {
        return least;
    }
    (least..range.end).filter(|&item| compare(item, least).is_eq()).nth(choose(ties)).unwrap_or(least)
}
