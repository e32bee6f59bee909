//! Putting covariant derivatives in a standard order, with the curvature terms that this gives.

use super::connection::expect_connected;
use super::identities::Factor;
use crate::context::{Context, Operator};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name};
use crate::normal::Algebra;

/// The most exchanges, one after another, that a term may need.
const MAX_ROUNDS: usize = 10_000;

pub(crate) fn sort_covariant(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    e.map_values(&mut |value| {
        let (mut done, mut pending) = (Vec::new(), algebra.normal(value)?);
        for _ in 0..MAX_ROUNDS {
            let mut exchanged = Vec::new();
            for term in algebra.spell(&pending)?.terms() {
                match exchange(&context, term)? {
                    Some(new) => exchanged.push(new),
                    None => done.push(term.clone()),
                }
            }
            if exchanged.is_empty() {
                return algebra.simplify(&Expr::sum(done));
            }
            pending = algebra.normal(&Expr::sum(exchanged))?;
        }
        Err(Error::limit("the covariant derivatives do not settle in one order"))
    })
}

/// Where the derivative in this slot belongs, from the outside in: free indices by name, then contractions with other
/// factors, then pairs among the derivatives, and divergences innermost. None of this depends on the names of dummies.
fn position<'a>(factor: &'a Factor, slot: usize, free: &[Index]) -> (usize, Option<&'a Name>, usize) {
    let index = &factor.slots[slot];
    match (0..factor.slots.len()).find(|&other| other != slot && factor.slots[other].name == index.name) {
        _ if index.component || free.iter().any(|own| own.name == index.name) => (0, Some(&index.name), 0),
        None => (1, None, 0),
        Some(other) if other < factor.depth() => (2, None, slot.max(other)),
        Some(_) => (3, None, 0),
    }
}

/// The term with its first pair of derivatives that is out of order exchanged.
fn exchange(context: &Context, term: &Expr) -> Result<Option<Expr>> {
    expect_connected(context, term)?;
    let free = context.free_indices(term);
    for (number, factor) in
        term.factors().iter().enumerate().filter_map(|(number, own)| Some((number, Factor::new(own)?)))
    {
        for place in (0..factor.depth().saturating_sub(1)).rev() {
            let operator = factor.operators[place];
            let inner = factor.inner(place + 2);
            let scalar = context.free_indices(&inner).is_empty()
                && !inner.any(&|part| part.node().own_indices().iter().any(|own| own.component));
            if scalar
                || context.commutes(operator)
                || position(&factor, place, &free) <= position(&factor, place + 1, &free)
            {
                continue;
            }
            if let Some(commuted) = factor.commuted(context, place) {
                let mut factors = term.factors().to_vec();
                factors[number] = commuted;
                return Ok(Some(context.multiply(&factors)));
            }
            let named = matches!(context.operator(operator), Some(Operator::Covariant { riemann: Some(_), .. }));
            if !named && factor.operators[place + 1] == operator {
                return Err(Error::declaration(format!("`{operator}` has no curvature, so it cannot be sorted"))
                    .with_hint(format!("declare `{operator}{{#}}::CovariantDerivative(metric=g, riemann=R)`")));
            }
        }
    }
    Ok(None)
}
