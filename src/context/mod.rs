//! What has been declared: index sets, tensors, symmetries, metrics, derivatives and weights.

mod calculus;
mod check;
mod declare;
mod dummies;
mod heights;
mod property;
mod query;
mod symmetry;
mod values;

pub(crate) use dummies::Names;
pub(crate) use property::{Declaration, Position, Property};
pub(crate) use symmetry::{Cell, Symmetry, is_odd, permutation};
pub(crate) use values::Opening;

use crate::expr::{Expr, Height, Index, Name, Node};
use hashbrown::HashMap;
use std::sync::Arc;

/// The position of an index set in its context.
pub(crate) type SetId = usize;

/// The set of all index names that were never declared. It has no metric and no dimension.
pub(crate) const UNDECLARED: SetId = 0;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct IndexSet {
    pub name: Option<Name>,
    /// The declared names. Each also stands for itself with a number appended.
    pub names: Vec<Name>,
    pub position: Position,
    /// First and last value, from `Integer(first..last)`.
    pub range: Option<(Expr, Expr)>,
    /// The coordinates that the indices run over, from `values={t, x}`.
    pub values: Vec<Name>,
    /// The metric that moves indices: the first one declared.
    pub metric: Option<Name>,
    /// Further metrics, such as the full `g` beside the background's. Their indices are never moved.
    pub full_metrics: Vec<Name>,
    /// The name under which the Kronecker delta prints.
    pub delta: Option<Name>,
}

impl IndexSet {
    pub fn dimension(&self) -> Option<Expr> {
        match &self.range {
            Some((first, last)) => Some(Expr::sum([last.minus(first), Expr::one()])),
            None => (!self.values.is_empty()).then(|| (self.values.len() as i64).into()),
        }
    }

    /// Whether this names one of its metrics, moving or full.
    pub fn has_metric(&self, name: &Name) -> bool {
        self.metric.as_ref() == Some(name) || self.full_metrics.contains(name)
    }

    /// Whether an index of this set can change height.
    pub fn moves_indices(&self) -> bool {
        self.metric.is_some() || self.position == Position::Free
    }
}

/// What a tensor varies with.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) enum Dependence {
    /// Every coordinate.
    #[default]
    Field,
    /// Nothing: each of its derivatives is zero.
    Constant,
    /// These coordinates only.
    Coordinates(Vec<Name>),
}

/// The place of a symbol in a series: `T2_{a b}` is order 2 of `T_{a b}`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Order {
    pub of: Name,
    pub order: usize,
    /// The index heights at which the series was made.
    pub heights: Vec<Height>,
}

/// All that is declared about one name at one rank. It holds at every index height.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tensor {
    pub symmetry: Symmetry,
    /// Young tableaux, each as its columns of slots, whose cyclic identities hold too.
    pub tableaux: Vec<Vec<Vec<usize>>>,
    pub dependence: Dependence,
    pub traceless: bool,
    /// Whether its divergence vanishes.
    pub divergence_free: bool,
    /// Tensors, by name and rank, with which any contraction vanishes.
    pub transverse_to: Vec<(Name, usize)>,
    /// Weight by label.
    pub weights: Vec<(Name, i64)>,
    pub latex: Option<String>,
    /// A coordinate at rank 0; the position vector at rank 1.
    pub coordinate: bool,
    pub imaginary: bool,
    pub kronecker: bool,
    /// Whether other index heights are other objects: true of a full metric and of its orders.
    pub pinned: bool,
    pub order: Option<Order>,
    /// The labels under which it has been given a series.
    pub perturbed: Vec<Name>,
    /// A tensor with distinct indices and the value that replaces it in every normal form.
    pub value: Option<(Expr, Expr)>,
    /// The index heights of its first declaration.
    pub heights: Option<Vec<Height>>,
}

impl Tensor {
    pub fn weight(&self, label: &str) -> i64 {
        self.weights.iter().find(|(name, _)| name.as_str() == label).map_or(0, |&(_, value)| value)
    }

    /// Whether a metric that meets it stays a factor of its own. `\delta_{a b}` is not the metric.
    pub fn keeps_heights(&self) -> bool {
        self.pinned || self.kronecker
    }

    /// Whether it is traceless or transverse, which are conditions that involve the metric.
    pub fn is_constrained(&self) -> bool {
        self.traceless || self.divergence_free || !self.transverse_to.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.dependence == Dependence::Constant
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Operator {
    Partial,
    /// Linear and obeying the product rule; nothing else is known.
    Generic,
    /// The Levi-Civita derivative of `metric`. `riemann` names its curvature at ranks 4, 2 and 0.
    Covariant {
        metric: Name,
        riemann: Option<Name>,
    },
}

/// The declarations of one session.
#[derive(Clone, Debug)]
pub(crate) struct Context {
    sets: Vec<IndexSet>,
    set_by_name: HashMap<Name, SetId>,
    /// By name, then by rank.
    tensors: HashMap<Name, Vec<(usize, Arc<Tensor>)>>,
    /// Properties declared on `name{#}`, which hold at every rank.
    every_rank: HashMap<Name, Vec<Property>>,
    operators: Vec<(Name, Operator)>,
    imaginary_unit: Option<Name>,
    log: Vec<Declaration>,
    nothing: Arc<Tensor>,
}

impl Default for Context {
    /// `\partial` and `\nabla` are derivatives from the start, so that neither is ever taken for a tensor, and
    /// `\delta` with two indices is Kronecker's, as which results may print it.
    fn default() -> Self {
        let delta = Tensor { kronecker: true, symmetry: Symmetry::total(2, false), ..Tensor::default() };
        Self {
            sets: vec![IndexSet { position: Position::Fixed, ..IndexSet::default() }],
            set_by_name: HashMap::new(),
            tensors: HashMap::from([(r"\delta".into(), vec![(2, Arc::new(delta))])]),
            every_rank: HashMap::new(),
            operators: vec![(r"\partial".into(), Operator::Partial), (r"\nabla".into(), Operator::Generic)],
            imaginary_unit: None,
            log: Vec::new(),
            nothing: Arc::default(),
        }
    }
}

impl Context {
    /// Every declaration that changed something, in order. Replaying them rebuilds this context.
    pub fn declarations(&self) -> &[Declaration] {
        &self.log
    }

    pub fn sets(&self) -> &[IndexSet] {
        &self.sets
    }

    pub fn set_id(&self, index: &Name) -> SetId {
        let known = |name: &str| self.set_by_name.get(name).copied();
        let stem = index.stem();
        known(index)
            .or_else(|| (stem.len() < index.len()).then(|| known(stem).or_else(|| known(&format!("{stem}#"))))?)
            .unwrap_or(UNDECLARED)
    }

    pub fn set_of(&self, index: &Name) -> &IndexSet {
        &self.sets[self.set_id(index)]
    }

    pub fn is_coordinate(&self, name: &str) -> bool {
        self.tensor(name, 0).coordinate
    }

    /// The index that `name` means now: a component if it is a number or a coordinate.
    pub fn index(&self, name: Name, height: Height) -> Index {
        Index { component: name.stem().is_empty() || self.is_coordinate(&name), name, height }
    }

    /// Whether an index picks one component instead of running over its set.
    pub fn is_component(&self, index: &Index) -> bool {
        index.component || (self.set_id(&index.name) == UNDECLARED && self.is_coordinate(&index.name))
    }

    pub fn tensor(&self, name: &str, rank: usize) -> Arc<Tensor> {
        let ranks = self.tensors.get(name).map_or(&[][..], Vec::as_slice);
        if let Some((_, tensor)) = ranks.iter().find(|(known, _)| *known == rank) {
            return tensor.clone();
        }
        match self.every_rank.get(name) {
            Some(properties) => Arc::new(Tensor::with_all(properties, rank)),
            None => self.nothing.clone(),
        }
    }

    pub fn operator(&self, name: &str) -> Option<&Operator> {
        self.operators.iter().find(|(known, _)| known.as_str() == name).map(|(_, operator)| operator)
    }

    pub fn operators(&self) -> &[(Name, Operator)] {
        &self.operators
    }

    /// Whether anything has a weight under this label.
    pub fn has_label(&self, label: &Name) -> bool {
        self.log.iter().any(|declaration| match &declaration.property {
            Property::Weight { label: own, .. } | Property::Perturbation { label: own, .. } => own == label,
            _ => false,
        })
    }

    /// The first name declared `ImaginaryI`.
    pub fn imaginary_unit(&self) -> Option<&Name> {
        self.imaginary_unit.as_ref()
    }

    /// Whether derivatives by this operator commute on every tensor.
    pub fn commutes(&self, operator: &str) -> bool {
        match self.operator(operator) {
            Some(Operator::Partial) => true,
            Some(Operator::Covariant { metric, .. }) => self.tensor(metric, 2).is_constant(),
            _ => false,
        }
    }

    /// Whether the derivative of a metric vanishes, so that it passes through the operator.
    pub fn preserves(&self, operator: &str, metric: &Name) -> bool {
        match self.operator(operator) {
            Some(Operator::Covariant { metric: own, .. }) if own == metric => true,
            _ => self.tensor(metric, 2).is_constant(),
        }
    }

    /// Whether an index of this set can change height inside a derivative, from the outside.
    pub fn moves_through(&self, set: SetId, operator: &str) -> bool {
        let set = &self.sets[set];
        set.metric.as_ref().map_or(set.position == Position::Free, |metric| self.preserves(operator, metric))
    }

    /// The covariant derivative whose Riemann tensor, Ricci tensor or Ricci scalar this is.
    pub fn curvature_of(&self, name: &Name, rank: usize) -> Option<&Name> {
        let owns =
            |operator: &Operator| matches!(operator, Operator::Covariant { riemann: Some(own), .. } if own == name);
        self.operators.iter().find(|(_, operator)| matches!(rank, 0 | 2 | 4) && owns(operator)).map(|(name, _)| name)
    }

    /// The index set of a tensor's abstract indices, if they are all in one.
    pub fn common_set(&self, indices: &[Index]) -> Option<SetId> {
        let mut sets = indices.iter().filter(|index| !self.is_component(index)).map(|index| self.set_id(&index.name));
        let first = sets.next()?;
        sets.all(|set| set == first).then_some(first)
    }

    /// The set for whose indices `name` with these indices is a metric, and whether it is the one that moves them.
    pub fn metric_role(&self, name: &Name, indices: &[Index]) -> Option<(SetId, bool)> {
        let role = |id: SetId| {
            let moving = self.sets[id].metric.as_ref() == Some(name);
            (moving || self.sets[id].full_metrics.contains(name)).then_some((id, moving))
        };
        match indices {
            [a, b] if self.is_component(a) && self.is_component(b) => (0..self.sets.len()).find_map(role),
            [_, _] => role(self.common_set(indices)?),
            _ => None,
        }
    }

    /// Whether any set has a metric of this name.
    pub fn is_metric(&self, name: &Name) -> bool {
        self.sets.iter().any(|set| set.has_metric(name))
    }

    /// Whether this is a Kronecker delta: a declared one, or a metric with one index up and one down.
    pub fn is_delta(&self, name: &Name, indices: &[Index]) -> bool {
        let [a, b] = indices else { return false };
        let one_set = self.common_set(indices);
        let free = one_set.is_some_and(|set| self.sets[set].position == Position::Free);
        let declared =
            self.tensor(name, 2).kronecker && (one_set.is_some() || (self.is_component(a) && self.is_component(b)));
        if a.height == b.height { declared && free } else { declared || self.metric_role(name, indices).is_some() }
    }

    /// The tensor that turns an index into another: the set's metric, or a delta where the heights differ.
    pub fn identity(&self, set: SetId, a: Index, b: Index) -> Expr {
        let set = &self.sets[set];
        let (first, second) = if a.height == b.height { (&set.metric, &set.delta) } else { (&set.delta, &set.metric) };
        Expr::tensor(first.clone().or_else(|| second.clone()).unwrap_or_else(|| r"\delta".into()), vec![a, b])
    }

    /// Whether the derivative of `e` by `operator` along `index` vanishes by declaration alone.
    pub fn is_constant_for(&self, e: &Expr, operator: &Name, index: &Index) -> bool {
        match e.node() {
            Node::Tensor { name, indices } => {
                let tensor = self.tensor(name, indices.len());
                let along_coordinate = self.operator(operator) == Some(&Operator::Partial)
                    && self.is_component(index)
                    && self.is_coordinate(&index.name)
                    && !index.is_up();
                match &tensor.dependence {
                    Dependence::Constant => true,
                    Dependence::Coordinates(own) if along_coordinate && !own.contains(&index.name) => true,
                    _ if tensor.coordinate && indices.is_empty() => along_coordinate && index.name != *name,
                    _ => {
                        self.is_delta(name, indices)
                            || (self.metric_role(name, indices).is_some() && self.preserves(operator, name))
                    }
                }
            }
            Node::Derivative { operator: inner, index: own, argument } => {
                let (derivatives, core) = e.peel_derivatives();
                let commute = derivatives.iter().all(|(inner, own)| *inner == operator && !own.is_up());
                self.is_constant_for(argument, inner, own)
                    || (commute && self.commutes(operator) && self.is_constant_for(core, operator, index))
            }
            Node::Packed(_) => false,
            _ => !e.has_wildcards() && e.node().children().all(|child| self.is_constant_for(child, operator, index)),
        }
    }
}
