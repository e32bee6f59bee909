//! Giving values to the indices of a tree, without looking up any tensor.

use super::chart::{Chart, is_number};
use super::spacetime::Spacetime;
use crate::context::{Context, Operator, Position};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};
use crate::normal::Algebra;

/// Whether `e` is one tensor, perhaps under derivatives, with no index summed.
pub(super) fn has_name(context: &Context, e: &Expr) -> bool {
    let (derivatives, core) = e.peel_derivatives();
    let all = derivatives.iter().map(|(_, index)| *index).chain(core.node().own_indices());
    let mut names: Vec<&Name> = all.filter(|index| !context.is_component(index)).map(|index| &index.name).collect();
    names.sort();
    core.as_tensor().is_some() && names.windows(2).all(|pair| pair[0] != pair[1])
}

/// The free indices in the order in which components list them: as written on a single tensor or on the left of an
/// equation, and otherwise as declared, since the order of terms and factors means nothing.
pub(super) fn ordered_indices(context: &Context, e: &Expr) -> Vec<Index> {
    let mut free = context.free_indices(e);
    if !has_name(context, e.sides().map_or(e, |(left, _)| left)) {
        let declared = |index: &Index| context.set_of(&index.name).names.iter().position(|own| *own == index.name);
        free.sort_by_key(|index| (context.set_id(&index.name), declared(index).unwrap_or(usize::MAX)));
    }
    free
}

/// The expression with a value for each of these indices.
pub(super) fn with_values(e: &Expr, indices: &[Index], values: &[Name]) -> Expr {
    e.map_indices(&mut |index| match indices.iter().position(|own| own.name == index.name) {
        Some(place) if !index.component => Index::component(&values[place], index.height),
        _ => index.clone(),
    })
}

fn as_value(context: &Context, e: &Expr) -> Result<Name> {
    let number = e.as_integer().filter(|n| *n >= 0).map(|n| Name::from(n.to_string()));
    match e.as_symbol().cloned().or(number) {
        Some(name) if is_number(&name) || context.is_coordinate(&name) => Ok(name),
        Some(name) => Err(Error::indices(format!("unknown coordinate `{name}`")).blaming(e)),
        None => Err(Error::indices("a component is named by coordinates or whole numbers").blaming(e)),
    }
}

/// One component of an expression or an equation, or the value of one entry in a list of components.
pub(crate) fn get_component(algebra: &mut Algebra, e: &Expr, values: &[Expr]) -> Result<Expr> {
    let (e, context) = (algebra.tree(e)?, algebra.context().clone());
    let values = values.iter().map(|value| as_value(&context, value)).collect::<Result<Vec<_>>>()?;
    let miscounted = |count: usize| {
        Error::indices(format!("this has {count} free indices, but {} values are given for them", values.len()))
    };
    if let Node::List(entries) = e.node() {
        return entry_of(entries, &values).ok_or_else(|| {
            Error::indices(format!("this is not a list of the components of one tensor with {} indices", values.len()))
                .with_hint("name the tensor's indices by their coordinates, as the list does")
        });
    }
    let indices = ordered_indices(&context, &e);
    if indices.len() != values.len() && !e.is_zero() {
        return Err(miscounted(indices.len()));
    }
    for (index, value) in indices.iter().zip(&values) {
        let set = context.set_of(&index.name);
        let in_range = match (&set.range, value.parse::<i64>()) {
            (Some((first, last)), Ok(n)) => {
                first.as_integer().is_none_or(|first| first <= n) && last.as_integer().is_none_or(|last| n <= last)
            }
            _ => set.values.is_empty() || set.values.contains(value),
        };
        if !in_range {
            return Err(Error::indices(format!("the index `{}` does not take the value `{value}`", index.name)));
        }
    }
    expect_clear_components(&context, &e)?;
    Ok(with_values(&e, &indices, &values))
}

/// The value in a list of entries of one tensor, which is zero if it is left out.
fn entry_of(entries: &[Expr], values: &[Name]) -> Option<Expr> {
    let (mut shape, mut found) = (None, Expr::zero());
    for entry in entries {
        let (left, right) = entry.sides().filter(|(left, _)| left.as_tensor().is_some())?;
        let mut names = Vec::new();
        let own = left.map_indices(&mut |index| {
            names.push(index.name.clone());
            Index::component("", index.height)
        });
        let alike = names.len() == values.len() && names.iter().zip(values).all(|(a, b)| is_number(a) == is_number(b));
        if !alike || *shape.get_or_insert_with(|| own.clone()) != own {
            return None;
        }
        if names == values {
            found = right.clone();
        }
    }
    Some(found)
}

/// Refuses an expression whose meaning would change if its indices were given values.
fn expect_clear_components(context: &Context, e: &Expr) -> Result<()> {
    let careless = |index: &Index| {
        let set = context.set_of(&index.name);
        !context.is_component(index) && set.position == Position::Free && set.metric.is_some()
    };
    if e.any(&|part| part.node().own_indices().iter().any(careless)) {
        return Err(Error::indices("the heights of these indices are free, but those of components are not")
            .with_hint("declare the indices with `position=fixed`, or use `evaluate`"));
    }
    let is_partial = |operator: &Name| context.operator(operator) == Some(&Operator::Partial);
    let gradient = |part: &Expr| matches!(part.node(), Node::Derivative { operator, index, .. } if is_partial(operator) && !context.is_component(index));
    let hides_a_slot = |part: &Expr| matches!(part.node(), Node::Derivative { operator, argument, .. } if !is_partial(operator) && argument.any(&gradient));
    if e.any(&hides_a_slot) {
        return Err(Error::indices("under another derivative, a component of `\\partial` would be taken for a scalar")
            .with_hint("use one kind of derivative, or use `evaluate`"));
    }
    Ok(())
}

/// Writes out the sums over dummy indices, and then puts in whatever components are given.
pub(crate) fn expand_dummies(algebra: &mut Algebra, e: &Expr, components: &[Expr]) -> Result<Expr> {
    let (e, context) = (algebra.tree(e)?, algebra.context().clone());
    expect_clear_components(&context, &e)?;
    let spacetime = Spacetime::of_components(algebra, components)?;
    let expanded = expand(&context, algebra.control(), &spacetime.chart(algebra, &e)?, &e)?;
    if components.is_empty() { Ok(expanded) } else { spacetime.fill_in(algebra, &expanded) }
}

fn expand(context: &Context, control: &Control, chart: &Chart, e: &Expr) -> Result<Expr> {
    let e = e.map_children(|child| expand(context, control, chart, child))?;
    let mut open: Vec<Index> =
        e.node().own_indices().iter().filter(|own| !context.is_component(own)).cloned().collect();
    if matches!(e.node(), Node::Product(_) | Node::Derivative { .. }) {
        open.extend(e.node().children().flat_map(|child| context.free_indices(child)));
    }
    let mut terms = vec![e];
    for (place, index) in open.iter().enumerate() {
        if open[..place].iter().any(|other| other.name == index.name) {
            let set = context.set_id(&index.name);
            let values: Vec<Name> = chart.range(set)?.places.iter().map(|&own| chart.name_in(set, own)).collect();
            control.afford(terms.len().saturating_mul(values.len() * terms[0].size() * 256))?;
            let each =
                |term: &Expr, value: &Name| with_values(term, std::slice::from_ref(index), std::slice::from_ref(value));
            terms = terms.iter().flat_map(|term| values.iter().map(|value| each(term, value))).collect();
        }
    }
    Ok(Expr::sum(terms))
}
