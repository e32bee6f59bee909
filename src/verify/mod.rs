//! The independent check: both sides of an equation evaluated on random fields that obey the declarations.
//!
//! Fields are truncated Taylor series with coefficients modulo a large prime, so the arithmetic is exact, and a false
//! polynomial identity of degree `n` survives a sample with a chance of about `n` in 2^61. Only the expression tree
//! and the declarations are shared with the rest of the crate. `docs/verify.md` states what each declaration means.

mod background;
mod chart;
mod constraints;
mod evaluate;
mod field;
mod functions;
mod geometry;
mod jet;
mod laws;
mod linear;
mod number;
mod random;
mod series;
mod survey;
mod verdict;
mod world;

pub(crate) use series::Claim;

use crate::context::Context;
use crate::control::Control;
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node};
use jet::Cut;
use series::Scope;
use survey::Survey;
use verdict::{cannot_judge, judge};

/// Whether an equation, a rule or every item of a list holds. It must be a plain tree.
pub(crate) fn equation(context: &Context, control: &Control, e: &Expr) -> Result<bool> {
    if let Node::List(items) = e.node() {
        return items.iter().try_fold(true, |all, item| Ok(all && equation(context, control, item)?));
    }
    let Some((left, right)) = e.sides() else {
        return Err(Error::algebra("`verify` needs an equation or a series")
            .with_hint("to ask whether `e` vanishes, write `verify($@(e) = 0$)`"));
    };
    let mut survey = Survey::new(context);
    survey.include(left)?;
    survey.include(right)?;
    let free = context.free_indices(e);
    let holds = judge(&survey.finish()?, control, &|world| {
        let mut side = |side| world.evaluate_as(side, &free, Scope::BACKGROUND, Cut::POINT);
        Ok(side(left)? == side(right)?)
    })?;
    match defined_order(context, left, right) {
        Some(name) if !holds => Err(cannot_judge(format!("the equation defines `{name}`, an order of a series"))
            .with_hint("give `verify` the series itself, to compare its orders with its definition")),
        _ => Ok(holds),
    }
}

/// The order symbol that stands alone on the left, and nowhere on the right. As a random field it would equal nothing.
fn defined_order<'a>(context: &Context, left: &'a Expr, right: &Expr) -> Option<&'a Name> {
    let (name, indices) = left.as_tensor()?;
    let background =
        context.curvature_of(name, indices.len()).is_some() || context.metric_role(name, indices).is_some();
    let recurs = right.any(&|part| part.as_tensor().is_some_and(|(own, _)| own == name));
    (context.tensor(name, indices.len()).order.is_some() && !background && !recurs).then_some(name)
}

/// Whether each order of a series is that of its definition.
pub(crate) fn series(context: &Context, control: &Control, claim: &Claim) -> Result<bool> {
    let mut survey = Survey::new(context);
    survey.include_claim(claim)?;
    judge(&survey.finish()?, control, &|world| world.confirms_series())
}
