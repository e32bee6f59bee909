//! Taking constants out of derivatives.

use super::product_rule::of_coordinate;
use crate::error::Result;
use crate::expr::{Expr, Node};
use crate::normal::Algebra;

pub(crate) fn unwrap(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let context = algebra.context().clone();
    context.transform(e, &mut |part| {
        let Node::Derivative { operator, index, argument } = part.node() else { return Ok(part) };
        let is_constant = |e: &Expr| context.is_constant_for(e, operator, index);
        let varying = Expr::sum(argument.terms().iter().filter(|term| !is_constant(term)).cloned());
        if varying.is_zero() {
            return Ok(varying);
        }
        let (mut outside, inside): (Vec<Expr>, Vec<Expr>) = varying.factors().iter().cloned().partition(is_constant);
        outside.push(of_coordinate(algebra, Expr::derivative(operator, index.clone(), Expr::product(inside)))?);
        Ok(context.multiply(&outside))
    })
}
