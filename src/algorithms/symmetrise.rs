//! The mean of an expression over the orders of some of its free indices.

use crate::context::{Names, is_odd, permutation};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Rational};
use crate::normal::Algebra;

/// The most indices: their factorial is the number of terms.
const MAX_SYMMETRISED: usize = 10;

pub(crate) fn symmetrise(algebra: &Algebra, e: &Expr, names: &[Name], antisymmetric: bool) -> Result<Expr> {
    if names.len() > MAX_SYMMETRISED {
        return Err(Error::limit(format!("more than the limit of {MAX_SYMMETRISED} indices to symmetrise")));
    }
    if names.len() < 2 || (1..names.len()).any(|place| names[..place].contains(&names[place])) {
        return Err(Error::indices("symmetrising needs two or more different indices"));
    }
    e.map_values(&mut |value| mean_over(algebra, value, names, antisymmetric))
}

pub(super) fn mean_over(algebra: &Algebra, e: &Expr, names: &[Name], antisymmetric: bool) -> Result<Expr> {
    if e.is_zero() {
        return Ok(e.clone());
    }
    let context = algebra.context();
    let free = context.free_indices(e);
    let find = |name: &Name| {
        let missing = || Error::indices(format!("`{name}` is not a free index of this expression"));
        free.iter().find(|own| own.name == *name).cloned().ok_or_else(missing)
    };
    let indices: Vec<Index> = names.iter().map(find).collect::<Result<_>>()?;
    let Some(set) = context.common_set(&indices) else {
        return Err(Error::indices("indices of different sets cannot be exchanged"));
    };
    if indices.iter().any(|own| own.height != indices[0].height) && !context.sets()[set].moves_indices() {
        return Err(Error::indices("an upper and a lower index cannot be exchanged without a metric"));
    }
    let count: usize = (1..=indices.len()).product();
    algebra.control().afford(count.saturating_mul(e.size()).saturating_mul(128))?;
    let mut terms = Vec::new();
    for number in 0..count {
        algebra.control().check()?;
        let order = permutation(indices.len(), number);
        let changes: Vec<_> = indices.iter().cloned().zip(order.iter().map(|&place| indices[place].clone())).collect();
        let sign = if antisymmetric && is_odd(&order) { -1 } else { 1 };
        terms.push(context.reindex(e, &changes, &mut Names::default()).scaled(&Rational::new(sign, count as i64)));
    }
    Ok(Expr::sum(terms))
}
