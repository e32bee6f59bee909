//! Random tensor fields with given slot symmetries and dependence.
//!
//! A component is a hash of its indices in their least order under the symmetry. An index counts with its set and
//! its height, so a symmetry carries both along. A Young tableau is imposed by antisymmetrising its columns in a
//! tensor that is symmetric in its rows, which gives the cyclic identities too.

use super::chart::axis_of;
use super::field::{Field, Slot};
use super::jet::Cut;
use super::number::{Number, Seed};
use super::verdict::{Step, refuse, too_large};
use super::world::World;
use crate::context::{Cell, Dependence, Symmetry, Tensor};
use crate::expr::Name;

/// The most terms of the antisymmetriser of a tensor's tableaux.
const MAX_SHUFFLES: usize = 50_000;

/// The symmetry that brings `keys` into their least order: for each slot, where its key comes from.
pub(super) fn least_order<K: Ord>(symmetry: &Symmetry, keys: &[K]) -> Vec<usize> {
    let sorted = |cell: &Cell| {
        let mut slots = cell.slots.clone();
        slots.sort_by_key(|&slot| &keys[slot]);
        (cell.class, slots)
    };
    let mut contents: Vec<(usize, Vec<usize>)> = symmetry.cells.iter().map(sorted).collect();
    contents.sort_by(|a, b| a.1.iter().map(|&slot| &keys[slot]).cmp(b.1.iter().map(|&slot| &keys[slot])));
    let mut source: Vec<usize> = (0..keys.len()).collect();
    for cell in &symmetry.cells {
        if let Some(next) = contents.iter().position(|(class, _)| *class == cell.class) {
            cell.slots.iter().zip(contents.remove(next).1).for_each(|(&to, from)| source[to] = from);
        }
    }
    source
}

/// A tensor as a signed sum of shuffles of one that has only the symmetry `inner`.
struct Projector {
    inner: Symmetry,
    shuffles: Vec<(Vec<usize>, bool)>,
}

impl Projector {
    fn new(name: &Name, declared: &Tensor, rank: usize) -> Step<Self> {
        let mut projector = Self { inner: declared.symmetry.clone(), shuffles: vec![((0..rank).collect(), false)] };
        let mut done: Vec<Vec<usize>> = Vec::new();
        for columns in &declared.tableaux {
            let (own, mut slots) = (Symmetry::of_tableau(columns), columns.concat());
            slots.sort_unstable();
            let fits = |(source, odd): &(Vec<usize>, bool)| {
                slots.iter().all(|&slot| source[slot] == slot) || own.negates(source) == Some(*odd)
            };
            let overlaps = done.iter().any(|other| *other != slots && other.iter().any(|slot| slots.contains(slot)));
            if overlaps || !declared.symmetry.generators(rank).iter().all(fits) {
                return refuse(format!("`{name}` has a Young tableau and another symmetry on the same slots"));
            }
            if !done.contains(&slots) {
                projector.add_tableau(columns, &slots)?;
                done.push(slots);
            }
        }
        Ok(projector)
    }

    fn add_tableau(&mut self, columns: &[Vec<usize>], slots: &[usize]) -> Step<()> {
        self.inner.cells.retain(|cell| !slots.contains(&cell.slots[0]));
        for row in 0..columns[1].len() {
            let class = self.inner.cells.iter().map(|cell| cell.class + 1).max().unwrap_or(0);
            let slots = columns.iter().filter_map(|column| column.get(row).copied()).collect();
            self.inner.cells.push(Cell { slots, antisymmetric: false, class });
        }
        for column in columns {
            for (k, &last) in column.iter().enumerate() {
                for shuffle in 0..self.shuffles.len() {
                    for &earlier in &column[..k] {
                        let (mut source, odd) = self.shuffles[shuffle].clone();
                        source.swap(earlier, last);
                        self.shuffles.push((source, !odd));
                    }
                }
                if self.shuffles.len() > MAX_SHUFFLES {
                    return Err(too_large("a Young tableau has too many rows"));
                }
            }
        }
        Ok(())
    }

    /// The seeds whose numbers add up to a component, each with whether it is subtracted.
    fn terms<'a>(&'a self, seed: Seed, keys: &'a [Seed]) -> impl Iterator<Item = (Seed, bool)> + 'a {
        self.shuffles.iter().filter_map(move |(shuffle, odd)| {
            let keys: Vec<Seed> = shuffle.iter().map(|&slot| keys[slot]).collect();
            let source = least_order(&self.inner, &keys);
            let repeats =
                |cell: &Cell| cell.slots.windows(2).any(|pair| keys[source[pair[0]]] == keys[source[pair[1]]]);
            if self.inner.cells.iter().any(|cell| cell.antisymmetric && repeats(cell)) {
                return None;
            }
            Some((source.iter().fold(seed, |seed, &slot| seed.and(keys[slot])), odd ^ self.inner.negates(&source)?))
        })
    }
}

impl World<'_> {
    /// The monomials up to a degree that a tensor with this dependence can have.
    pub fn allowed_monomials(&self, dependence: &Dependence, degree: usize) -> Vec<usize> {
        let allowed = |variable: usize| match dependence {
            Dependence::Field => true,
            Dependence::Constant => false,
            Dependence::Coordinates(own) => own.iter().any(|name| axis_of(name) == self.chart.variables[variable]),
        };
        let fits = |m: &usize| self.ring.monomials[*m].iter().enumerate().all(|(v, &power)| power == 0 || allowed(v));
        (0..self.ring.count(degree)).filter(fits).collect()
    }

    /// A random field with the symmetries and the dependence declared for `name`. Each `draw` gives another.
    pub fn random(&self, name: &Name, slots: &[Slot], degree: usize, draw: u64) -> Step<Field> {
        let declared = self.context.tensor(name, slots.len());
        let projector = Projector::new(name, &declared, slots.len())?;
        let seed = self.seed.named(name).with(slots.len() as u64).with(draw);
        let monomials = self.allowed_monomials(&declared.dependence, degree);
        let mut field = self.ring.zero(slots.to_vec(), Cut::degree(degree))?;
        let mut keys = vec![seed; slots.len()];
        for (mut component, jet) in field.data.chunks_mut(self.ring.count(degree)).enumerate() {
            self.ring.control.check()?;
            for (key, slot) in keys.iter_mut().zip(slots).rev() {
                *key = self.chart.axes[&slot.set][component % slot.dimension].with(slot.height as u64);
                component /= slot.dimension;
            }
            for (term, negated) in projector.terms(seed, &keys) {
                for &monomial in &monomials {
                    let value = term.with(monomial as u64).number();
                    jet[monomial] += if negated { -value } else { value };
                }
            }
        }
        Ok(field)
    }

    /// Constant tensors that span those with the symmetries of `name`.
    pub fn spanning_set(&self, name: &Name, slots: &[Slot], limit: usize) -> Step<Vec<Field>> {
        // Components that differ by more than a sign are at least as many as the independent ones.
        let sample = self.random(name, slots, 0, 0)?;
        let squares: hashbrown::HashSet<Number> = sample.data.iter().map(|&x| x * x).filter(|x| !x.is_zero()).collect();
        if squares.len() > limit {
            return Err(too_large(&format!("the conditions on `{name}` have too many unknowns")));
        }
        (1..=squares.len() as u64).map(|draw| self.random(name, slots, 0, draw)).collect()
    }
}
