//! Coordinates and components, with what has been worked out from them.

use super::chart::{Chart, Extent};
use super::evaluator::{Evaluator, Scratch};
use super::given::Given;
use super::symbolic::{has_name, ordered_indices, with_values};
use super::table::{Key, Table};
use super::value::{Arithmetic, Truncation, Value};
use crate::context::{Context, Declaration, IndexSet, Property, UNDECLARED};
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};
use crate::normal::Algebra;
use crate::scalar::Field;
use hashbrown::HashMap;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

/// The name under which the components of an expression that is not a single tensor are listed.
pub(super) const UNNAMED: &str = r"\square";

/// An immutable value. Clones share what has been worked out.
#[derive(Clone)]
pub(crate) struct Spacetime(Arc<Definition>);

struct Definition {
    /// None if they are to be inferred from the declarations.
    coordinates: Option<Vec<Name>>,
    entries: Vec<Expr>,
    metric: Option<Name>,
    truncation: Option<Truncation>,
    /// Good for as long as the declarations stay the same.
    worked_out: Mutex<Option<Memory>>,
}

#[derive(Clone)]
struct Memory {
    evaluator: Evaluator,
    /// The generation of the field's variables in which all that is remembered is written.
    generation: u32,
    /// The expressions evaluated most lately, so that their orders can be asked for one by one.
    recent: Vec<(Expr, Table)>,
}

/// How many whole expressions a spacetime remembers.
const RECENT: usize = 8;

fn trees(algebra: &mut Algebra, entries: &[Expr]) -> Result<Vec<Expr>> {
    // Zero is what `evaluate` gives for a list of no components.
    entries.iter().filter(|entry| !entry.is_zero()).map(|entry| algebra.tree(entry)).collect()
}

/// The tensor among the entries that is the metric. Of those that are declared so or are called `g` or `\eta`, it is
/// the first that spans the most coordinates, or the full metric beside that. Failing them, if `any`, it is the first.
fn metric_among(context: &Context, entries: &[Expr], any: bool) -> Option<Name> {
    let mut tensors: Vec<(&Name, BTreeSet<&Name>)> = Vec::new();
    let heads = entries.iter().filter_map(|entry| entry.sides()?.0.as_tensor());
    for (name, indices) in heads.filter(|(_, indices)| indices.len() == 2) {
        let place = tensors.iter().position(|(own, _)| *own == name).unwrap_or_else(|| {
            tensors.push((name, BTreeSet::new()));
            tensors.len() - 1
        });
        tensors[place].1.extend(indices.iter().map(|index| &index.name));
    }
    let sets = context.sets();
    let is_metric = |name: &Name| matches!(name.as_str(), "g" | r"\eta") || sets.iter().any(|set| set.has_metric(name));
    let widest = tensors.iter().rev().filter(|(name, _)| is_metric(name)).max_by_key(|(_, values)| values.len());
    let (name, _) = widest.or(tensors.first().filter(|_| any))?;
    let mut full = sets.iter().filter(|set| set.metric.as_ref() == Some(name)).flat_map(|set| &set.full_metrics);
    Some(full.find(|full| tensors.iter().any(|(own, _)| own == full)).unwrap_or(name).clone())
}

impl Spacetime {
    /// An explicit metric, perhaps a series in a parameter. It declares the coordinates, and the parameter constant.
    pub fn new(
        algebra: &mut Algebra,
        coordinates: &[Expr],
        entries: &[Expr],
        series: Option<(&Expr, usize)>,
    ) -> Result<Self> {
        let before = algebra.context().clone();
        let made = Self::declared(algebra, coordinates, entries, series);
        if made.is_err() {
            algebra.set_context(before);
        }
        made
    }

    fn declared(
        algebra: &mut Algebra,
        coordinates: &[Expr],
        entries: &[Expr],
        series: Option<(&Expr, usize)>,
    ) -> Result<Self> {
        let context = algebra.context().clone();
        let (mut names, mut declarations) = (Vec::new(), Vec::new());
        for coordinate in coordinates {
            let Some(name) = coordinate.as_symbol().filter(|name| !names.contains(*name)) else {
                return Err(Error::algebra("the coordinates must be distinct symbols").blaming(coordinate));
            };
            if !context.is_coordinate(name) && context.set_id(name) != UNDECLARED {
                return Err(Error::declaration(format!("`{name}` is an index, and not a coordinate"))
                    .with_hint(format!("give the coordinate another name, or declare `{name}::Coordinate` first")));
            }
            names.push(name.clone());
        }
        if !names.iter().all(|name| context.is_coordinate(name)) {
            declarations.push(Declaration { subjects: coordinates.to_vec(), property: Property::Coordinate });
        }
        let mut truncation = None;
        if let Some((parameter, order)) = series {
            let name = parameter.as_symbol().ok_or_else(|| Error::algebra("the small parameter must be a symbol"))?;
            if order > MAX_ORDER {
                return Err(Error::limit(format!("order {order} is beyond the limit of {MAX_ORDER}")));
            }
            if !context.tensor(name, 0).is_constant() || names.contains(name) {
                declarations.push(Declaration::new(parameter.clone(), Property::Constant));
            }
            truncation = Some(Truncation { parameter: name.clone(), order: order as i32 });
        }
        let entries = trees(algebra, entries)?;
        let metric = metric_among(&context, &entries, true);
        if metric.is_none() || names.is_empty() {
            return Err(Error::algebra("a spacetime needs coordinates and the components of a metric")
                .with_hint("write, for example, `gr::spacetime($t, x$, $g_{t t} = -1, g_{x x} = 1$)`"));
        }
        if !declarations.is_empty() {
            algebra.declare(&declarations)?;
        }
        let worked_out = Mutex::default();
        Self(Arc::new(Definition { coordinates: Some(names), entries, metric, truncation, worked_out }))
            .checked(algebra)
    }

    /// Components on the coordinates that the declarations imply.
    pub fn of_components(algebra: &mut Algebra, entries: &[Expr]) -> Result<Self> {
        let entries = trees(algebra, entries)?;
        let (metric, worked_out) = (metric_among(algebra.context(), &entries, false), Mutex::default());
        Ok(Self(Arc::new(Definition { coordinates: None, entries, metric, truncation: None, worked_out })))
    }

    /// The same spacetime with more components. It keeps the geometry, unless they bear on what was given before.
    pub fn with(&self, algebra: &mut Algebra, more: &[Expr]) -> Result<Self> {
        let (more, old) = (trees(algebra, more)?, &self.0);
        let entries = [&old.entries[..], &more].concat();
        let added = Given::new(algebra.context(), &more, None)?;
        let touched = |part: &Expr| part.as_tensor().is_some_and(|(name, indices)| added.has(name, indices.len()));
        let mut memory = old.worked_out.lock().unwrap_or_else(PoisonError::into_inner).clone();
        memory = memory.filter(|memory| {
            let parameter = old.truncation.as_ref().map(|truncation| &truncation.parameter);
            added.heads().all(|(name, _)| !memory.evaluator.is_metric(name) && Some(name) != parameter)
                && !old.entries.iter().any(|entry| entry.any(&touched))
        });
        if let Some(memory) = &mut memory {
            memory.evaluator.given = Given::new(algebra.context(), &entries, old.metric.as_ref())?;
            memory.evaluator.tensors.clear();
            memory.recent.clear();
        }
        let (coordinates, truncation) = (old.coordinates.clone(), old.truncation.clone());
        let sets = algebra.context().sets().iter().filter(|set| set.metric == old.metric);
        let full = sets.flat_map(|set| &set.full_metrics).find(|full| added.has(full, 2));
        let metric = full.cloned().or_else(|| old.metric.clone());
        Self(Arc::new(Definition { coordinates, entries, metric, truncation, worked_out: memory.into() }))
            .checked(algebra)
    }

    /// Finds now the faults that need no further components to show.
    fn checked(self, algebra: &mut Algebra) -> Result<Self> {
        self.work(algebra, &Expr::zero(), |memory| {
            let given = &memory.evaluator.given;
            let heads: Vec<_> = given.heads().filter(|head| given.is_self_contained(head)).cloned().collect();
            heads.iter().try_for_each(|head| memory.evaluator.validate(head))
        })?;
        Ok(self)
    }

    pub fn coordinates(&self) -> &[Name] {
        self.0.coordinates.as_deref().unwrap_or_default()
    }

    pub fn entries(&self) -> &[Expr] {
        &self.0.entries
    }

    fn fresh_memory(&self, algebra: &Algebra, e: &Expr) -> Result<Memory> {
        let (context, own) = (algebra.context().clone(), &self.0);
        let chart = match &own.coordinates {
            Some(coordinates) => Chart::new(&context, coordinates)?,
            None => Chart::infer(&context, &[std::slice::from_ref(e), &own.entries].concat(), own.metric.as_ref())?,
        };
        let mut field = Field::new(&context, algebra.control());
        let generation = field.generation();
        let given = Given::new(&context, &own.entries, own.metric.as_ref())?;
        if let Some(Truncation { parameter, .. }) = own.truncation.as_ref().filter(|own| given.has(&own.parameter, 0)) {
            return Err(Error::algebra(format!("the small parameter `{parameter}` cannot be given a value"))
                .with_hint("substitute for it in the result"));
        }
        // The metric of some of the coordinates is not that of a spacetime.
        let partial = |(id, set): (usize, &IndexSet)| {
            set.metric == own.metric && chart.range(id).is_ok_and(|range| range.extent != Extent::Full)
        };
        let partial = own.coordinates.is_none() && context.sets().iter().enumerate().any(partial);
        let evaluator = Evaluator {
            given,
            arithmetic: Arithmetic::new(field, own.truncation.clone()),
            metric: own.metric.clone().filter(|_| !partial),
            geometry: HashMap::new(),
            tensors: HashMap::new(),
            scratch: Scratch::default(),
            context,
            chart,
        };
        Ok(Memory { evaluator, generation, recent: Vec::new() })
    }

    /// Runs `task`, which concerns `e`, again and again until it has run within one generation of variables.
    fn work<T>(&self, algebra: &Algebra, e: &Expr, mut task: impl FnMut(&mut Memory) -> Result<T>) -> Result<T> {
        let mut slot = self.0.worked_out.lock().unwrap_or_else(PoisonError::into_inner);
        let current = |memory: &Memory| Arc::ptr_eq(&memory.evaluator.context, algebra.context());
        let kept = slot.take().filter(|memory| current(memory) && self.0.coordinates.is_some());
        let mut memory = kept.map_or_else(|| self.fresh_memory(algebra, e), Ok)?;
        loop {
            let result = task(&mut memory);
            let evaluator = &mut memory.evaluator;
            evaluator.scratch = Scratch::default();
            evaluator.arithmetic.forget();
            let generation = evaluator.arithmetic.field.generation();
            if std::mem::replace(&mut memory.generation, generation) == generation {
                *slot = Some(memory);
                return result;
            }
            algebra.control().check()?;
            evaluator.given.forget();
            evaluator.geometry.clear();
            evaluator.tensors.clear();
            memory.recent.clear();
        }
    }

    /// A scalar, or a list of the components that are not zero; if there are none, zero. `order` picks one coefficient.
    pub fn evaluate(&self, algebra: &mut Algebra, e: &Expr, order: Option<usize>) -> Result<Expr> {
        let last = self.0.truncation.as_ref().map_or(0, |truncation| truncation.order as usize);
        if let Some(order) = order.filter(|order| *order > last) {
            return Err(Error::algebra(format!("order {order} is not known: the spacetime is cut after order {last}")));
        }
        let (e, order) = (algebra.tree(e)?, order.map(|order| order as i32));
        e.check_depth()?;
        if e.has_wildcards() {
            return Err(Error::algebra("a pattern has no components").blaming(&e));
        }
        self.work(algebra, &e, |memory| {
            memory.evaluator.expect_unambiguous(&e)?;
            let mut results = Vec::new();
            for item in e.items() {
                let (mut found, single) = memory.statement(item, order)?;
                if single && !matches!(e.node(), Node::List(_)) {
                    return Ok(found.swap_remove(0));
                }
                let vanishes = |entry: &Expr| entry.sides().is_some_and(|(_, value)| value.is_zero());
                results.extend(found.into_iter().filter(|entry| !(memory.is_label(item) && vanishes(entry))));
            }
            Ok(if results.is_empty() { Expr::zero() } else { Expr::list(results) })
        })
    }

    /// Puts in the values of those parts of `e` that have no abstract index.
    pub fn fill_in(&self, algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
        fn fill(evaluator: &mut Evaluator, e: &Expr) -> Result<Expr> {
            let context = evaluator.context.clone();
            if !e.is_statement() && context.free_indices(e).is_empty() {
                let value = evaluator.table(e)?.grid.at(&[]);
                return evaluator.arithmetic.write(&value, None);
            }
            match e.node() {
                Node::Derivative { .. } => Ok(e.clone()),
                _ => e.map_children(|child| fill(evaluator, child)),
            }
        }
        self.work(algebra, e, |memory| fill(&mut memory.evaluator, e))
    }

    pub(super) fn chart(&self, algebra: &Algebra, e: &Expr) -> Result<Chart> {
        self.work(algebra, e, |memory| Ok(memory.evaluator.chart.clone()))
    }
}

impl Memory {
    fn table(&mut self, e: &Expr) -> Result<Table> {
        if let Some((_, table)) = self.recent.iter().find(|(known, _)| known == e) {
            return Ok(table.clone());
        }
        let table = self.evaluator.table(e)?;
        self.recent.truncate(RECENT - 1);
        self.recent.insert(0, (e.clone(), table.clone()));
        Ok(table)
    }

    /// Whether the left side of an equation only names its right side, being a tensor that has no components.
    fn is_label(&self, item: &Expr) -> bool {
        let left = item.sides().and_then(|(left, _)| left.as_tensor());
        left.is_some_and(|(name, indices)| !indices.is_empty() && !self.evaluator.knows(name, indices.len()))
    }

    /// The value of an expression or an equation, or else its components; and whether it has no free index.
    fn statement(&mut self, item: &Expr, order: Option<i32>) -> Result<(Vec<Expr>, bool)> {
        let context = self.evaluator.context.clone();
        let indices = ordered_indices(&context, item);
        let label = match item.sides() {
            Some((left, _)) => self.is_label(item).then(|| left.clone()),
            None if indices.is_empty() => None,
            None => Some(if has_name(&context, item) && item.as_tensor().is_some() {
                item.clone()
            } else {
                Expr::tensor(UNNAMED, indices.clone())
            }),
        };
        let sides = item.sides().map_or(vec![item], |(left, right)| vec![left, right]);
        let mut grids = Vec::new();
        for side in &sides[usize::from(sides.len() == 2 && label.is_some())..] {
            let table = self.table(side)?;
            grids.push(self.evaluator.arranged(table, &indices)?);
        }
        let mut keys: BTreeSet<&Key> = grids.iter().flat_map(|grid| grid.entries()).map(|(key, _)| key).collect();
        let no_key = Key::new();
        keys.extend(indices.is_empty().then_some(&no_key));
        let (mut written, mut results) = (HashMap::new(), Vec::new());
        for key in keys {
            let write = |value: Value| match written.get(&value.identity()) {
                Some(known) => Ok(Expr::clone(known)),
                None => {
                    let e = self.evaluator.arithmetic.write(&value, order)?;
                    written.insert(value.identity(), e.clone());
                    Ok(e)
                }
            };
            let mut parts = grids.iter().map(|grid| grid.at(key)).map(write).collect::<Result<Vec<_>>>()?;
            if !indices.is_empty() && parts.iter().all(Expr::is_zero) {
                continue;
            }
            let name = |(index, &place): (&Index, _)| self.evaluator.chart.name_in(context.set_id(&index.name), place);
            let values: Vec<Name> = indices.iter().zip(key).map(name).collect();
            parts.splice(..0, label.iter().map(|label| with_values(label, &indices, &values)));
            results.push(match &parts[..] {
                [left, right] if matches!(item.node(), Node::Rule(..)) => Expr::rule(left.clone(), right.clone()),
                [left, right] => Expr::equation(left.clone(), right.clone()),
                _ => parts.swap_remove(0),
            });
        }
        Ok((results, indices.is_empty()))
    }
}
