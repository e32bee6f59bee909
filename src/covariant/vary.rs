//! The first variation.
//!
//! When the metric that moves indices varies, so does everything that hides it: heights, the covariant derivative and
//! the curvature. Each other tensor is then held fixed, or varied by its rule, at one pattern of heights.

use super::connection::on_indices;
use super::held::{self, Heights, expect_known_dependence};
use crate::algorithms::TensorRules;
use crate::context::{Context, Names, Position, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node, Rational};
use crate::normal::Algebra;
use std::sync::Arc;

struct Variation {
    context: Arc<Context>,
    rules: TensorRules,
    /// The left side of the rule for a metric that moves indices, and its set.
    metric: Option<(Expr, SetId)>,
}

/// `held` lists tensors at the heights at which they stay fixed while the metric varies.
pub(crate) fn vary(algebra: &mut Algebra, e: &Expr, rules: &[Expr], held: &[Expr]) -> Result<Expr> {
    let (context, rules) = (algebra.context().clone(), TensorRules::new(algebra, rules)?);
    let metrics: Vec<(Expr, SetId)> =
        rules.patterns().filter_map(|own| Some((own.clone(), moving_metric(&context, own)?))).collect();
    if metrics.len() > 1 {
        return Err(Error::algebra("only one rule can vary a metric").with_hint("the variation of its inverse follows"));
    }
    let variation = Variation { context: context.clone(), rules, metric: metrics.into_iter().next() };
    e.map_values(&mut |value| {
        let mut tree = algebra.explicit(value)?;
        let ruled: Vec<&Expr> = variation.rules.patterns().collect();
        for metric in
            ruled.iter().filter(|lhs| lhs.leaf().is_some_and(|(name, rank)| rank == 2 && context.is_metric(name)))
        {
            expect_known_dependence(&context, &tree, metric, &ruled)?;
        }
        if let Some((_, set)) = variation.metric {
            let heights = held::heights(&context, &tree, set, held.iter().chain(ruled))?;
            // A pair of equal heights hides a metric.
            if context.sets()[set].position == Position::Free {
                tree = algebra.normal(&tree).and_then(|view| algebra.spell(&view))?;
            }
            tree = context.transform(&tree, &mut |part| with_metrics(&context, set, &heights, part))?;
        }
        let varied = variation.of(algebra, &tree)?;
        algebra.simplify(&varied)
    })
}

pub(super) fn moving_metric(context: &Context, tensor: &Expr) -> Option<SetId> {
    let (name, indices) = tensor.as_tensor().filter(|(name, indices)| !context.is_delta(name, indices))?;
    context.metric_role(name, indices).filter(|(_, moving)| *moving).map(|(set, _)| set)
}

/// A tensor at the heights at which it is held, or a derivative with its index down, times the metrics that move them.
fn with_metrics(context: &Context, set: SetId, heights: &Heights, e: Expr) -> Result<Expr> {
    let wanted = match e.node() {
        Node::Derivative { .. } => &[Height::Down][..],
        Node::Tensor { name, indices } => match heights.get(&(name.clone(), indices.len())) {
            Some(heights)
                if !context.is_identity(name, indices) && !context.tensor(name, indices.len()).keeps_heights() =>
            {
                heights
            }
            _ => return Ok(e),
        },
        _ => return Ok(e),
    };
    let moved = |(index, &height): (&Index, &Height)| {
        let metric = context.sets()[set].metric.clone()?;
        (context.is_component(index) || context.set_id(&index.name) == set).then_some((set, metric, height))
    };
    Ok(context.with_metrics(&e, e.node().own_indices().iter().zip(wanted).map(moved)))
}

impl Variation {
    fn of(&self, algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
        algebra.control().check()?;
        self.context.derivation(e, &mut |leaf| match leaf.node() {
            Node::Derivative { operator, index, argument } => {
                let inner = self.context.differentiate(operator, index, &self.of(algebra, argument)?);
                // The partial derivative of a constant metric is its covariant one.
                let own = |set: SetId| match self.context.set_of_operator(operator) {
                    Some(own) => own == set,
                    None => !self.context.blocks(operator, set) && self.context.set_id(&index.name) == set,
                };
                let Some((_, set)) = self.metric.as_ref().filter(|(_, set)| own(*set)) else { return Ok(inner) };
                let mut matrix = |up: &Index, down: &Index| self.connection(algebra, operator, [up, index, down]);
                Ok(Expr::sum([
                    inner,
                    on_indices(&self.context, argument, *set, std::slice::from_ref(index), &mut matrix)?,
                ]))
            }
            Node::Tensor { name, indices } => self.of_tensor(algebra, leaf, name, indices),
            _ => Err(Error::algebra("only an expression can be varied")),
        })
    }

    fn of_tensor(&self, algebra: &mut Algebra, e: &Expr, name: &Name, indices: &[Index]) -> Result<Expr> {
        let context = &self.context;
        if context.is_delta(name, indices) {
            return Ok(Expr::zero());
        }
        if let (Some((_, set)), [a, b]) = (&self.metric, indices)
            && moving_metric(context, e) == Some(*set)
        {
            return Ok(self.of_metric(algebra, a, b)?.scaled(&if a.is_up() { -1 } else { 1 }.into()));
        }
        if let Some(value) = self.rules.apply(algebra, e)? {
            return Ok(value);
        }
        if let (Some((_, set)), Some(operator)) = (&self.metric, context.curvature_of(name, indices.len()))
            && context.set_of_operator(operator) == Some(*set)
        {
            return self.of_curvature(algebra, operator, *set, name, indices);
        }
        // A rule for one component leaves the others alone, and one for other heights must not.
        let reaches = |own: &Expr| {
            let apart = |(a, b): (&Index, &Index)| match (context.is_component(a), context.is_component(b)) {
                (true, both) => both && a.name != b.name,
                (false, false) => context.set_id(&a.name) != context.set_id(&b.name),
                (false, true) => false,
            };
            own.leaf() == e.leaf() && !own.node().own_indices().iter().zip(indices).any(apart)
        };
        match (self.rules.patterns().find(|own| reaches(own)), context.metric_role(name, indices), indices) {
            (None, ..) => Ok(Expr::zero()),
            (Some(own), Some((set, false)), [a, b])
                if own.node().own_indices().iter().all(|index| index.height != a.height) =>
            {
                let mut names = Names::of(e);
                let [c, d] = [(); 2].map(|()| Index::new(names.fresh(context, set), a.height));
                let inverse = self.of_tensor_at(algebra, name, vec![c.flipped(), d.flipped()])?;
                let [left, right] = [vec![a.clone(), c], vec![d, b.clone()]].map(|own| Expr::tensor(name, own));
                Ok(context.multiply(&[(-1).into(), left, inverse, right]))
            }
            (Some(own), ..) => {
                Err(Error::algebra(format!("the rule for `{own:?}` does not give the variation of `{e:?}`")))
            }
        }
    }

    fn of_tensor_at(&self, algebra: &mut Algebra, name: &Name, indices: Vec<Index>) -> Result<Expr> {
        let value = self.rules.apply(algebra, &Expr::tensor(name, indices))?;
        value.ok_or_else(|| Error::algebra(format!("the rule for `{name}` must be for all its components")))
    }

    /// The variation of the lower metric, with its indices then moved to these.
    fn of_metric(&self, algebra: &mut Algebra, a: &Index, b: &Index) -> Result<Expr> {
        let Some(((name, [own, _]), set)) = self.metric.as_ref().and_then(|(lhs, set)| Some((lhs.as_tensor()?, *set)))
        else {
            return Ok(Expr::zero());
        };
        let mut names = Names::default();
        let [c, d] = [(); 2].map(|()| Index::new(names.fresh(&self.context, set), own.height));
        let value = self.of_tensor_at(algebra, name, vec![c.clone(), d.clone()])?;
        let value = self.context.reindex(&value, &[(c, a.clone()), (d, b.clone())], &mut Names::default());
        Ok(if own.is_up() { value.negated() } else { value })
    }

    /// The variation of `\Gamma^{a}_{b c}`.
    fn connection(&self, algebra: &mut Algebra, operator: &Name, [a, b, c]: [&Index; 3]) -> Result<Expr> {
        let mut slope = |along: &Index, x: &Index, y: &Index| -> Result<Expr> {
            Ok(self.context.differentiate(operator, along, &self.of_metric(algebra, x, y)?))
        };
        let sum = Expr::sum([slope(b, a, c)?, slope(c, a, b)?, slope(a, b, c)?.negated()]);
        Ok(sum.scaled(&Rational::new(1, 2)))
    }

    fn of_curvature(
        &self,
        algebra: &mut Algebra,
        operator: &Name,
        set: SetId,
        name: &Name,
        indices: &[Index],
    ) -> Result<Expr> {
        let (context, mut names) = (&self.context, Names::of(&Expr::tensor(name, indices.to_vec())));
        let [p, q] = [(); 2].map(|()| Index::up(names.fresh(context, set)));
        match indices {
            [a, b, c, d] => {
                let mut slope = |along: &Index, other: &Index| -> Result<Expr> {
                    Ok(context.differentiate(operator, along, &self.connection(algebra, operator, [a, other, b])?))
                };
                Ok(slope(c, d)?.minus(&slope(d, c)?))
            }
            [b, d] => self.of(algebra, &Expr::tensor(name, vec![p.clone(), b.clone(), p.flipped(), d.clone()])),
            _ => {
                let ricci = Expr::tensor(name, vec![p.flipped(), q.flipped()]);
                self.of(algebra, &Expr::product([context.identity(set, p, q), ricci]))
            }
        }
    }
}
