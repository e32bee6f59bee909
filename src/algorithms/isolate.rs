//! Solving an equation for something in which it is linear.

use super::occurrence::{Occurrence, Pattern, sign_between};
use super::sides::map_sides;
use super::{collect_terms, distribute};
use crate::error::{Error, Result};
use crate::expr::{Expr, Node};
use crate::normal::Algebra;

/// Derivatives of the target, and the target with other indices, count as other quantities and go to the right.
pub(crate) fn isolate(algebra: &mut Algebra, e: &Expr, target: &Expr) -> Result<Expr> {
    if matches!(target.node(), Node::Sum(_) | Node::Packed(_)) {
        return Err(Error::algebra("only one term can be isolated")
            .with_hint("`to_lhs` moves several")
            .blaming(target));
    }
    let pattern = Pattern::new(algebra, target)?;
    let (multiple, bare) = target.split_coefficient();
    let bare = Expr::product(bare.iter().cloned());
    map_sides(e, &mut |left, right| {
        let terms = opened(algebra, &pattern, &right.minus(left))?;
        let unknown = choose(algebra, &terms, &bare)?;
        let (mut coefficient, mut others) = (Vec::new(), Vec::new());
        for (term, found) in terms {
            let cofactor = cofactor(algebra, &found, &unknown)?;
            let scalar = algebra.context().free_indices(&unknown).is_empty();
            if scalar && !is_linear(algebra, &unknown, &term, cofactor.as_ref())? {
                return Err(Error::algebra("the equation is not linear in what is to be isolated").blaming(target));
            }
            match cofactor {
                Some(cofactor) => coefficient.push(cofactor.negated()),
                None => others.push(term),
            }
        }
        let value = divided(algebra, &collect_terms(&Expr::sum(others))?, &collect_terms(&Expr::sum(coefficient))?)?;
        Ok([unknown.scaled(&multiple), value.scaled(&multiple)])
    })
}

type Terms = Vec<(Expr, Vec<Occurrence>)>;

/// The terms of `e` with the occurrences in each. Only the brackets that hide one are multiplied out.
fn opened(algebra: &mut Algebra, pattern: &Pattern, e: &Expr) -> Result<Terms> {
    let (mut all, is_sum) = (Vec::new(), |part: &Expr| matches!(part.node(), Node::Sum(_)));
    for term in algebra.tree(e)?.terms() {
        let mut hides = false;
        for factor in term.factors().iter().filter(|own| own.any(&is_sum) && !own.is_scope()) {
            hides = hides || pattern.is_product() || pattern.is_in(algebra, factor)?;
        }
        let open = if hides { distribute(algebra, term).and_then(|own| algebra.tree(&own))? } else { term.clone() };
        for part in open.terms() {
            all.push((part.clone(), pattern.among(algebra, part, false)?));
        }
    }
    Ok(all)
}

/// The occurrence to solve for: the target as written if it is there, or else the first with a scalar beside it.
fn choose(algebra: &mut Algebra, terms: &Terms, target: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let all = || terms.iter().flat_map(|(_, found)| found);
    if all().next().is_none() {
        return Err(Error::algebra("what is to be isolated is not a factor of any term of the equation")
            .with_hint("under a derivative, a function or a denominator it cannot be solved for")
            .blaming(target));
    }
    let divisible = || all().filter(|found| context.free_indices(&found.rest).is_empty());
    for found in divisible() {
        if sign_between(algebra, &found.taken, target)?.is_some() {
            return Ok(target.clone());
        }
    }
    let rank = context.free_indices(target).len();
    let other = divisible().find(|found| target.has_wildcards() || context.free_indices(&found.taken).len() == rank);
    other.map(|found| found.taken.clone()).ok_or_else(|| {
        Error::algebra("isolating this would divide by a tensor, or undo a contraction")
            .with_hint("contract the equation with `multiply_through` until a scalar stands beside it")
            .blaming(target)
    })
}

/// The scalar that multiplies `unknown` in a term.
fn cofactor(algebra: &mut Algebra, found: &[Occurrence], unknown: &Expr) -> Result<Option<Expr>> {
    for Occurrence { taken, rest } in found {
        if algebra.context().free_indices(rest).is_empty()
            && let Some(sign) = sign_between(algebra, taken, unknown)?
        {
            return Ok(Some(rest.scaled(&sign)));
        }
    }
    Ok(None)
}

fn is_linear(algebra: &mut Algebra, unknown: &Expr, term: &Expr, cofactor: Option<&Expr>) -> Result<bool> {
    let (pattern, rest) = (Pattern::new(algebra, unknown)?, cofactor.unwrap_or(term));
    Ok(pattern.among(algebra, rest, true)?.is_empty() && !pattern.is_enclosed_in(algebra, rest)?)
}

fn divided(algebra: &mut Algebra, value: &Expr, divisor: &Expr) -> Result<Expr> {
    let simple = algebra.simplify(divisor)?;
    match simple.as_number() {
        Some(number) if number.is_zero() => Err(Error::algebra("what is to be isolated cancels from the equation")),
        Some(number) => Ok(value.scaled(&number.recip()?)),
        None => {
            let (number, factors) = divisor.split_coefficient();
            let rest = Expr::product(factors.iter().cloned());
            let inverses = match factors.iter().all(|own| algebra.context().free_indices(own).is_empty()) {
                true => factors.iter().map(Expr::recip).collect::<Result<_>>()?,
                false => vec![rest.recip()?],
            };
            Ok(algebra.context().multiply(&[vec![value.scaled(&number.recip()?)], inverses].concat()))
        }
    }
}
