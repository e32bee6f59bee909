//! The weight of an expression, and its part of one weight.

use super::expansion::Expansion;
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node, View};
use crate::normal::Algebra;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// The weight of `e`, if it evidently has just one. A tensor that `varies` has many.
pub(super) fn homogeneous(algebra: &Algebra, e: &Expr, label: &Name, varies: &dyn Fn(&Expr) -> bool) -> Option<i64> {
    let of = |child: &Expr| homogeneous(algebra, child, label, varies);
    match e.node() {
        Node::Number(_) => Some(0),
        Node::Tensor { name, indices } => match algebra.context().tensor(name, indices.len()) {
            _ if varies(e) => None,
            tensor if tensor.weight(label) != 0 => Some(tensor.weight(label)),
            tensor => tensor.value.as_ref().map_or(Some(0), |(_, value)| of(value)),
        },
        Node::Derivative { argument, .. } => of(argument),
        Node::Product(factors) => factors.iter().try_fold(0_i64, |sum, factor| sum.checked_add(of(factor)?)),
        Node::Sum(terms) => of(&terms[0]).filter(|&first| terms[1..].iter().all(|term| of(term) == Some(first))),
        Node::Power { base, exponent } if exponent.as_number().is_some() => {
            (&exponent.split_coefficient().0 * &of(base)?.into()).to_i64()
        }
        Node::Packed(view) => algebra.samples(view).iter().all(|sample| of(sample) == Some(0)).then_some(0),
        node => node.children().all(|child| of(child) == Some(0)).then_some(0),
    }
}

/// A packed sum by weight, unless one of its factors has many.
pub(super) fn graded(algebra: &mut Algebra, view: &View, label: &Name) -> Result<Option<BTreeMap<i64, Expr>>> {
    let view = algebra.current(view)?;
    let weigh = |sample: Expr| homogeneous(algebra, &sample, label, &|_| false).map(|weight| (sample, weight));
    let weights: Option<hashbrown::HashMap<Expr, i64>> = algebra.samples(&view).into_iter().map(weigh).collect();
    let Some(weights) = weights.filter(|_| algebra.free_among(&[&view.indices]).len() == view.indices.len()) else {
        return Ok(None);
    };
    // Other indices could bring in a metric, which has no weight.
    let weight = |sample: &Expr| weights.get(sample).copied().unwrap_or(0);
    let parts =
        algebra.split(&view, weight, |sum: i64, own, exponent| sum.saturating_add(own.saturating_mul(exponent)))?;
    parts.into_iter().map(|(weight, part)| Ok((weight, algebra.present(part)?))).collect::<Result<_>>().map(Some)
}

/// The weight that all terms of `e` have, if they do.
pub(crate) fn weight(algebra: &mut Algebra, e: &Expr, label: &Name) -> Result<Option<i64>> {
    let tree = algebra.tree(e)?;
    Ok(homogeneous(algebra, &tree, label, &|_| false))
}

/// The part of `e` that has this weight. A term that has one weight is kept or dropped as it is written.
pub(crate) fn keep_weight(algebra: &mut Algebra, e: &Expr, label: &Name, weight: i64) -> Result<Expr> {
    select(algebra, e, label, weight..=weight, true)
}

/// All of `e` but the part that has this weight.
pub(crate) fn drop_weight(algebra: &mut Algebra, e: &Expr, label: &Name, weight: i64) -> Result<Expr> {
    select(algebra, e, label, weight..=weight, false)
}

/// The parts of `e` up to this weight.
pub(crate) fn truncate(algebra: &mut Algebra, e: &Expr, label: &Name, weight: i64) -> Result<Expr> {
    select(algebra, e, label, i64::MIN..=weight, true)
}

/// Whether a coordinate with a weight stands under a derivative, which can take that weight away.
fn differentiates_weight(algebra: &Algebra, e: &Expr, label: &Name) -> bool {
    let weighted = |part: &Expr| {
        let tensor = part.as_tensor().map(|(name, indices)| algebra.context().tensor(name, indices.len()));
        tensor.is_some_and(|own| own.coordinate && own.weight(label) != 0)
    };
    e.any(&weighted) && e.any(&|part| matches!(part.node(), Node::Derivative { .. }) && part.any(&weighted))
}

fn select(algebra: &mut Algebra, e: &Expr, label: &Name, weights: RangeInclusive<i64>, keep: bool) -> Result<Expr> {
    if weights.end().unsigned_abs() > MAX_ORDER as u64 {
        return Err(Error::limit(format!("a weight of {} is beyond the limit of {MAX_ORDER}", weights.end())));
    }
    if !algebra.context().has_label(label) {
        return Err(Error::declaration(format!("nothing has a weight with the label `{label}`"))
            .with_hint(format!("declare one, as in `s::Weight(label={label}, value=1)`")));
    }
    e.map_values(&mut |value| {
        let (mut kept, mut mixed) = (Vec::new(), Vec::new());
        let value = if differentiates_weight(algebra, value, label) { &algebra.simplify(value)? } else { value };
        for term in value.terms() {
            match homogeneous(algebra, term, label, &|_| false) {
                Some(weight) => kept.extend((weights.contains(&weight) == keep).then(|| term.clone())),
                None => mixed.push(term.clone()),
            }
        }
        if mixed.is_empty() {
            return Ok(Expr::sum(kept));
        }
        let mixed = Expr::sum(mixed);
        let mut expansion = Expansion::new(mixed.clone(), label);
        for k in expansion.lowest_order(algebra)?.max(*weights.start())..=*weights.end() {
            let order = expansion.of_root(algebra, k)?.map_or_else(Expr::zero, Expr::from);
            kept.push(if keep { order } else { order.negated() });
        }
        kept.extend((!keep).then_some(mixed));
        algebra.simplify(&Expr::sum(kept))
    })
}
