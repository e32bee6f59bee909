//! Putting an expression at other indices, with the metric where a height changes.

use super::{Context, Names, Position, SetId};
use crate::expr::{Expr, Height, Index, Name, Node};

impl Context {
    /// Whether heights mean nothing in this set.
    pub fn is_cartesian(&self, set: SetId) -> bool {
        self.sets[set].position == Position::Free && self.sets[set].metric.is_none()
    }

    /// Whether the operator sees the metric of the set vary, so that heights under it cannot change.
    pub fn blocks(&self, operator: &str, set: SetId) -> bool {
        self.sets[set].metric.as_ref().is_some_and(|metric| !self.preserves(operator, metric))
    }

    /// Whether the operator sees the metric of any set vary.
    pub fn blocks_any(&self, operator: &str) -> bool {
        (0..self.sets.len()).any(|set| self.blocks(operator, set))
    }

    /// `e` with each free index replaced by another, and with no dummy in `taken`.
    ///
    /// A height may change only in a set that moves indices.
    pub fn reindex(&self, e: &Expr, changes: &[(Index, Index)], taken: &mut Names) -> Expr {
        let mut moved = e.clone();
        for (from, to) in changes.iter().filter(|(from, to)| from.height != to.height) {
            let spare = Names::of(&moved).fresh_like(self, &from.name);
            moved = self.moved(&moved, &from.at(to.height), &spare);
        }
        let renames: Vec<(Name, Index)> = changes.iter().map(|(from, to)| (from.name.clone(), to.clone())).collect();
        self.instantiate(&moved, &renames, taken)
    }

    /// `e` with its free index of this name at the height of `index`. `spare` is an unused name.
    fn moved(&self, e: &Expr, index: &Index, spare: &Name) -> Expr {
        let set = self.set_id(&index.name);
        let is_it = |own: &Index| own.name == index.name && !own.component;
        let mut present = false;
        e.visit_indices(&mut |own| present |= is_it(own) && own.height != index.height);
        if !present {
            return e.clone();
        }
        let flip = |own: &Index| if is_it(own) { index.clone() } else { own.clone() };
        let with_metric = || {
            let dummy = Index::new(spare, index.height);
            let inner = e.map_indices(&mut |own| if is_it(own) { dummy.flipped() } else { own.clone() });
            Expr::product([self.identity(set, index.clone(), dummy), inner])
        };
        match e.node() {
            Node::Sum(terms) => Expr::sum(terms.iter().map(|term| self.moved(term, index, spare))),
            Node::Product(factors) => Expr::product(factors.iter().map(|factor| self.moved(factor, index, spare))),
            Node::Derivative { operator, index: own, argument } if !is_it(own) => {
                if self.blocks(operator, set) {
                    return with_metric();
                }
                Expr::derivative(operator, own.clone(), self.moved(argument, index, spare))
            }
            Node::Tensor { name, indices } if self.is_identity(name, indices) => {
                self.identity(set, flip(&indices[0]), flip(&indices[1]))
            }
            Node::Tensor { name, indices } if self.tensor(name, indices.len()).keeps_heights() => with_metric(),
            _ => e.map_indices(&mut { flip }),
        }
    }

    /// Whether this is a Kronecker delta or the metric that moves its indices.
    pub fn is_identity(&self, name: &Name, indices: &[Index]) -> bool {
        self.is_delta(name, indices) || self.metric_role(name, indices).is_some_and(|(_, moving)| moving)
    }

    /// The index set on whose metric a covariant derivative is built.
    pub fn set_of_operator(&self, operator: &str) -> Option<SetId> {
        let super::Operator::Covariant { metric, .. } = self.operator(operator)? else { return None };
        self.sets.iter().position(|set| set.metric.as_ref() == Some(metric))
    }

    /// The name of the curvature of a set's metric.
    pub fn riemann_of(&self, set: SetId) -> Option<&Name> {
        match self.operator(self.covariant_derivative(set)?)? {
            super::Operator::Covariant { riemann, .. } => riemann.as_ref(),
            _ => None,
        }
    }

    /// A tensor, or a derivative, with its own indices brought to other heights by explicit metrics. For each index,
    /// `wanted` may give a set, the name of a metric and a height.
    pub fn with_metrics(&self, e: &Expr, wanted: impl IntoIterator<Item = Option<(SetId, Name, Height)>>) -> Expr {
        let (mut names, mut indices, mut factors) = (None, e.node().own_indices().to_vec(), Vec::new());
        for (index, wanted) in indices.iter_mut().zip(wanted) {
            if let Some((set, metric, height)) = wanted.filter(|wanted| wanted.2 != index.height) {
                let dummy = Index::new(names.get_or_insert_with(|| Names::of(e)).fresh(self, set), height);
                factors.push(Expr::tensor(metric, vec![std::mem::replace(index, dummy.clone()), dummy.flipped()]));
            }
        }
        if factors.is_empty() {
            e.clone()
        } else {
            Expr::product(factors.into_iter().chain([e.with_own_indices(indices)]))
        }
    }

    /// The covariant derivative of a set's metric.
    pub fn covariant_derivative(&self, set: SetId) -> Option<&Name> {
        self.operators.iter().map(|(name, _)| name).find(|name| self.set_of_operator(name) == Some(set))
    }
}
