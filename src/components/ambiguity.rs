//! Expressions that a reader could take in two ways on a given spacetime.

use super::evaluator::Evaluator;
use super::geometry::Object;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};
use crate::scalar::mentions;

/// Greek letters that are in common use both as indices and as coordinates.
const DOUBTFUL: [&str; 9] = [r"\mu", r"\nu", r"\rho", r"\sigma", r"\alpha", r"\beta", r"\gamma", r"\lambda", r"\tau"];

impl Evaluator {
    /// Refuses an expression that could be read in two ways on this spacetime.
    pub fn expect_unambiguous(&self, e: &Expr) -> Result<()> {
        let Some(own) = &self.metric else { return Ok(()) };
        if self.given.uses_r && !self.given.has(&"R".into(), 0) && mentions(e, &"R".into()) {
            return Err(Error::algebra("`R` is ambiguous: it is a symbol of this spacetime, and the Ricci scalar")
                .with_hint(r"rename the symbol, or write the Ricci scalar as `R^{\mu}_{\mu}`"));
        }
        let mut doubtful = None;
        e.visit(&mut |part| doubtful = doubtful.take().or_else(|| self.coordinate_as_dummy(part)));
        if let Some(name) = doubtful {
            return Err(Error::indices(format!("`{name}` is a coordinate, but here it looks like a summed index"))
                .with_hint("use another letter for the sum; to get a component, use `get_component`"));
        }
        let set = self.context.sets().iter().find(|set| set.full_metrics.contains(own));
        let Some(background) = set.and_then(|set| set.metric.as_ref()).filter(|name| !self.given.has(name, 2)) else {
            return Ok(());
        };
        let uses = |test: &dyn Fn(&Name, &[Index]) -> bool| {
            e.any(&|part| part.as_tensor().is_some_and(|(name, indices)| test(name, indices)))
        };
        let unmixed = |indices: &[Index]| matches!(indices, [a, b] if a.height == b.height);
        let of_background = uses(&|name, indices| {
            (name == background && unmixed(indices)) || self.context.curvature_of(name, indices.len()).is_some()
        });
        let of_full = uses(&|name, indices| {
            (name == own && unmixed(indices))
                || (Object::named(name, indices.len()).is_some() && !self.given.has(name, indices.len()))
        });
        if of_background && (of_full || self.arithmetic.order() > 0) {
            return Err(Error::algebra(format!(
                "it is ambiguous whether this spacetime is the full metric `{own}` or its background `{background}`"
            ))
            .with_hint(format!("give `{background}` components of its own")));
        }
        Ok(())
    }

    /// A coordinate with the name of a common index that stands once up and once down among true dummies.
    fn coordinate_as_dummy(&self, term: &Expr) -> Option<Name> {
        if !matches!(term.node(), Node::Product(_) | Node::Tensor { .. } | Node::Derivative { .. }) {
            return None;
        }
        let mut indices: Vec<&Index> = Vec::new();
        for factor in term.factors() {
            let (derivatives, core) = factor.peel_derivatives();
            indices.extend(derivatives.into_iter().map(|(_, index)| index).chain(core.node().own_indices()));
        }
        let (components, others): (Vec<&Index>, Vec<&Index>) =
            indices.into_iter().partition(|index| self.context.is_component(index));
        let paired = |index: &&&Index| {
            let same: Vec<_> = components.iter().filter(|other| other.name == index.name).collect();
            DOUBTFUL.contains(&index.name.as_str()) && matches!(same[..], [a, b] if a.height != b.height)
        };
        components.iter().find(paired).filter(|_| !others.is_empty()).map(|index| index.name.clone())
    }
}
