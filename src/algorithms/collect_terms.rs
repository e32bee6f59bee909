//! Adding up the terms that are written alike.

use crate::error::Result;
use crate::expr::{Expr, Node, Rational};
use crate::normal::Algebra;
use hashbrown::HashMap;

/// Like `collect_terms`, and also between a packed sum and the terms beside it.
pub(crate) fn collect_all_terms(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let is_packed = |term: &Expr| matches!(term.node(), Node::Packed(_));
    let beside = |part: &Expr| part.terms().len() > 1 && part.terms().iter().any(is_packed);
    if e.packed_terms() > 0 && e.any(&beside) { collect_terms(&algebra.tree(e)?) } else { collect_terms(e) }
}

/// Collects in every sum, in the order in which terms first appear.
pub(crate) fn collect_terms(e: &Expr) -> Result<Expr> {
    e.transform(&mut |part| {
        let Node::Sum(terms) = part.node() else { return Ok(part) };
        let mut places: HashMap<&[Expr], usize> = HashMap::new();
        let mut collected: Vec<(Rational, &[Expr])> = Vec::new();
        for (coefficient, factors) in terms.iter().map(Expr::split_coefficient) {
            let place = *places.entry(factors).or_insert(collected.len());
            match collected.get_mut(place) {
                Some((total, _)) => *total += &coefficient,
                None => collected.push((coefficient, factors)),
            }
        }
        if collected.len() == terms.len() {
            return Ok(part.clone());
        }
        Ok(Expr::sum(collected.into_iter().map(|(total, own)| Expr::product(own.iter().cloned()).scaled(&total))))
    })
}
