//! Scalar algebra on any expression, with or without abstract indices: series, derivatives and factors.

use super::masks::{Masks, has_abstract_indices};
use crate::control::MAX_ORDER;
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};
use crate::normal::Algebra;
use crate::scalar::{Direction, Field, mentions};

/// The coefficient of `symbol**order` in the series about zero.
pub(crate) fn coefficient(algebra: &mut Algebra, e: &Expr, symbol: &Expr, order: i64) -> Result<Expr> {
    each_value(algebra, e, symbol, order, true)
}

/// The series about zero, through `symbol**order`.
pub(crate) fn series(algebra: &mut Algebra, e: &Expr, symbol: &Expr, order: i64) -> Result<Expr> {
    each_value(algebra, e, symbol, order, false)
}

fn each_value(algebra: &mut Algebra, e: &Expr, symbol: &Expr, order: i64, only_last: bool) -> Result<Expr> {
    let name = variable(algebra, symbol)?;
    if order.unsigned_abs() > MAX_ORDER as u64 {
        return Err(Error::limit(format!("order {order} is beyond the limit of {MAX_ORDER}")));
    }
    map_entries(algebra, e, &mut |algebra, e| expanded(algebra, e, name, order as i32, only_last))
}

/// Applies `change` to the values in `e`. A component on the left of an equation only names its value, so it is kept,
/// and an entry of a list whose value has become zero is dropped.
fn map_entries(
    algebra: &mut Algebra,
    e: &Expr,
    change: &mut dyn FnMut(&mut Algebra, &Expr) -> Result<Expr>,
) -> Result<Expr> {
    let context = algebra.context().clone();
    let is_entry = |item: &Expr| {
        let named = |left: &Expr| left.as_tensor().is_some() && left.has_indices();
        item.sides().is_some_and(|(left, _)| named(left) && !has_abstract_indices(&context, left))
    };
    match (e.node(), e.sides()) {
        (Node::List(items), _) => {
            let mut changed =
                items.iter().map(|item| map_entries(algebra, item, change)).collect::<Result<Vec<_>>>()?;
            changed.retain(|item| !(is_entry(item) && item.sides().is_some_and(|(_, value)| value.is_zero())));
            Ok(if changed.is_empty() { Expr::zero() } else { Expr::list(changed) })
        }
        (_, Some((left, right))) if is_entry(e) => e.with_children(vec![left.clone(), change(algebra, right)?]),
        _ => e.map_values(&mut |value| change(algebra, value)),
    }
}

/// The expression with its tensors hidden, and whether it has any.
fn masked(algebra: &mut Algebra, e: &Expr, symbol: Option<&Name>) -> Result<(Expr, Masks, bool)> {
    let (tree, mut masks) = (algebra.explicit(e)?, Masks::default());
    tree.check_depth()?;
    if !has_abstract_indices(algebra.context(), &tree) {
        return Ok((tree, masks, false));
    }
    let simplified = algebra.simplify(e)?;
    let tree = algebra.tree(&simplified)?;
    Ok((masks.hide(algebra, &tree, &|part| symbol.is_some_and(|symbol| mentions(part, symbol)))?, masks, true))
}

fn expanded(algebra: &mut Algebra, e: &Expr, symbol: &Name, order: i32, only_last: bool) -> Result<Expr> {
    let (context, (e, masks, indexed)) = (algebra.context().clone(), masked(algebra, e, Some(symbol))?);
    let mut field = Field::new(&context, algebra.control());
    let series = field.settled(|field| field.series(&e, symbol, order))?;
    let mut terms = Vec::new();
    for (power, value) in series.terms().iter().filter(|term| !only_last || term.0 == order) {
        let value = field.recombined(value.clone())?;
        let value = if indexed { field.expanded(&value)? } else { field.compact(&value)? };
        let power = if only_last { 0 } else { i64::from(*power) };
        terms.push(Expr::product([Expr::power(Expr::symbol(symbol), power.into())?, masks.reveal(&context, &value)?]));
    }
    let sum = Expr::sum(terms);
    if indexed { algebra.simplify(&sum) } else { Ok(sum) }
}

/// One fraction with its evident factors pulled out; with free indices, one for each product of tensors.
pub(crate) fn factor(algebra: &mut Algebra, e: &Expr) -> Result<Expr> {
    map_entries(algebra, e, &mut |algebra, e| {
        let (context, (e, masks, _)) = (algebra.context().clone(), masked(algebra, e, None)?);
        let (mut field, mut terms) = (Field::new(&context, algebra.control()), Vec::new());
        for (structure, scalar) in masks.by_structure(&context, &e) {
            let value = field.read(&scalar)?;
            terms.push(masks.reveal(&context, &Expr::product([field.compact(&value)?, structure]))?);
        }
        Ok(Expr::sum(terms))
    })
}

/// The derivative along a coordinate, or by any other symbol with the rest held fixed.
pub(crate) fn differentiate(algebra: &mut Algebra, e: &Expr, symbol: &Expr) -> Result<Expr> {
    let (context, name) = (algebra.context().clone(), variable(algebra, symbol)?);
    let along = context.is_coordinate(name);
    let direction = match along {
        true => Direction::Coordinate(r"\partial".into(), name.clone()),
        false => Direction::Parameter(name.clone()),
    };
    e.map_values(&mut |e| {
        let tree = algebra.explicit(e)?;
        if along && has_abstract_indices(&context, &tree) {
            return algebra.simplify(&Expr::derivative(r"\partial", Index::component(name, Height::Down), e.clone()));
        }
        let (e, masks, indexed) = masked(algebra, &tree, Some(name))?;
        let mut field = Field::new(&context, algebra.control());
        let slope = field.settled(|field| {
            let value = field.read(&e)?;
            field.derivative(&value, &direction)
        })?;
        if indexed {
            algebra.simplify(&masks.reveal(&context, &field.expanded(&slope)?)?)
        } else {
            field.compact(&slope)
        }
    })
}

fn variable<'a>(algebra: &Algebra, symbol: &'a Expr) -> Result<&'a Name> {
    let name = symbol.as_symbol().filter(|name| !algebra.context().tensor(name, 0).imaginary);
    name.ok_or_else(|| Error::algebra("the variable must be a symbol").blaming(symbol))
}
