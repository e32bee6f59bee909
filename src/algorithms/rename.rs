//! Giving indices other names.

use crate::context::{Context, Names};
use crate::error::{Error, Result};
use crate::expr::{Expr, Height, Index, Name, Node};
use crate::normal::Algebra;
use hashbrown::HashMap;

/// Gives the dummies of each term the first unused names of their sets, in order of appearance.
pub(crate) fn rename_dummies(context: &Context, e: &Expr) -> Result<Expr> {
    e.map_values(&mut |value| {
        context.check(value)?;
        let mut start = Renaming { context, table: HashMap::new(), taken: Names::default() };
        for index in context.free_indices(value) {
            start.taken.insert(&index.name);
            start.table.insert(index.name.clone(), index.name);
        }
        let outer = start.taken.clone();
        start.apply(value, &outer)
    })
}

#[derive(Clone)]
struct Renaming<'c> {
    context: &'c Context,
    table: HashMap<Name, Name>,
    taken: Names,
}

impl Renaming<'_> {
    fn index(&mut self, index: &Index) -> Index {
        if self.context.is_component(index) || index.name.is_wildcard() {
            return index.clone();
        }
        let fresh = || self.taken.fresh_like(self.context, &index.name);
        Index::new(&*self.table.entry(index.name.clone()).or_insert_with(fresh), index.height)
    }

    /// `outer` holds the free indices of the whole expression, which private dummies avoid too.
    fn apply(&mut self, e: &Expr, outer: &Names) -> Result<Expr> {
        match e.node() {
            _ if !e.has_indices() => Ok(e.clone()),
            Node::Sum(_) => {
                self.context.free_indices(e).iter().for_each(|index| drop(self.index(index)));
                let renamed = e.map_children(|term| self.clone().apply(term, outer))?;
                self.taken.include(&renamed);
                Ok(renamed)
            }
            Node::Function { .. } | Node::Power { .. } => e.map_children(|child| {
                Renaming { context: self.context, table: HashMap::new(), taken: outer.clone() }.apply(child, outer)
            }),
            Node::Derivative { operator, index, argument } => {
                Ok(Expr::derivative(operator, self.index(index), self.apply(argument, outer)?))
            }
            Node::Product(_) => e.map_children(|factor| self.apply(factor, outer)),
            _ => Ok(e.map_indices(&mut |index| self.index(index))),
        }
    }
}

/// Renames an index everywhere, or only within the tensors, functions and derivatives that are called `within`.
pub(crate) fn replace_index(
    algebra: &mut Algebra,
    e: &Expr,
    within: Option<&Name>,
    old: &Name,
    new: &Name,
) -> Result<Expr> {
    let context = algebra.context().clone();
    if [old, new].iter().any(|name| context.is_component(&context.index((*name).clone(), Height::Up))) {
        return Err(Error::indices("a component is not an index that can be renamed")
            .with_hint("`get_component` gives free indices values"));
    }
    if context.set_id(old) != context.set_id(new) {
        return Err(Error::indices(format!("`{old}` and `{new}` belong to different index sets")));
    }
    if old == new {
        return Ok(e.clone());
    }
    let tree = algebra.tree(e)?;
    let result = tree.map_values(&mut |value| {
        let Some(within) = within else { return renamed(value, old, new) };
        let result = value.transform(&mut |part| match part.node() {
            Node::Tensor { name, .. } | Node::Function { name, .. } | Node::Derivative { operator: name, .. }
                if name == within =>
            {
                renamed(&part, old, new)
            }
            _ => Ok(part),
        })?;
        if context.free_indices(&result).len() != context.free_indices(value).len() {
            return Err(Error::indices(format!("renaming `{old}` only there would make or break a dummy pair")));
        }
        Ok(result)
    })?;
    context.check(&result).map(|()| result)
}

fn renamed(e: &Expr, old: &Name, new: &Name) -> Result<Expr> {
    let in_one_scope = |scope: &Expr| {
        if scope.terms().iter().map(Names::of).any(|names| names.contains(old) && names.contains(new)) {
            return Err(Error::indices(format!("`{new}` is already in use beside `{old}`, and would capture it"))
                .with_hint("`fresh_index` gives a name that is not in use"));
        }
        Ok(scope.map_indices(&mut |own| if own.name == *old { Index::new(new, own.height) } else { own.clone() }))
    };
    in_one_scope(&e.transform(&mut |part| if part.is_scope() { part.map_children(in_one_scope) } else { Ok(part) })?)
}
