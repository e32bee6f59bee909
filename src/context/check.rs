//! The index rules that every expression obeys.

use super::{Context, Position, UNDECLARED};
use crate::control::{MAX_INDICES, MAX_RANK};
use crate::error::{Error, Result};
use crate::expr::{Expr, Index, Name, Node};

/// The abstract indices of a checked subexpression.
#[derive(Default)]
struct Usage<'a> {
    free: Vec<&'a Index>,
    dummies: Vec<&'a Name>,
    /// Zero, or a wildcard for any expression, which fits whatever free indices are asked of it.
    fits_all: bool,
}

fn spell(indices: &[&Index]) -> String {
    if indices.is_empty() { "none".into() } else { indices.iter().map(|index| format!("{index:?}")).collect() }
}

impl Context {
    /// Checks that dummies pair up, and that terms and sides have the same free indices.
    ///
    /// An entry of a table of components, such as `g_{t x} = 1`, passes even before its coordinates are declared.
    pub fn check(&self, e: &Expr) -> Result<()> {
        e.check_depth()?;
        match e.node() {
            Node::List(items) => items.iter().try_for_each(|item| self.check(item)),
            Node::Equation(left, right) | Node::Rule(left, right) => {
                let mut entry = left.as_tensor().is_some_and(|(_, indices)| !indices.is_empty());
                e.visit_indices(&mut |index| entry &= self.set_id(&index.name) == UNDECLARED || index.component);
                match self.usage(left).and_then(|l| self.agree(&l, &self.usage(right)?, right, "the two sides")) {
                    Err(_) if entry && !right.is_statement() && self.is_component_value(left, right) => Ok(()),
                    verdict => verdict,
                }
            }
            _ => self.usage(e).map(drop),
        }
    }

    /// Whether `value` has no tensor with a free index that `entry` lacks.
    fn is_component_value(&self, entry: &Expr, value: &Expr) -> bool {
        let own = entry.node().own_indices();
        let foreign = |index: &Index| !self.is_component(index) && own.iter().all(|known| known.name != index.name);
        !value.any(&|part| part.as_tensor().is_some_and(|(_, indices)| indices.iter().any(foreign)))
    }

    fn usage<'a>(&self, e: &'a Expr) -> Result<Usage<'a>> {
        let mut usage = Usage::default();
        match e.node() {
            Node::Number(value) => usage.fits_all = value.is_zero(),
            Node::Tensor { name, indices } => {
                if indices.len() > MAX_RANK {
                    let message = format!("a tensor has more than the limit of {MAX_RANK} indices");
                    return Err(Error::limit(message).blaming(e));
                }
                usage.fits_all = name.is_object_wildcard() || indices.first().is_some_and(Index::is_any);
            }
            Node::Derivative { argument, .. } => usage = self.usage(argument)?,
            Node::Packed(_) => {}
            Node::Function { .. } | Node::Power { .. } => {
                e.node().children().try_for_each(|child| self.expect_scalar(e, child))?;
            }
            Node::Product(factors) => {
                for factor in factors {
                    let inner = self.usage(factor)?;
                    self.include(&mut usage, inner).map_err(|error| error.blaming(factor))?;
                }
            }
            Node::Sum(terms) => usage = self.usage_of_sum(terms)?,
            Node::Equation(..) | Node::Rule(..) | Node::List(_) => {
                return Err(Error::algebra("an equation, a rule or a list cannot be part of an expression").blaming(e));
            }
        }
        for index in e.node().own_indices().iter().filter(|index| !self.is_component(index)) {
            self.occur(&mut usage, index).map_err(|error| error.blaming(e))?;
        }
        Ok(usage)
    }

    fn usage_of_sum<'a>(&self, terms: &'a [Expr]) -> Result<Usage<'a>> {
        let mut usage = self.usage(&terms[0])?;
        for term in &terms[1..] {
            let next = self.usage(term)?;
            self.agree(&usage, &next, term, "the terms of a sum")?;
            if usage.fits_all && !next.fits_all {
                (usage.free, usage.fits_all) = (next.free, false);
            }
            usage.dummies.extend(next.dummies);
            if usage.dummies.len() > 64 && usage.dummies.len().is_power_of_two() {
                usage.dummies.sort_unstable_by_key(|name| name.as_str());
                usage.dummies.dedup();
            }
        }
        usage.dummies.sort_unstable_by_key(|name| name.as_str());
        usage.dummies.dedup();
        Ok(usage)
    }

    fn expect_scalar(&self, outer: &Expr, child: &Expr) -> Result<()> {
        let free = self.usage(child)?.free;
        if free.is_empty() {
            return Ok(());
        }
        let place = if matches!(outer.node(), Node::Power { .. }) { "a power or a denominator" } else { "a function" };
        Err(Error::indices(format!("{place} must be of a scalar, but this has the free indices {}", spell(&free)))
            .with_hint("if an index here names a coordinate, declare it with `::Coordinate`")
            .blaming(child))
    }

    fn include<'a>(&self, usage: &mut Usage<'a>, inner: Usage<'a>) -> Result<()> {
        usage.fits_all |= inner.fits_all;
        for name in inner.dummies {
            if usage.dummies.contains(&name) || usage.free.iter().any(|index| index.name == *name) {
                return Err(too_often(name));
            }
            usage.dummies.push(name);
        }
        inner.free.into_iter().try_for_each(|index| self.occur(usage, index))
    }

    fn occur<'a>(&self, usage: &mut Usage<'a>, index: &'a Index) -> Result<()> {
        let name = &index.name;
        if usage.dummies.contains(&name) {
            return Err(too_often(name));
        }
        if usage.free.len() + 2 * usage.dummies.len() >= MAX_INDICES {
            return Err(Error::limit(format!("a term has more than the limit of {MAX_INDICES} indices")));
        }
        let Some(place) = usage.free.iter().position(|other| other.name == *name) else {
            usage.free.push(index);
            return Ok(());
        };
        let same_height = usage.free.remove(place).height == index.height;
        if same_height && self.set_of(name).position == Position::Fixed && !name.is_wildcard() {
            let height = if index.is_up() { "an upper" } else { "a lower" };
            return Err(Error::indices(format!("the index `{name}` appears twice as {height} index")).with_hint(
                format!(
                    "a dummy pair is one up and one down; for a component declare `{name}::Coordinate`, and for \
                     Cartesian sums declare `::Indices(position=free)`"
                ),
            ));
        }
        usage.dummies.push(name);
        Ok(())
    }

    fn agree(&self, first: &Usage, second: &Usage, culprit: &Expr, what: &str) -> Result<()> {
        let matched = |a: &&Index| {
            let any_height = a.name.is_wildcard() || self.set_of(&a.name).position == Position::Free;
            second.free.iter().any(|b| a.name == b.name && (any_height || a.height == b.height))
        };
        if first.fits_all
            || second.fits_all
            || (first.free.len() == second.free.len() && first.free.iter().all(matched))
        {
            return Ok(());
        }
        let (first, second) = (spell(&first.free), spell(&second.free));
        Err(Error::indices(format!("{what} have different free indices: {first} and {second}")).blaming(culprit))
    }
}

fn too_often(name: &Name) -> Error {
    Error::indices(format!("the index `{name}` appears more than twice in one term"))
        .with_hint("an index is free (once) or a dummy pair (twice); give each pair its own name")
}
