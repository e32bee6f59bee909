//! Joining equal factors into powers, and writing powers out as products.

use super::rename_dummies;
use crate::context::Context;
use crate::error::Result;
use crate::expr::{Expr, Node};
use crate::normal::Algebra;

/// Joins equal scalar factors, and all exponentials, in every product. A packed sum has them joined already.
pub(crate) fn collect_factors(context: &Context, e: &Expr) -> Result<Expr> {
    context.transform(e, &mut |part| {
        let Node::Product(factors) = part.node() else { return Ok(part) };
        // Each base with its exponents. An exponential has no base, and a tensor is equal to no other factor.
        let mut all: Vec<(Option<Expr>, Vec<Expr>)> = Vec::new();
        for factor in factors {
            if !context.free_indices(factor).is_empty() {
                all.push((Some(factor.clone()), vec![Expr::one()]));
                continue;
            }
            let (base, exponent) = match factor.node() {
                Node::Function { name, arguments, .. } if name.as_str() == r"\exp" => (None, arguments[0].clone()),
                Node::Power { base, exponent } => (Some(rename_dummies(context, base)?), exponent.clone()),
                _ => (Some(rename_dummies(context, factor)?), Expr::one()),
            };
            match all.iter_mut().find(|(known, _)| *known == base) {
                Some((_, exponents)) => exponents.push(exponent),
                None => all.push((base, vec![exponent])),
            }
        }
        if all.len() == factors.len() {
            return Ok(part.clone());
        }
        let joined = all.into_iter().map(|(base, exponents)| {
            let exponent = super::collect_terms(&Expr::sum(exponents))?;
            match base {
                Some(base) => Expr::power(base, exponent),
                None if exponent.is_zero() => Ok(Expr::one()),
                None => Ok(Expr::function(r"\exp", vec![exponent])),
            }
        });
        Ok(context.multiply(&joined.collect::<Result<Vec<_>>>()?))
    })
}

/// Writes each power with a positive whole exponent as a product, whose copies have dummies of their own.
pub(crate) fn expand_power(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    let (context, tree) = (algebra.context().clone(), algebra.tree(e)?);
    let result = context.transform(&tree, &mut |part| {
        let Node::Power { base, exponent } = part.node() else { return Ok(part) };
        let Some(copies) = exponent.as_integer().and_then(|n| usize::try_from(n).ok()) else { return Ok(part) };
        algebra.control().check()?;
        algebra.control().afford(copies.saturating_mul(base.size()).saturating_mul(128))?;
        Ok(context.multiply(&vec![base.clone(); copies]))
    })?;
    context.check(&result).map(|()| result)
}
