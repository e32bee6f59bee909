//! Moving terms between the sides of an equation.

use super::collect_terms;
use super::occurrence::Pattern;
use crate::error::{Error, Result};
use crate::expr::{Expr, Node};
use crate::normal::Algebra;

/// Gives an equation or a rule new sides, or each one in a list.
pub(super) fn map_sides(e: &Expr, change: &mut dyn FnMut(&Expr, &Expr) -> Result<[Expr; 2]>) -> Result<Expr> {
    match e.node() {
        Node::List(_) => e.map_children(|item| map_sides(item, change)),
        Node::Equation(left, right) | Node::Rule(left, right) => e.with_children(change(left, right)?.into()),
        _ => Err(Error::algebra("this expression is not an equation, so it has no sides")
            .with_hint("`equation(e, 0)` makes one")),
    }
}

pub(crate) fn swap_sides(e: &Expr) -> Result<Expr> {
    map_sides(e, &mut |left, right| Ok([right.clone(), left.clone()]))
}

/// Moves to the left the terms that hold one of `parts`, or all terms if there are no parts.
pub(crate) fn to_lhs(algebra: &mut Algebra, e: &Expr, parts: Option<&[Expr]>) -> Result<Expr> {
    let patterns = parts.into_iter().flatten().flat_map(Expr::terms).map(|part| Pattern::new(algebra, part));
    let patterns: Vec<Pattern> = patterns.collect::<Result<_>>()?;
    map_sides(e, &mut |left, right| {
        if parts.is_none() {
            return Ok([collect_terms(&left.minus(right))?, Expr::zero()]);
        }
        let (mut moving, mut staying) = (Vec::new(), Vec::new());
        for term in algebra.tree(right)?.terms() {
            let mut holds = false;
            for pattern in &patterns {
                holds = holds || pattern.is_in(algebra, term)?;
            }
            if holds { &mut moving } else { &mut staying }.push(term.clone());
        }
        Ok([collect_terms(&left.minus(&Expr::sum(moving)))?, Expr::sum(staying)])
    })
}

pub(crate) fn to_rhs(algebra: &mut Algebra, e: &Expr, parts: Option<&[Expr]>) -> Result<Expr> {
    swap_sides(&to_lhs(algebra, &swap_sides(e)?, parts)?)
}
