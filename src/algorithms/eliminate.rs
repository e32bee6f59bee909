//! Contracting metrics and Kronecker deltas with the factors beside them.

use crate::context::{Context, Names};
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node};

pub(crate) fn eliminate_metric(context: &Context, e: &Expr) -> Result<Expr> {
    let is_metric = |name: &Name, indices: &[Index]| context.metric_role(name, indices).is_some();
    context.transform(e, &mut |part| Ok(contract(context, part, &is_metric)))
}

pub(crate) fn eliminate_kronecker(context: &Context, e: &Expr) -> Result<Expr> {
    let is_delta = |name: &Name, indices: &[Index]| context.is_delta(name, indices);
    let contracted = context.transform(e, &mut |part| Ok(contract(context, part, &is_delta)))?;
    contracted.transform(&mut |part| {
        let Some((_, [a, b])) = part.as_tensor().filter(|(name, indices)| is_delta(name, indices)) else {
            return Ok(part);
        };
        let value = match (context.is_component(a), context.is_component(b)) {
            (true, true) if a.name.is_comparable(&b.name) => Some(i64::from(a.name == b.name).into()),
            (false, false) if a.name == b.name => context.set_of(&a.name).dimension(),
            _ => None,
        };
        Ok(value.unwrap_or(part))
    })
}

fn contract(context: &Context, e: Expr, wanted: &dyn Fn(&Name, &[Index]) -> bool) -> Expr {
    let Node::Product(factors) = e.node() else { return e };
    for (place, factor) in factors.iter().enumerate() {
        let Some((name, indices @ [a, b])) = factor.as_tensor().filter(|(name, indices)| wanted(name, indices)) else {
            continue;
        };
        // The second index is tried first, so that `\eta_{a b} u^{b} w^{a}` lowers the index that it stands beside.
        for (joined, kept) in [(b, a), (a, b)].into_iter().filter(|(joined, _)| !context.is_component(joined)) {
            for (other, target) in factors.iter().enumerate().filter(|(other, _)| *other != place) {
                let Some(own) = context.free_indices(target).into_iter().find(|own| own.name == joined.name) else {
                    continue;
                };
                let absorbed = match target.as_tensor() {
                    _ if context.is_identity(name, indices) => {
                        let moved = context.reindex(target, &[(own, kept.clone())], &mut Names::default());
                        // A larger result has the metric inside, where it could not pass.
                        (moved.size() == target.size()).then_some(moved)
                    }
                    Some((inverse, [c, d])) if inverse == name && c.height == d.height && c.height != kept.height => {
                        let far = if *c == own { d } else { c };
                        Some(context.identity(context.set_id(&joined.name), kept.clone(), far.clone()))
                    }
                    _ => None,
                };
                if let Some(absorbed) = absorbed {
                    let mut rest = factors.clone();
                    (rest[other], rest[place]) = (absorbed, Expr::one());
                    return contract(context, Expr::product(rest), wanted);
                }
            }
        }
    }
    e
}
