//! Taking derivatives down to the tensors, by the product and chain rules.

use crate::error::Result;
use crate::expr::{Expr, Node};
use crate::normal::Algebra;

pub(crate) fn product_rule(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    let result = context.transform(e, &mut |part| {
        let Node::Derivative { operator, index, argument } = part.node() else { return Ok(part) };
        if argument.packed_terms() > 0 {
            return algebra.simplify(&part);
        }
        algebra.control().afford(argument.size().saturating_mul(argument.terms()[0].factors().len()) * 32)?;
        context.leibniz(operator, index, argument)
    })?;
    context.transform(&result, &mut |part| of_coordinate(algebra, part))
}

/// Works out the derivative of a coordinate, and leaves anything else.
pub(super) fn of_coordinate(algebra: &mut Algebra, e: Expr) -> Result<Expr> {
    let coordinate = e.leaf().is_some_and(|(name, rank)| algebra.context().tensor(name, rank).coordinate);
    if coordinate && e.as_tensor().is_none() && !e.has_wildcards() { algebra.simplify(&e) } else { Ok(e) }
}
