//! Moving derivatives under the integral of `sqrt|g|` times a scalar, with boundary terms dropped.

use super::echelon::Closure;
use super::identities::{Factor, relations};
use crate::context::{Context, Names, Operator};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node, Rational, View};
use crate::normal::Algebra;

/// The divergence `D(sqrt|g| e) / sqrt|g|`, whose integral is a boundary term.
fn divergence(context: &Context, operator: &Name, index: &Index, e: &Expr) -> Result<Expr> {
    let mut terms = vec![context.differentiate(operator, index, e)];
    match context.operator(operator) {
        Some(Operator::Covariant { .. }) => {}
        Some(Operator::Partial) => {
            let own = |set: &usize| context.is_component(index) || context.set_id(&index.name) == *set;
            for set in (0..context.sets().len()).filter(own).filter(|&set| context.blocks(operator, set)) {
                let mut names = Names::of(&terms[0]);
                let [a, b] = [(); 2].map(|()| Index::up(names.fresh(context, set)));
                let slope = Expr::derivative(operator, index.clone(), context.identity(set, a.flipped(), b.flipped()));
                terms.push(context.multiply(&[
                    Rational::new(1, 2).into(),
                    context.identity(set, a, b),
                    slope,
                    e.clone(),
                ]));
            }
        }
        _ => {
            return Err(Error::declaration(format!(
                "`{operator}` is tied to no metric, so it cannot be integrated by parts"
            ))
            .with_hint(format!("declare `{operator}{{#}}::CovariantDerivative(metric=g)` or `::PartialDerivative`")));
        }
    }
    Ok(Expr::sum(terms))
}

/// The factors of a term in normal form, with powers of components such as `\partial_{t}{a}**2` written out.
fn opened(term: &Expr) -> Vec<Expr> {
    let copies = |factor: &Expr| match factor.node() {
        Node::Power { base, exponent } if base.has_indices() && base.leaf().is_some() => {
            Some(vec![base.clone(); usize::try_from(exponent.as_integer()?).ok()?])
        }
        _ => None,
    };
    term.factors().iter().flat_map(|factor| copies(factor).unwrap_or_else(|| vec![factor.clone()])).collect()
}

/// The tensor that has the most derivatives among those of this name and rank in a term, and the rest of the term once
/// those derivatives have been moved onto it.
pub(super) fn freed(context: &Context, term: &Expr, field: (&Name, usize)) -> Result<Option<(Expr, Expr)>> {
    let mut factors = opened(term);
    let own = (0..factors.len()).filter(|&place| factors[place].leaf() == Some(field));
    let Some(place) = own.max_by_key(|&place| factors[place].peel_derivatives().0.len()) else { return Ok(None) };
    let factor = factors.remove(place);
    let (derivatives, core) = factor.peel_derivatives();
    let moved = |rest: Expr, (operator, index): &(&Name, &Index)| {
        divergence(context, operator, index, &rest).map(|own| own.negated())
    };
    Ok(Some((core.clone(), derivatives.iter().try_fold(Expr::product(factors), moved)?)))
}

pub(super) fn integrand(algebra: &mut Algebra, e: &Expr) -> Result<View> {
    if e.is_statement() || !algebra.context().free_indices(e).is_empty() {
        return Err(Error::indices("an integrand must be a scalar, with no free index"));
    }
    algebra.normal(e)
}

/// In each term, moves all derivatives off one factor of the field.
pub(crate) fn integrate_by_parts(algebra: &mut Algebra, e: &Expr, field: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let (name, indices) = field.as_tensor().ok_or_else(|| Error::algebra("a field is a symbol or a tensor"))?;
    e.map_values(&mut |value| {
        let view = integrand(algebra, value)?;
        let moved = |term: &Expr| match freed(&context, term, (name, indices.len()))? {
            Some((core, rest)) => Ok(context.multiply(&[core, rest])),
            None => Ok(term.clone()),
        };
        let terms = algebra.spell(&view)?.terms().iter().map(moved).collect::<Result<Vec<_>>>()?;
        algebra.simplify(&Expr::sum(terms))
    })
}

/// A normal form up to total derivatives and the identities of `meld`, with derivatives spread as thinly as can be.
pub(crate) fn without_total_derivatives(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    e.map_values(&mut |value| {
        let view = integrand(algebra, value)?;
        let all =
            |context: &Context, term: &Expr| [relations(context, term), total_derivatives(context, term)].concat();
        let closure = Closure::new(algebra, &view, &all)?;
        let normal = closure.echelon.reduce(algebra, closure.sum.clone())?;
        let normal = closure.view(algebra, normal)?;
        algebra.present(normal)
    })
}

fn deepest_derivative(e: &Expr) -> usize {
    let inner = e.node().children().map(deepest_derivative).max().unwrap_or(0);
    inner + usize::from(matches!(e.node(), Node::Derivative { .. }))
}

/// The divergences that hold a term.
fn total_derivatives(context: &Context, term: &Expr) -> Vec<Expr> {
    let factors = opened(term);
    // Freeing what a function's own derivative can give would bring in its higher derivatives without end.
    let transcendental = factors.iter().filter(|own| {
        own.leaf().is_none()
            && own.as_number().is_none()
            && !matches!(own.node(), Node::Power { base, exponent }
            if base.as_symbol().is_some() && exponent.as_number().is_some())
    });
    let kept = transcendental.map(|own| 1 + deepest_derivative(own)).max().unwrap_or(0);
    let mut divergences = Vec::new();
    for (place, factor) in factors.iter().enumerate().filter_map(|(place, own)| Some((place, Factor::new(own)?))) {
        let Some(&operator) = factor.operators.first().filter(|_| factor.depth() > kept) else {
            continue;
        };
        let run = factor.operators.iter().take_while(|own| **own == operator).count();
        for slot in 0..if context.commutes(operator) { run } else { 1 } {
            let (turned, mut rest) = (factor.swapped(0, slot), factors.clone());
            rest[place] = turned.inner(1);
            divergences.extend(divergence(context, operator, &turned.slots[0], &Expr::product(rest)).ok());
        }
    }
    divergences
}
