//! Reducing by the Bianchi identities, the cyclic identities of Young tableaux and the commuting of derivatives.
//!
//! All relations that can be reached from the terms are solved for their most complex terms. That gives a normal form,
//! which is zero exactly if the sum vanishes by them. It may be longer than the sum, so the sum is also written in as
//! few of its own terms as their relations allow, and the shorter of the two is taken.

use super::echelon::{Closure, Echelon, Row, add_multiple};
use super::identities::relations;
use crate::error::Result;
use crate::expr::{Expr, Node, Rational};
use crate::normal::Algebra;

pub(crate) fn meld(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    e.map_values(&mut |value| {
        let inside = within_functions(algebra, value)?;
        let view = algebra.normal(&inside)?;
        let closure = Closure::new(algebra, &view, &relations)?;
        let normal = closure.echelon.reduce(algebra, closure.sum.clone())?;
        let own = shortened(algebra, &closure, in_own_terms(algebra, &closure, &normal)?)?;
        let (own, normal) = (closure.view(algebra, own)?, closure.view(algebra, normal)?);
        let shortest = [normal, own, view].into_iter().min_by_key(|candidate| candidate.sum.len);
        shortest.map_or(Ok(inside), |shortest| algebra.present(shortest))
    })
}

/// Melds the arguments of functions and the bases of roots and denominators.
fn within_functions(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let closed = |part: &Expr| match part.node() {
        Node::Power { exponent, .. } => part.has_indices() && exponent.as_integer().is_none_or(|n| n < 0),
        node => part.has_indices() && matches!(node, Node::Function { .. }),
    };
    match e.node() {
        _ if closed(e) => e.map_children(|child| meld(algebra, child)),
        Node::Packed(view) if algebra.samples(view).iter().any(closed) => {
            algebra.tree(e).and_then(|tree| within_functions(algebra, &tree))
        }
        _ => e.map_children(|child| within_functions(algebra, child)),
    }
}

/// The sum as a combination of its own simplest independent terms. Negative columns keep track of those.
fn in_own_terms(algebra: &Algebra, closure: &Closure, normal: &Row) -> Result<Row> {
    let mut basis = Echelon::default();
    for &column in closure.sum.keys() {
        let mut row = closure.echelon.reduce(algebra, [(column, Rational::ONE)].into())?;
        row.insert(-1 - column, Rational::MINUS_ONE);
        basis.insert(algebra, row)?;
    }
    Ok(basis.reduce(algebra, normal.clone())?.into_iter().map(|(column, value)| (-1 - column, value)).collect())
}

/// Uses single relations for as long as one saves a term.
fn shortened(algebra: &Algebra, closure: &Closure, mut row: Row) -> Result<Row> {
    loop {
        let length = row.len();
        for relation in &closure.relations {
            algebra.control().check()?;
            let shared = relation.iter().filter_map(|(column, value)| Some(row.get(column)? * &value.recip().ok()?));
            let ratios: Vec<Rational> = shared.collect();
            let cancelled = |ratio: &&Rational| ratios.iter().filter(|other| other == ratio).count();
            if let Some(ratio) =
                ratios.iter().max_by_key(cancelled).filter(|best| cancelled(best) > relation.len() - ratios.len())
            {
                add_multiple(&mut row, &-ratio, relation);
            }
        }
        if row.len() == length {
            return Ok(row);
        }
    }
}
