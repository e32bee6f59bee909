//! Reading a definition: which of its tensors have series, and where the full metric moves an index.

use super::Series;
use crate::context::{Context, SetId};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};

/// A definition in which every tensor with a series stands at heights that the background metric can reach.
pub(super) struct Resolved {
    pub tree: Expr,
    /// The series that occur.
    pub parts: Vec<Series>,
}

/// Whether `tensor` is `subject` at some indices. A full metric is another object at other heights.
pub(super) fn is_instance(context: &Context, tensor: &Expr, subject: &Expr) -> bool {
    let (Some((name, indices)), Some((own, slots))) = (tensor.as_tensor(), subject.as_tensor()) else { return false };
    let level = || indices.iter().zip(slots).all(|(a, b)| a.height == b.height);
    name == own && indices.len() == slots.len() && (level() || !context.tensor(name, slots.len()).pinned)
}

fn full_metric(context: &Context, set: SetId) -> Result<Option<&Name>> {
    match &context.sets()[set].full_metrics[..] {
        [first, second, ..] => Err(Error::algebra(format!("either `{first}` or `{second}` could move an index here"))
            .with_hint("write the metric out")),
        only => Ok(only.first()),
    }
}

/// `e` with each of the `subjects` at its own heights and each derivative's index down, by the full metric.
pub(crate) fn at_heights_of(context: &Context, e: &Expr, subjects: &[Expr]) -> Result<Expr> {
    context.transform(e, &mut |part| {
        let slots: Vec<(SetId, Height)> = match part.node() {
            Node::Derivative { index, .. } if context.is_component(index) => {
                let set = context.sets().iter().position(|set| !set.full_metrics.is_empty());
                set.map(|set| (set, Height::Down)).into_iter().collect()
            }
            Node::Derivative { index, .. } => vec![(context.set_id(&index.name), Height::Down)],
            _ => match subjects.iter().find(|subject| is_instance(context, &part, subject)) {
                Some(subject) => slots_of(context, &part, subject)?,
                None => return Ok(part),
            },
        };
        let moved = |((set, height), index): ((SetId, Height), &Index)| match index.height == height {
            true => Ok(None),
            false => Ok(full_metric(context, set)?.map(|metric| (set, metric.clone(), height))),
        };
        let wanted = slots.into_iter().zip(part.node().own_indices()).map(moved).collect::<Result<Vec<_>>>()?;
        Ok(context.with_metrics(&part, wanted))
    })
}

/// The sets and heights of a subject's slots, if a metric can take `tensor` there.
fn slots_of(context: &Context, tensor: &Expr, subject: &Expr) -> Result<Vec<(SetId, Height)>> {
    let slot = |(index, own): (&Index, &Index)| {
        let set = context.set_id(&own.name);
        let why = match () {
            _ if !context.is_component(index) && context.set_id(&index.name) != set => "the indices are of other sets",
            _ if index.height != own.height && !context.sets()[set].moves_indices() => "no metric moves its indices",
            _ => return Ok((set, own.height)),
        };
        Err(Error::indices(format!("the series of `{subject:?}` does not give that of `{tensor:?}`: {why}")))
    };
    tensor.node().own_indices().iter().zip(subject.node().own_indices()).map(slot).collect()
}

/// The series of a full metric, among the parts or theirs.
fn metric_among(context: &Context, tensor: &Expr, parts: &[Series]) -> Option<Series> {
    let mut pending: Vec<&Series> = parts.iter().collect();
    let mut next = 0;
    while let Some(&series) = pending.get(next) {
        if is_instance(context, tensor, &series.lhs) {
            return Some(series.clone());
        }
        for part in &series.parts {
            if !pending.iter().any(|known| known.is(part)) {
                pending.push(part);
            }
        }
        next += 1;
    }
    None
}

/// A tree that `resolve` gave before, with its series again.
pub(super) fn already_explicit(context: &Context, tree: &Expr, given: &[Series]) -> Resolved {
    let mut parts = given.to_vec();
    tree.visit(&mut |tensor| {
        let pinned = tensor.as_tensor().is_some_and(|(name, indices)| context.tensor(name, indices.len()).pinned);
        if pinned && !parts.iter().any(|part| is_instance(context, tensor, &part.lhs)) {
            parts.extend(metric_among(context, tensor, given));
        }
    });
    Resolved { tree: tree.clone(), parts }
}

pub(super) fn resolve(
    context: &Context,
    lhs: &Expr,
    definition: &Expr,
    given: &[Series],
    label: &Name,
    order: usize,
) -> Result<Resolved> {
    if definition.has_wildcards() {
        return Err(Error::algebra("a definition cannot hold wildcards"));
    }
    for (place, part) in given.iter().enumerate() {
        let rival = |other: &Series| is_instance(context, &other.lhs, &part.lhs) && !other.is(part);
        if given[..place].iter().any(rival) {
            return Err(Error::algebra(format!("the parts hold two series of `{:?}`", part.lhs)));
        }
    }
    let subjects: Vec<Expr> = given.iter().map(|part| part.lhs.clone()).chain([lhs.clone()]).collect();
    let tree = at_heights_of(context, definition, &subjects)?;
    let (mut tensors, mut parts, mut fixed) = (Vec::new(), Vec::<Series>::new(), Vec::new());
    tree.visit(&mut |part| tensors.extend(part.as_tensor().map(|(name, indices)| (part, name, indices))));
    for (tensor, name, indices) in tensors {
        if context.is_identity(name, indices) || parts.iter().any(|part| is_instance(context, tensor, &part.lhs)) {
            continue;
        }
        let declared = context.tensor(name, indices.len());
        let direct = given.iter().find(|part| is_instance(context, tensor, &part.lhs)).cloned();
        match direct.or_else(|| declared.pinned.then(|| metric_among(context, tensor, given))?) {
            Some(part) => parts.push(fitting(part, label, order)?),
            None if is_instance(context, tensor, lhs) => {}
            None if declared.perturbed.contains(label) => return Err(missing(tensor, declared.pinned)),
            None if declared.order.is_none() && declared.weight(label) == 0 => fixed.push(tensor),
            None => {}
        }
    }
    if given.iter().any(|part| part.lhs.as_tensor().is_some_and(|own| context.metric_role(own.0, own.1).is_some())) {
        expect_one_height(context, &fixed)?;
    }
    Ok(Resolved { tree, parts })
}

fn fitting(part: Series, label: &Name, order: usize) -> Result<Series> {
    if part.label != *label {
        let message = format!("the series of `{:?}` has the label `{}`, not `{label}`", part.lhs, part.label);
        return Err(Error::algebra(message));
    }
    part.expect_order(order).map(|()| part)
}

fn missing(tensor: &Expr, metric: bool) -> Error {
    let error = Error::algebra(format!("`{tensor:?}` has a series, which is missing from the parts"));
    error.with_hint(match metric {
        true => {
            "the full metric moves the indices of a definition: pass its series, or write the background metric out"
        }
        false => "add its series to the list, or write its order 0",
    })
}

/// Once the metric is perturbed, `k_{a}` and `k^{a}` cannot both stay as they are.
fn expect_one_height(context: &Context, fixed: &[&Expr]) -> Result<()> {
    let mut seen: hashbrown::HashMap<(&Name, usize), &[Index]> = hashbrown::HashMap::new();
    for (name, indices) in fixed.iter().filter_map(|tensor| tensor.as_tensor()) {
        let first = *seen.entry((name, indices.len())).or_insert(indices);
        let differs =
            |(a, b): (&Index, &Index)| a.height != b.height && !context.set_of(&a.name).full_metrics.is_empty();
        if context.curvature_of(name, indices.len()).is_none() && first.iter().zip(indices).any(differs) {
            return Err(Error::algebra(format!(
                "`{name}` has no series and stands at two heights, so it is unclear which of them stays unperturbed"
            ))
            .with_hint("write it at one height with the metric beside it, or give it a series"));
        }
    }
    Ok(())
}
