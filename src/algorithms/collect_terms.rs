//! Adding up the terms that are written alike.

use crate::error::Result;
use crate::expr::{Expr, Node, Rational};
use hashbrown::HashMap;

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
