//! What the declarations say about one head.

use super::shape::Shape;
use crate::context::{Cell, Context, Dependence, Operator, SetId, Tensor};
use crate::expr::{Expr, Name};

/// The most pairs of covariant derivatives on one factor that are tested for acting on a scalar.
const MAX_SCALAR_PAIRS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Core {
    /// The metric that moves the indices of a set, which is a delta where the heights differ.
    Identity(SetId),
    /// A name and a rank.
    Tensor(Name, usize),
    /// A function or a power, with its arguments in normal form.
    Atom(Expr),
}

/// A factor without its indices.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key {
    pub core: Core,
    /// Outermost first.
    pub derivatives: Vec<Name>,
    /// Whether it is waiting to be replaced, and so obeys nothing but its symmetries.
    pub marked: bool,
}

impl Key {
    pub fn plain(core: Core) -> Self {
        Self { core, derivatives: Vec::new(), marked: false }
    }

    pub fn tensor(&self) -> Option<(&Name, usize)> {
        match &self.core {
            Core::Tensor(name, rank) => Some((name, *rank)),
            _ => None,
        }
    }

    pub fn arity(&self) -> usize {
        self.derivatives.len() + self.tensor().map_or(2 * usize::from(matches!(self.core, Core::Identity(_))), |t| t.1)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Laws {
    /// One for each variant: bit `i` of a variant says that pair `i` of `scalar_pairs` commutes.
    pub shapes: Vec<Shape>,
    /// The first slots of the pairs of covariant derivatives that commute if all inside them is contracted.
    pub scalar_pairs: Vec<usize>,
    /// For each index set, the slots whose height a metric outside the factor cannot change.
    pub rigid: Vec<u64>,
    pub constant: bool,
    pub imaginary: bool,
    /// Whether `Equals` gives it a value.
    pub valued: bool,
    pub rules: Rules,
}

/// What can happen to a factor when its indices change. Most heads have none of these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Rules {
    pub vanishes: bool,
    pub traceless: bool,
    /// For each index set, the derivative slots that give zero with a slot of the tensor.
    pub divergence: Vec<u64>,
    pub transverse_to: Vec<(Name, usize)>,
    /// How many of the innermost derivatives are by coordinates, if that matters.
    pub partials: usize,
    pub coordinate: bool,
    pub depends: Option<Vec<Name>>,
    /// For a Riemann or Ricci tensor, the set of its metric.
    pub curvature: Option<SetId>,
    pub full_metric: Option<SetId>,
}

impl Laws {
    pub fn new(key: &Key, context: &Context) -> Self {
        let Core::Tensor(name, rank) = &key.core else {
            let cells = crate::context::Symmetry::total(key.arity(), false).cells;
            let (shapes, rigid) = (vec![Shape::new(key.arity(), cells)], vec![0; context.sets().len()]);
            return Self { shapes, rigid, ..Self::default() };
        };
        let tensor = context.tensor(name, *rank);
        let scalar_pairs = scalar_pairs(key, context);
        let shape = |variant: usize| {
            let pairs = scalar_pairs.iter().enumerate().filter(|(bit, _)| variant >> bit & 1 == 1);
            Shape::new(key.arity(), cells(key, &tensor, pairs.map(|(_, &first)| first), context))
        };
        let live = !key.marked;
        Self {
            shapes: (0..1 << scalar_pairs.len()).map(shape).collect(),
            rigid: (0..context.sets().len()).map(|set| rigid(key, &tensor, set, context)).collect(),
            scalar_pairs,
            constant: tensor.is_constant(),
            imaginary: live && tensor.imaginary,
            valued: live && context.has_value(name, *rank),
            rules: if live { Rules::new(key, name, *rank, &tensor, context) } else { Rules::default() },
        }
    }

    #[inline]
    pub fn is_rigid(&self, slot: usize, set: SetId) -> bool {
        self.rigid.get(set).is_none_or(|mask| mask >> slot & 1 == 1)
    }
}

impl Rules {
    fn new(key: &Key, name: &Name, rank: usize, tensor: &Tensor, context: &Context) -> Self {
        let derived = !key.derivatives.is_empty();
        let curvature = context.curvature_of(name, rank);
        let is_partial = |operator: &&Name| context.commutes(operator);
        let partials = key.derivatives.iter().rev().take_while(is_partial).count();
        let depends = match &tensor.dependence {
            Dependence::Coordinates(own) if partials > 0 => Some(own.clone()),
            _ => None,
        };
        let coordinate = tensor.coordinate && partials > 0;
        let sets = if tensor.divergence_free && derived { context.sets().len() } else { 0 };
        let full_metric = context.sets().iter().position(|set| set.full_metrics.contains(name));
        Self {
            vanishes: (derived && tensor.is_constant())
                || curvature.is_some_and(|operator| context.commutes(operator))
                || (!tensor.pinned && curvature.is_some() && tensor.value.as_ref().is_some_and(|own| own.1.is_zero())),
            traceless: tensor.traceless,
            divergence: (0..sets).map(|set| divergence(key, set, context)).collect(),
            transverse_to: tensor.transverse_to.clone(),
            partials: if coordinate || depends.is_some() { partials } else { 0 },
            coordinate,
            depends,
            curvature: curvature.filter(|_| rank > 0).and_then(|operator| context.set_of_operator(operator)),
            full_metric: full_metric.filter(|_| rank == 2 && !derived),
        }
    }
}

fn cells(key: &Key, tensor: &Tensor, pairs: impl Iterator<Item = usize>, context: &Context) -> Vec<Cell> {
    let count = key.derivatives.len();
    let shifted = |cell: &Cell| Cell {
        slots: cell.slots.iter().map(|slot| slot + count).collect(),
        antisymmetric: cell.antisymmetric,
        class: cell.class + count,
    };
    let commuting = |first: usize, length: usize| Cell {
        slots: (first..first + length).collect(),
        antisymmetric: false,
        class: first,
    };
    let mut cells: Vec<Cell> = pairs.map(|first| commuting(first, 2)).collect();
    let mut first = 0;
    for run in key.derivatives.chunk_by(|a, b| a == b) {
        cells.extend((run.len() > 1 && context.commutes(&run[0])).then(|| commuting(first, run.len())));
        first += run.len();
    }
    cells.extend(tensor.symmetry.cells.iter().map(shifted));
    cells
}

fn scalar_pairs(key: &Key, context: &Context) -> Vec<usize> {
    let Some(operator) = key.derivatives.last() else { return Vec::new() };
    if context.set_of_operator(operator).is_none() || context.commutes(operator) {
        return Vec::new();
    }
    let count = key.derivatives.len();
    let outermost = count - key.derivatives.iter().rev().take_while(|own| *own == operator).count();
    (outermost..count - 1)
        .rev()
        .filter(|first| (key.arity() - first).is_multiple_of(2))
        .take(MAX_SCALAR_PAIRS)
        .collect()
}

/// The slot of a derivative that sees the metric vary is rigid too: it is kept down, where partials commute.
fn rigid(key: &Key, tensor: &Tensor, set: SetId, context: &Context) -> u64 {
    if !context.sets()[set].moves_indices() {
        return u64::MAX;
    }
    let pinned = (tensor.keeps_heights() && !context.is_cartesian(set)).then_some(key.derivatives.len());
    let first = key.derivatives.iter().position(|operator| context.blocks(operator, set)).or(pinned);
    first.map_or(0, |first| u64::MAX.checked_shl(first as u32).unwrap_or(0))
}

fn divergence(key: &Key, set: SetId, context: &Context) -> u64 {
    let count = key.derivatives.len();
    let Some(operator) = key.derivatives.last() else { return 0 };
    let suits = match context.operator(operator) {
        Some(Operator::Partial) => !context.blocks(operator, set),
        _ => context.set_of_operator(operator) == Some(set),
    };
    let run = key.derivatives.iter().rev().take_while(|own| *own == operator).count();
    let reach = if context.commutes(operator) { run } else { 1 };
    (count - reach..count).filter(|_| suits).map(|slot| 1 << slot).sum()
}
