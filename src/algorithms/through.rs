//! Doing the same to both sides of an equation.

use super::collect_terms;
use super::pattern::object_wildcard;
use crate::context::{Context, Names};
use crate::error::{Error, Result};
use crate::expr::Expr;

/// Changes each side, and checks the indices of the result.
fn through(context: &Context, e: &Expr, operand: &Expr, change: impl Fn(&Expr) -> Result<Expr>) -> Result<Expr> {
    if operand.is_statement() {
        return Err(Error::algebra("both sides take one expression, not an equation or a list")
            .with_hint("`+` and `*` combine two equations side by side")
            .blaming(operand));
    }
    let result = e.map_values(&mut |side| change(side))?;
    context.check(&result).map(|()| result)
}

pub(crate) fn multiply_through(context: &Context, e: &Expr, factor: &Expr) -> Result<Expr> {
    through(context, e, factor, |side| match factor.as_number() {
        Some(number) => Ok(side.scaled(number)),
        None => Ok(context.multiply(&[factor.clone(), side.clone()])),
    })
}

pub(crate) fn add_through(context: &Context, e: &Expr, term: &Expr) -> Result<Expr> {
    through(context, e, term, |side| {
        let sum = Expr::sum([side.clone(), term.clone()]);
        context.check(&sum).and_then(|()| collect_terms(&sum))
    })
}

/// Puts each side in the place of `#`, or of the one `A??`, in an operator. Free indices of the same name contract.
pub(crate) fn apply_through(context: &Context, e: &Expr, operator: &Expr) -> Result<Expr> {
    let is_blank = |part: &Expr| part.as_symbol().is_some_and(|name| &**name == "#") || object_wildcard(part).is_some();
    let mut blanks = Vec::new();
    operator.visit(&mut |part| blanks.extend(is_blank(part).then_some(part)));
    let Some(&blank) = blanks.first().filter(|first| blanks.iter().all(|other| other == *first)) else {
        return Err(Error::algebra("an operator needs one kind of blank, for the side that it acts on")
            .with_hint(r"write `#` or `A??` there, as in `\partial_{a}{#}`")
            .blaming(operator));
    };
    let operator = operator.sides().filter(|sides| sides.0 == blank).map_or(operator, |sides| sides.1);
    through(context, e, operator, |side| {
        let mut free = Names::default();
        context.free_indices(side).iter().for_each(|index| free.insert(&index.name));
        let apart = operator.transform(&mut |part| match part.is_scope() {
            true => part.map_children(|child| Ok(context.freshen(child, &mut free.clone()))),
            false => Ok(part),
        })?;
        let apart = context.freshen(&apart, &mut free);
        context.transform(&apart, &mut |part| Ok(if part == *blank { side.clone() } else { part }))
    })
}
