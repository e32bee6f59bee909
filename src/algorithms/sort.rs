//! Putting factors and terms in alphabetical order.

use crate::error::Result;
use crate::expr::{Expr, Name, Node};
use crate::normal::Algebra;

/// Numbers, then factors by the name at their core and by their number of derivatives, then brackets.
fn key(factor: &Expr) -> (u8, Option<Name>, usize, Expr) {
    let base = if let Node::Power { base, .. } = factor.node() { base } else { factor };
    let (derivatives, core) = base.peel_derivatives();
    let (class, name) = match core.node() {
        Node::Number(_) => (0, None),
        Node::Tensor { name, .. } | Node::Function { name, .. } => (1, Some(name.clone())),
        _ => (2, None),
    };
    (class, name, derivatives.len(), factor.clone())
}

pub(crate) fn sort_product(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    algebra.tree(e)?.transform(&mut |part| {
        let Node::Product(factors) = part.node() else { return Ok(part) };
        let mut factors = factors.clone();
        factors.sort_by_cached_key(key);
        Ok(Expr::product(factors))
    })
}

pub(crate) fn sort_sum(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    algebra.tree(e)?.transform(&mut |part| {
        let Node::Sum(terms) = part.node() else { return Ok(part) };
        let mut terms = terms.clone();
        terms.sort_by_cached_key(|term| {
            let (coefficient, factors) = term.split_coefficient();
            (factors.iter().map(key).collect::<Vec<_>>(), coefficient)
        });
        Ok(Expr::sum(terms))
    })
}
