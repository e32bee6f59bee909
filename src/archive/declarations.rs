//! Which declarations a saved value needs, and whether they mean the same beside those of a session.

use crate::context::{Context, Declaration, Position, Property, SetId, UNDECLARED};
use crate::error::{Error, Result};
use crate::expr::{Expr, Name, Node};
use hashbrown::HashSet;
use std::collections::{BTreeMap, BTreeSet};

/// What some expressions mention.
#[derive(Default)]
pub(super) struct Mentions {
    /// Tensors, functions, operators and coordinates.
    names: HashSet<Name>,
    tensors: HashSet<(Name, usize)>,
    /// Abstract indices.
    indices: HashSet<Name>,
}

impl Mentions {
    pub fn include(&mut self, context: &Context, e: &Expr) {
        e.visit(&mut |part| {
            match part.node() {
                Node::Tensor { name, indices } => {
                    self.tensors.extend([(name.clone(), indices.len())]);
                    self.names.extend([name.clone()]);
                }
                Node::Function { name, .. } | Node::Derivative { operator: name, .. } => {
                    self.names.extend([name.clone()])
                }
                _ => {}
            }
            for index in part.node().own_indices().iter().filter(|index| !index.is_any()) {
                (if context.is_component(index) { &mut self.names } else { &mut self.indices })
                    .insert(index.name.clone());
            }
        });
    }

    fn include_declaration(&mut self, context: &Context, declaration: &Declaration) {
        if let Property::Indices { .. } | Property::Integer { .. } = declaration.property {
            self.indices.extend(declaration.subjects.iter().filter_map(Expr::as_symbol).cloned());
        } else {
            declaration.subjects.iter().for_each(|subject| self.include(context, subject));
        }
        match &declaration.property {
            Property::Indices { values: names, .. } | Property::Depends(names) => {
                self.names.extend(names.iter().cloned())
            }
            Property::Integer { first, last } => [first, last].into_iter().for_each(|end| self.include(context, end)),
            Property::Transverse(others) => others.iter().for_each(|other| self.include(context, other)),
            Property::CovariantDerivative { metric, riemann } => {
                self.names.extend(riemann.iter().chain([metric]).cloned())
            }
            Property::Perturbation { of, .. } => self.names.extend([of.clone()]),
            Property::Equals(value) => self.include(context, value),
            _ => {}
        }
    }

    /// The part of a declaration that bears on what is mentioned. `sets` are those of the indices.
    fn needed_part(&self, context: &Context, sets: &BTreeSet<SetId>, declaration: &Declaration) -> Option<Declaration> {
        let in_use = |index: &Name| sets.contains(&context.set_id(index));
        let any_named =
            |names: &[Name]| names.iter().any(|name| self.names.contains(name) && context.is_coordinate(name));
        let needs = |subject: &&Expr| {
            let Some((name, indices)) = subject.as_tensor() else { return false };
            let named = self.names.contains(name);
            match &declaration.property {
                Property::Indices { values, .. } => in_use(name) || any_named(values),
                Property::Integer { .. } => in_use(name),
                Property::Metric | Property::KroneckerDelta => {
                    named || indices.iter().any(|index| in_use(&index.name) || (index.is_any() && !sets.is_empty()))
                }
                Property::CovariantDerivative { metric, riemann } => {
                    named || riemann.iter().chain([metric]).any(|own| self.names.contains(own))
                }
                // This is also a way to declare a coordinate.
                Property::Depends(coordinates) => named || any_named(coordinates),
                _ => named,
            }
        };
        let subjects: Vec<Expr> = declaration.subjects.iter().filter(needs).cloned().collect();
        match declaration.property {
            _ if subjects.is_empty() => None,
            // `x::Coordinate` on its own says more than it does in a list.
            Property::Coordinate => Some(declaration.clone()),
            _ => Some(Declaration { subjects, property: declaration.property.clone() }),
        }
    }

    /// The declarations that bear on what is mentioned, and on what they mention in turn, in their order.
    pub fn needed(mut self, context: &Context, all: &[Declaration]) -> Vec<Declaration> {
        loop {
            let size = self.names.len() + self.indices.len();
            let sets = self.indices.iter().map(|index| context.set_id(index)).collect();
            let needed: Vec<Declaration> = all.iter().filter_map(|own| self.needed_part(context, &sets, own)).collect();
            needed.iter().for_each(|declaration| self.include_declaration(context, declaration));
            if size == self.names.len() + self.indices.len() {
                return needed;
            }
        }
    }

    /// Refuses if something that is mentioned in a file is of another kind once the session's declarations join in.
    pub fn expect_same_meaning(&self, file: &Context, joint: &Context, in_series: bool) -> Result<()> {
        let mut undeclared = BTreeSet::new();
        for index in self.indices.iter().filter(|index| !index.is_wildcard()).collect::<BTreeSet<_>>() {
            let (before, after) = (file.set_id(index), joint.set_id(index));
            undeclared.extend((before == UNDECLARED).then_some(after));
            let was_plain =
                before == UNDECLARED && (undeclared.len() > 1 || joint.set_of(index).position == Position::Free);
            if was_plain || (after == UNDECLARED && joint.is_coordinate(index)) {
                return Err(conflict(format!("`{index}` is another kind of index here")));
            }
        }
        for (name, rank) in self.tensors.iter().collect::<BTreeSet<_>>() {
            let (before, after) = (file.tensor(name, *rank), joint.tensor(name, *rank));
            let why = match () {
                _ if joint.operator(name).is_some() && file.operator(name).is_none() => "is a derivative here",
                _ if before.pinned != after.pinned => "belongs to a full metric only here or only there",
                _ if in_series && after.weights.iter().any(|(label, own)| before.weight(label) != *own) => {
                    "has another weight here"
                }
                _ => continue,
            };
            return Err(conflict(format!("`{name}` {why}")));
        }
        Ok(())
    }
}

pub(super) fn conflict(why: String) -> Error {
    Error::declaration(format!("its declarations conflict with this session's: {why}"))
}

/// Refuses if the index sets of a file merge, or get another metric, once the session's declarations join in.
pub(super) fn expect_same_sets(file: &Context, joint: &Context) -> Result<()> {
    let mut seen = BTreeMap::new();
    for (set, name) in file.sets().iter().filter_map(|set| Some((set, set.names.first()?))) {
        if let Some(other) = seen.insert(joint.set_id(name), name) {
            return Err(conflict(format!("the indices `{other}` and `{name}` are in one set here")));
        }
        let Some(metric) = &joint.set_of(name).metric else { continue };
        if set.metric.as_ref().map_or(set.position == Position::Free, |own| own != metric) {
            return Err(conflict(format!("here the index `{name}` is moved by the metric `{metric}`")));
        }
    }
    Ok(())
}
