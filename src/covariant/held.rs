//! What stays fixed while a metric varies, and the refusals of what cannot.

use crate::context::{Context, Operator, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};
use hashbrown::HashMap;

/// For each name and rank, the heights at which that tensor is held.
pub(super) type Heights = HashMap<(Name, usize), Vec<Height>>;

/// The heights of the tensors in `given`, and for the others those of their declaration, or all down.
///
/// That does not depend on how `e` is spelt. A tensor that only ever stands at other heights is refused, since its
/// writer probably means those.
pub(super) fn heights<'a>(
    context: &Context,
    e: &Expr,
    set: SetId,
    given: impl Iterator<Item = &'a Expr>,
) -> Result<Heights> {
    let of = |indices: &[Index]| indices.iter().map(|index| index.height).collect::<Vec<_>>();
    let mut heights: Heights =
        given.filter_map(Expr::as_tensor).map(|(name, own)| ((name.clone(), own.len()), of(own))).collect();
    if let Some(riemann) = context.riemann_of(set) {
        heights.insert((riemann.clone(), 2), vec![Height::Down; 2]);
        heights.insert((riemann.clone(), 4), vec![Height::Up, Height::Down, Height::Down, Height::Down]);
    }
    let in_set = |index: &Index| !context.is_component(index) && context.set_id(&index.name) == set;
    let mut tensors = Vec::new();
    e.visit(&mut |part| {
        tensors.extend(part.as_tensor().filter(|(name, own)| !own.is_empty() && !context.is_identity(name, own)))
    });
    for &(name, indices) in &tensors {
        let declared = context.tensor(name, indices.len());
        if heights.contains_key(&(name.clone(), indices.len())) || declared.keeps_heights() {
            continue;
        }
        if indices.iter().any(in_set) && declared.is_constrained() {
            return Err(Error::algebra(format!(
                "`{name}` cannot stay both fixed and traceless or transverse while the metric varies"
            ))
            .with_hint("write it out in the curvature or in free fields"));
        }
        let natural = declared.heights.clone().unwrap_or_else(|| vec![Height::Down; indices.len()]);
        let elsewhere = indices.iter().zip(&natural).any(|(index, height)| in_set(index) && index.height != *height);
        let alike =
            |(other, own): &(&Name, &[Index])| *other != name || own.len() != indices.len() || of(own) == of(indices);
        if elsewhere && tensors.iter().all(alike) {
            let written = Expr::tensor(name, indices.to_vec());
            return Err(Error::algebra(format!(
                "it is unclear at which heights `{name}` stays fixed while the metric varies"
            ))
            .with_hint(format!("say so in a third argument, such as `[${written:?}$]`")));
        }
        heights.insert((name.clone(), indices.len()), natural);
    }
    Ok(heights)
}

/// Refuses what depends on the varied metric in a way that is not known. `ruled` are the left sides of the rules.
pub(super) fn expect_known_dependence(context: &Context, e: &Expr, metric: &Expr, ruled: &[&Expr]) -> Result<()> {
    let Some((name, indices)) = metric.as_tensor() else { return Ok(()) };
    [metric, e].into_iter().try_for_each(|own| context.expect_declared_indices(own))?;
    context.expect_no_determinant(e)?;
    let Some((set, moving)) = context.metric_role(name, indices) else { return Ok(()) };
    let riemann = context.riemann_of(set).filter(|_| moving);
    if let Some(riemann) = riemann.filter(|riemann| context.has_value(riemann, 0)) {
        return Err(Error::algebra(format!("the metric cannot be varied once `{riemann}` has a declared value"))
            .with_hint("vary first, and restrict the background afterwards"));
    }
    let mut refusal = None;
    e.visit(&mut |part| match part.node() {
        Node::Derivative { operator, .. } if context.operator(operator) == Some(&Operator::Generic) => {
            refusal = Some(
                Error::declaration(format!("`{operator}` is tied to no metric, so its variation is not known"))
                    .with_hint(format!("declare `{operator}{{#}}::CovariantDerivative(metric={name})`")),
            );
        }
        Node::Tensor { name: own, indices } if ruled.iter().all(|lhs| lhs.leaf() != part.leaf()) => {
            let tensor = context.tensor(own, indices.len());
            let geometric = tensor.pinned || riemann.is_some_and(|riemann| riemann.stem() == own.as_str());
            if !tensor.perturbed.is_empty() && (geometric || !moving) {
                refusal = Some(
                    Error::algebra(format!("`{own}` has a series, and its variation with `{name}` is not known"))
                        .with_hint(
                            "write the expression in the first metric declared and its curvature, or use `gr::expand`",
                        ),
                );
            }
        }
        _ => {}
    });
    refusal.map_or(Ok(()), Err)
}
