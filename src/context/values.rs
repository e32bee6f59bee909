//! What an expression hides: declared values, indices of no set, and a metric's determinant.

use super::{Context, Names, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};

/// Which tensors `with_values` opens, and which metric moves their indices.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Opening {
    /// All, with the background metric.
    All,
    /// Those that are neither background nor one order, with the full metric if there is one.
    Whole,
}

impl Context {
    /// A plain tree with the values put in that were declared with `Equals`.
    pub fn with_values(&self, e: &Expr, opening: Opening) -> Result<Expr> {
        self.transform(e, &mut |part| {
            let Some((name, indices)) = part.as_tensor().filter(|(name, own)| self.has_value(name, own.len())) else {
                return Ok(part);
            };
            let tensor = self.tensor(name, indices.len());
            let graded = !tensor.weights.is_empty() || !tensor.perturbed.is_empty();
            if opening == Opening::Whole && (graded || self.curvature_of(name, indices.len()).is_some()) {
                return Ok(part);
            }
            let moved = |slot: &Index| {
                let (id, set) = (self.set_id(&slot.name), self.set_of(&slot.name));
                let metric = set.full_metrics.first().filter(|_| opening == Opening::Whole).or(set.metric.as_ref());
                Some((id, metric.filter(|_| !tensor.pinned)?.clone(), slot.height))
            };
            let slots = tensor.value.iter().flat_map(|(subject, _)| subject.node().own_indices());
            let mut factors = self.with_metrics(&part, slots.map(moved)).factors().to_vec();
            let value = factors.pop().and_then(|own| self.value_of(name, own.node().own_indices()));
            let Some(value) = value else { return Ok(part) };
            factors.push(self.with_values(&value, opening)?);
            Ok(self.multiply(&factors))
        })
    }

    /// Whether `Equals` was declared for this tensor, or for the curvature of which it is a trace.
    pub fn has_value(&self, name: &Name, rank: usize) -> bool {
        self.tensor(name, rank).value.is_some()
            || (rank < 4 && self.curvature_of(name, rank).is_some() && self.has_value(name, rank + 2))
    }

    /// The value that `Equals` gives a tensor at these indices.
    pub fn value_of(&self, name: &Name, indices: &[Index]) -> Option<Expr> {
        let tensor = self.tensor(name, indices.len());
        let Some((subject, value)) = &tensor.value else {
            let set = self.set_of_operator(self.curvature_of(name, indices.len())?)?;
            let dummy = Index::up(Names::of(&Expr::tensor(name, indices.to_vec())).fresh(self, set));
            return match indices {
                [] => self.value_of(name, &[dummy.clone(), dummy.flipped()]),
                [a, b] => self.value_of(name, &[dummy.clone(), a.clone(), dummy.flipped(), b.clone()]),
                _ => None,
            };
        };
        let changes: Vec<(Index, Index)> =
            subject.node().own_indices().iter().cloned().zip(indices.iter().cloned()).collect();
        let fits = |(from, to): &(Index, Index)| {
            (self.is_component(to) || self.set_id(&from.name) == self.set_id(&to.name))
                && (from.height == to.height || (!tensor.pinned && self.set_of(&from.name).moves_indices()))
        };
        changes.iter().all(fits).then(|| self.reindex(value, &changes, &mut Names::default()))
    }

    /// Refuses an index of no set, which the metric and its connection would pass over.
    pub fn expect_declared_indices(&self, e: &Expr) -> Result<()> {
        let mut stray = None;
        e.visit(&mut |part| {
            let undeclared = |index: &&Index| !self.is_component(index) && self.set_id(&index.name) == UNDECLARED;
            stray = stray.or(part.node().own_indices().iter().find(undeclared));
        });
        stray.filter(|_| self.sets.iter().any(|set| set.metric.is_some())).map_or(Ok(()), |index| {
            Err(Error::indices(format!("the index `{}` is not declared, so the metric does not act on it", index.name))
                .with_hint("use an index of the metric's set, or declare an internal one with `::Indices`"))
        })
    }

    /// Refuses `\sqrt{-g}`, in which `g` would be a scalar field that has nothing to do with the metric.
    pub fn expect_no_determinant(&self, e: &Expr) -> Result<()> {
        let root = |part: &Expr| match part.node() {
            Node::Power { base, exponent } if exponent.as_number().is_some_and(|own| !own.is_integer()) => {
                matches!(base.split_coefficient().1, [only] if only.as_symbol().is_some_and(|name| self.is_metric(name)))
            }
            _ => false,
        };
        if !e.any(&root) {
            return Ok(());
        }
        Err(Error::algebra("a metric's name without indices is a scalar of its own, not the determinant")
            .with_hint("`euler_lagrange` supplies the volume element itself, and `gr::expand` calls it `Vol`"))
    }
}
