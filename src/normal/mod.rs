//! Tensor polynomials: packed terms, canonical labelling and parallel merging.
//!
//! `read` turns a tree into a packed sum with the operations of `sums`. Each new term passes through `graph`, `reduce`
//! and `labelling` into `merge`. `settle` then applies the laws that act on whole sums, and `spell` gives a tree again.

mod atoms;
mod graph;
mod labelling;
mod laws;
mod merge;
mod read;
mod reduce;
mod replace;
mod search;
mod select;
mod settle;
mod shape;
mod shard;
mod spell;
mod sums;
mod tables;
#[cfg(test)]
mod tests;
mod word;

pub(crate) use merge::Merger;
pub(crate) use select::Monomial;

use crate::context::{Context, Declaration, Opening};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::expr::{Expr, Node, View};
use hashbrown::HashMap;
use merge::Crew;
use std::sync::Arc;
use tables::Tables;

/// A normal form with more terms stays packed, and a shorter one becomes a tree.
pub(crate) const MAX_SPELT: usize = 100;

/// One session's algebra: its declarations, the tables behind its packed terms, and its threads.
pub(crate) struct Algebra {
    context: Arc<Context>,
    control: Control,
    tables: Tables,
    crew: Crew,
    /// The functions and powers read under the present declarations.
    atoms: HashMap<Expr, View>,
}

impl Algebra {
    /// `threads` of 0 means all cores.
    pub fn new(control: Control, threads: usize) -> Self {
        let context: Arc<Context> = Arc::default();
        Self { tables: Tables::new(context.clone()), context, control, crew: Crew::new(threads), atoms: HashMap::new() }
    }

    pub fn context(&self) -> &Arc<Context> {
        &self.context
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Replaces the declarations, to extend them or to roll them back.
    pub fn set_context(&mut self, context: Arc<Context>) {
        self.context = context;
    }

    /// Records all the declarations, or none.
    pub fn declare(&mut self, declarations: &[Declaration]) -> Result<()> {
        let mut context = Context::clone(&self.context);
        declarations.iter().try_for_each(|declaration| context.declare(declaration))?;
        self.set_context(Arc::new(context));
        Ok(())
    }

    /// Brings the tables up to date with the declarations.
    fn prepare(&mut self) -> Result<()> {
        if !self.tables.follows(&self.context) {
            self.atoms.clear();
            self.tables.update(&self.context)?;
        }
        Ok(())
    }

    /// The same expression with its packed sums spelt out.
    pub fn tree(&mut self, e: &Expr) -> Result<Expr> {
        self.preview(e, usize::MAX)
    }

    /// Like `tree`, and with the values put in that were declared with `Equals`.
    pub fn explicit(&mut self, e: &Expr) -> Result<Expr> {
        let tree = self.tree(e)?;
        self.context.with_values(&tree, Opening::All)
    }

    /// Like `tree`, but with only the first `limit` terms of each packed sum: for showing, not for calculating.
    pub fn preview(&mut self, e: &Expr, limit: usize) -> Result<Expr> {
        match e.node() {
            _ if e.packed_terms() == 0 => Ok(e.clone()),
            Node::Packed(view) => self.spell_first(view, limit),
            node => {
                let children = node.children().map(|child| self.preview(child, limit)).collect::<Result<_>>()?;
                self.context.rebuild(e, children)
            }
        }
    }

    /// The normal form as a packed sum, however short.
    pub fn normal(&mut self, e: &Expr) -> Result<View> {
        if e.has_wildcards() {
            return Err(Error::algebra("a pattern with wildcards has no value to work with").blaming(e));
        }
        let expanded = self.expand(e)?;
        let expanded = self.plain(&expanded)?;
        self.settle(expanded)
    }

    /// A packed sum as users get it.
    pub fn present(&mut self, view: View) -> Result<Expr> {
        if view.sum.len <= MAX_SPELT { self.spell(&view) } else { Ok(view.into()) }
    }

    /// The normal form: expanded, differentiated, contracted, canonical and collected.
    pub fn simplify(&mut self, e: &Expr) -> Result<Expr> {
        e.map_values(&mut |value| {
            let normal = self.normal(value)?;
            self.present(normal)
        })
    }

    /// Whether the difference simplifies to zero. Equations and lists compare side by side.
    pub fn equal(&mut self, a: &Expr, b: &Expr) -> Result<bool> {
        if a.is_statement() || b.is_statement() {
            let alike = a.is_statement() && b.is_statement() && a.sides().is_some() == b.sides().is_some();
            let mut equal = alike && a.node().children().count() == b.node().children().count();
            for (a, b) in a.node().children().zip(b.node().children()) {
                equal = equal && self.equal(a, b)?;
            }
            return Ok(equal);
        }
        if a.has_wildcards() || b.has_wildcards() {
            return Ok(a == b);
        }
        let free = [a, b].map(|side| Expr::tensor("T", self.context.free_indices(side)));
        if self.context.check(&Expr::sum(free)).is_err() {
            return Ok(self.normal(a)?.is_zero() && self.normal(b)?.is_zero());
        }
        Ok(self.normal(&a.minus(b))?.is_zero())
    }
}
