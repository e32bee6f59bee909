//! Multiplying out products of sums, and taking derivatives of sums term by term.

use super::collect_terms;
use crate::error::Result;
use crate::expr::{Expr, Index, Name, Node};
use crate::normal::Algebra;

/// A longer result is made in normal form, without ever being a tree.
const MAX_WRITTEN_OUT: usize = 1000;

pub(crate) fn distribute(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    e.map_values(&mut |value| {
        let context = algebra.context().clone();
        // A metric that varies stays in sight, since a later rule may be about it.
        let varies = |(name, indices): (&Name, &[Index])| {
            context.is_identity(name, indices)
                && !context.is_delta(name, indices)
                && !context.tensor(name, 2).is_constant()
        };
        let nested = || value.terms().iter().any(|term| count(term) > 1 && !matches!(term.node(), Node::Packed(_)));
        if (value.packed_terms() > 0 || count(value) > MAX_WRITTEN_OUT) && !value.has_wildcards() {
            let beside_packed = value.packed_terms() > 0 && value.terms().len() > 1;
            if (nested() || beside_packed) && !value.any(&|part| part.as_tensor().is_some_and(varies)) {
                return algebra.simplify(value);
            }
            if !nested() && value.packed_terms() > 0 && !beside_packed {
                return Ok(value.clone());
            }
        }
        let tree = algebra.tree(value)?;
        collect_terms(&tree.transform(&mut |part| spread(algebra, part))?)
    })
}

/// The terms that `e` multiplies out to.
fn count(e: &Expr) -> usize {
    match e.node() {
        Node::Sum(terms) => terms.iter().map(count).fold(0, usize::saturating_add),
        Node::Product(factors) => factors.iter().map(count).fold(1, usize::saturating_mul),
        Node::Derivative { argument, .. } => count(argument),
        _ => e.term_count().max(1),
    }
}

fn spread(algebra: &Algebra, e: Expr) -> Result<Expr> {
    match e.node() {
        Node::Product(factors) if count(&e) > 1 => {
            algebra.control().afford(count(&e).saturating_mul(200 + 16 * factors.len()))?;
            let mut terms = vec![Expr::one()];
            for factor in factors {
                let mut longer = Vec::new();
                for term in &terms {
                    algebra.control().check()?;
                    longer.extend(factor.terms().iter().map(|own| Expr::product([term.clone(), own.clone()])));
                }
                terms = longer;
            }
            Ok(Expr::sum(terms))
        }
        Node::Derivative { operator, index, argument } => Ok(Expr::sum(argument.terms().iter().map(|term| {
            let (coefficient, factors) = term.split_coefficient();
            match factors {
                [] => Expr::zero(),
                _ => Expr::derivative(operator, index.clone(), Expr::product(factors.iter().cloned()))
                    .scaled(&coefficient),
            }
        }))),
        _ => Ok(e),
    }
}
