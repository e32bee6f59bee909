//! From trees to tables of components.

use super::chart::{Chart, Extent};
use super::geometry::Object;
use super::given::Given;
use super::table::{Grid, Key, Place, Sums, Table};
use super::tensors::Mover;
use super::value::{Arithmetic, Value};
use crate::context::{Context, Operator, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};
use hashbrown::HashMap;
use std::sync::Arc;

/// The most components that remembered subexpressions may hold before they are forgotten.
const MAX_REMEMBERED: usize = 1 << 20;

/// A tensor by name and rank.
pub(super) type Head = (Name, usize);

/// The height of a slot, and what has moved it there if it was given at the other.
pub(super) type Slot = (Height, Option<Mover>);

/// A table whose free indices are known by number.
type Numbered = (Vec<(usize, Height)>, Grid);

/// The serial numbers of two grids, and the pairs of slots that are summed.
type Contraction = (u64, u64, Vec<(usize, usize)>);

/// What has been worked out for the expression in hand.
#[derive(Clone, Default)]
pub(super) struct Scratch {
    /// By the subexpression with its indices numbered, and the sets of those.
    factors: HashMap<(Expr, Vec<SetId>), Numbered>,
    contractions: HashMap<Contraction, Grid>,
    size: usize,
}

#[derive(Clone)]
pub(super) struct Evaluator {
    pub context: Arc<Context>,
    pub chart: Chart,
    pub arithmetic: Arithmetic,
    pub given: Given,
    /// The metric of the spacetime.
    pub metric: Option<Name>,
    /// By metric, object and index heights.
    pub geometry: HashMap<(Name, Object, Vec<Height>), Grid>,
    /// The user's tensors.
    pub tensors: HashMap<(Name, Vec<Slot>), Grid>,
    pub scratch: Scratch,
}

impl Evaluator {
    /// The components of a plain tree that is not a statement.
    pub fn table(&mut self, e: &Expr) -> Result<Table> {
        self.arithmetic.field.control().check()?;
        if e.as_number().is_some() || matches!(e.node(), Node::Product(_)) {
            return self.work_out(e);
        }
        let mut names: Vec<Name> = Vec::new();
        let numbered = e.map_indices(&mut |index| {
            if self.context.is_component(index) {
                return index.clone();
            }
            let number = names.iter().position(|name| *name == index.name).unwrap_or_else(|| {
                names.push(index.name.clone());
                names.len() - 1
            });
            Index::new(format!("#{number}"), index.height)
        });
        let key = (numbered, names.iter().map(|name| self.context.set_id(name)).collect());
        if let Some((slots, grid)) = self.scratch.factors.get(&key) {
            let indices = slots.iter().map(|&(number, height)| Index::new(&names[number], height)).collect();
            return Ok(Table { indices, grid: grid.clone() });
        }
        let table = self.work_out(e).map_err(|error| error.blaming(e))?;
        let slot = |index: &Index| Some((names.iter().position(|name| *name == index.name)?, index.height));
        self.make_room(&table.grid);
        self.scratch.factors.insert(key, (table.indices.iter().filter_map(slot).collect(), table.grid.clone()));
        Ok(table)
    }

    fn make_room(&mut self, grid: &Grid) {
        self.scratch.size += 1 + grid.entries().len();
        if self.scratch.size > MAX_REMEMBERED {
            self.scratch = Scratch::default();
        }
    }

    /// Whether `e` is a scalar in which nothing is to be looked up or summed.
    fn is_plain(&self, e: &Expr) -> bool {
        !e.any(&|part| match part.node() {
            Node::Tensor { name, indices } => !indices.is_empty() || self.knows(name, 0),
            Node::Derivative { operator, index, .. } => {
                let along_coordinate = self.context.is_component(index)
                    && self.chart.place(&index.name).is_ok_and(|place| *self.chart.name(place) == index.name);
                !along_coordinate || index.is_up() || self.context.operator(operator) != Some(&Operator::Partial)
            }
            _ => false,
        })
    }

    fn work_out(&mut self, e: &Expr) -> Result<Table> {
        if self.is_plain(e) {
            let value = self.arithmetic.read(e)?;
            return Ok(self.arithmetic.scalar(value));
        }
        match e.node() {
            Node::Tensor { name, indices } => self.tensor(e, name, indices),
            Node::Derivative { operator, index, argument } => self.derivative(operator, index, argument),
            Node::Function { .. } | Node::Power { .. } => {
                let children = e.node().children().map(|child| self.scalar(child)).collect::<Result<Vec<_>>>()?;
                let value = self.arithmetic.apply(e, &children)?;
                Ok(self.arithmetic.scalar(value))
            }
            Node::Sum(_) | Node::Product(_) => self.sum(e.terms()),
            _ => Err(Error::algebra("an equation, a rule or a list has no components of its own")),
        }
    }

    fn scalar(&mut self, e: &Expr) -> Result<Value> {
        let table = self.table(e)?;
        match table.indices.first() {
            Some(index) => Err(self.chart.unknown(&index.name).blaming(e)),
            None => Ok(table.grid.at(&[])),
        }
    }

    fn sum(&mut self, terms: &[Expr]) -> Result<Table> {
        // Terms that are multiples of one array are added before they are multiplied out.
        let mut groups: Vec<(Table, Vec<usize>, Vec<Value>)> = Vec::new();
        let mut known: HashMap<(u64, Vec<usize>), usize> = HashMap::new();
        let mut indices: Option<Vec<Index>> = None;
        for term in terms {
            let (factor, table) = self.product(term.factors())?;
            let indices = indices.get_or_insert_with(|| table.indices.clone());
            let (table, slots) = self.aligned(table, indices).map_err(|error| error.blaming(term))?;
            if factor.is_zero() || table.grid.entries().is_empty() {
                continue;
            }
            let place = *known.entry((table.grid.serial, slots.clone())).or_insert(groups.len());
            if place == groups.len() {
                groups.push((table, slots, Vec::new()));
            }
            groups[place].2.push(factor);
        }
        let mut sums = Sums::default();
        for (table, slots, factors) in &groups {
            let factor = self.arithmetic.dot(&factors.iter().map(|own| (own, &Value::ONE)).collect::<Vec<_>>())?;
            for (key, value) in table.grid.entries() {
                sums.add(slots.iter().map(|&slot| key[slot]).collect(), factor.clone(), value);
            }
        }
        Ok(Table { indices: indices.unwrap_or_default(), grid: self.arithmetic.total(sums)? })
    }

    /// The table with the heights of `indices`, and the slot in it of each of them.
    fn aligned(&mut self, mut table: Table, indices: &[Index]) -> Result<(Table, Vec<usize>)> {
        let lone =
            |a: &[Index], b: &[Index]| a.iter().find(|own| b.iter().all(|other| other.name != own.name)).cloned();
        if let Some(index) = lone(&table.indices, indices).or_else(|| lone(indices, &table.indices)) {
            return Err(self.chart.unknown(&index.name));
        }
        let slots: Vec<usize> = indices.iter().filter_map(|index| table.slot_of(index)).collect();
        for (index, &slot) in indices.iter().zip(&slots) {
            if table.indices[slot].height != index.height {
                self.flip(&mut table, slot)?;
            }
        }
        Ok((table, slots))
    }

    /// The grid of a table with its slots in the order of `indices`. Zero fits any indices.
    pub fn arranged(&mut self, table: Table, indices: &[Index]) -> Result<Grid> {
        if table.indices.is_empty() && table.grid.entries().is_empty() {
            return Ok(table.grid);
        }
        let (table, slots) = self.aligned(table, indices)?;
        let entry = |(key, value): &(Key, Value)| (slots.iter().map(|&slot| key[slot]).collect(), value.clone());
        Ok(self.arithmetic.grid(table.grid.entries().iter().map(entry)))
    }

    /// Changes the height of an index whose `position` is free. Without a metric, heights are all the same.
    fn flip(&mut self, table: &mut Table, slot: usize) -> Result<()> {
        let index = table.indices[slot].flipped();
        let set = self.context.set_id(&index.name);
        if self.context.sets()[set].metric.is_some() || self.chart.range(set)?.extent == Extent::Full {
            let mover = self.mover(set)?;
            table.grid = self.move_slot(&table.grid, slot, index.height, &mover)?;
        }
        table.indices[slot] = index;
        Ok(())
    }

    /// A product as a scalar times a table. It contracts first the pair that promises the fewest products.
    fn product(&mut self, factors: &[Expr]) -> Result<(Value, Table)> {
        let (mut scalars, mut tables) = (Vec::new(), Vec::new());
        for factor in factors {
            if let Some(number) = factor.as_number() {
                scalars.push(Value::from(number.clone()));
                continue;
            }
            let table = self.table(factor)?;
            if table.indices.is_empty() { scalars.push(table.grid.at(&[])) } else { tables.push(table) }
        }
        while tables.len() > 1 {
            let (i, j) = cheapest_pair(&tables, self.chart.coordinates().len());
            let (b, a) = (tables.remove(j), tables.remove(i));
            let table = self.contract(a, b)?;
            if table.indices.is_empty() { scalars.push(table.grid.at(&[])) } else { tables.insert(i, table) }
        }
        let table = tables.pop().unwrap_or_else(|| self.arithmetic.scalar(Value::ONE));
        if table.grid.entries().is_empty() || scalars.iter().any(Value::is_zero) {
            return Ok((Value::ZERO, table));
        }
        Ok((scalars.iter().try_fold(Value::ONE, |product, next| self.arithmetic.product(&product, next))?, table))
    }

    fn contract(&mut self, a: Table, mut b: Table) -> Result<Table> {
        let pairs: Vec<_> =
            a.indices.iter().enumerate().filter_map(|(i, index)| Some((i, b.slot_of(index)?))).collect();
        for &(i, j) in &pairs {
            if a.indices[i].height == b.indices[j].height {
                self.flip(&mut b, j)?;
            }
        }
        let left = a.indices.iter().filter(|index| b.slot_of(index).is_none());
        let indices = left.chain(b.indices.iter().filter(|index| a.slot_of(index).is_none())).cloned().collect();
        let key = (a.grid.serial, b.grid.serial, pairs);
        if let Some(grid) = self.scratch.contractions.get(&key) {
            return Ok(Table { indices, grid: grid.clone() });
        }
        let grid = self.arithmetic.contract(&a.grid, &b.grid, &key.2)?;
        self.make_room(&grid);
        self.scratch.contractions.insert(key, grid.clone());
        Ok(Table { indices, grid })
    }

    /// Puts indices on the slots of a grid: a component picks its value, an abstract index keeps those of its set,
    /// and a pair is summed.
    pub fn bind(&mut self, grid: Grid, indices: &[Index]) -> Result<Table> {
        let mut table = Table { indices: indices.to_vec(), grid };
        let (mut allowed, mut pairs, mut free): (Vec<Vec<Place>>, _, Vec<usize>) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, index) in indices.iter().enumerate() {
            if self.context.is_component(index) {
                allowed.push(vec![self.chart.place(&index.name)?]);
                continue;
            }
            let range = self.chart.range(self.context.set_id(&index.name))?;
            let mut values = table.grid.entries().iter().map(|(key, _)| key[slot]);
            if matches!(range.extent, Extent::Full | Extent::Internal)
                && let Some(stray) = values.find(|place| !range.places.contains(place))
            {
                let (value, name) = (self.chart.name(stray), &index.name);
                return Err(Error::indices(format!(
                    "this has a component `{value}` where the index `{name}` has none"
                )));
            }
            allowed.push(range.places.clone());
            match free.iter().position(|&other| indices[other].name == index.name) {
                Some(place) => pairs.push((free.remove(place), slot)),
                None => free.push(slot),
            }
        }
        for &(_, second) in pairs.iter().filter(|(a, b)| indices[*a].height == indices[*b].height) {
            self.flip(&mut table, second)?;
        }
        let kept = |key: &Key| {
            key.iter().zip(&allowed).all(|(place, allowed)| allowed.contains(place))
                && pairs.iter().all(|&(a, b)| key[a] == key[b])
        };
        if free.len() == indices.len() && table.grid.entries().iter().all(|(key, _)| kept(key)) {
            return Ok(table);
        }
        let mut sums = Sums::default();
        for (key, value) in table.grid.entries().iter().filter(|(key, _)| kept(key)) {
            sums.add(free.iter().map(|&slot| key[slot]).collect(), Value::ONE, value);
        }
        let indices = free.iter().map(|&slot| indices[slot].clone()).collect();
        Ok(Table { indices, grid: self.arithmetic.total(sums)? })
    }
}

/// Of the pairs that share an index, or else of all, the one with the fewest products if entries were spread evenly.
fn cheapest_pair(tables: &[Table], dimension: usize) -> (usize, usize) {
    let mut best = ((true, f64::INFINITY), (0, 1));
    for (i, a) in tables.iter().enumerate() {
        for (j, b) in tables.iter().enumerate().skip(i + 1) {
            let shared = a.indices.iter().filter(|index| b.slot_of(index).is_some()).count();
            let products = a.grid.entries().len() as f64 * b.grid.entries().len() as f64;
            let cost = (shared == 0, products / (dimension.max(2) as f64).powi(shared as i32));
            if cost < best.0 {
                best = (cost, (i, j));
            }
        }
    }
    best.1
}
