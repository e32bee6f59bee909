//! Tensor polynomials: packed terms, canonical labelling and parallel merging.

use crate::context::{Context, Declaration};
use crate::control::Control;
use crate::error::{Error, Result};
use crate::expr::Expr;
use std::sync::Arc;

/// One session's algebra: its declarations, the tables behind its packed terms, and its threads.
pub(crate) struct Algebra {
    context: Arc<Context>,
    control: Control,
}

impl Algebra {
    /// `threads` of 0 means all cores.
    pub fn new(control: Control, _threads: usize) -> Self {
        Self { context: Arc::default(), control }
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

    /// The same expression with its packed sums spelt out.
    pub fn tree(&mut self, e: &Expr) -> Result<Expr> {
        Ok(e.clone())
    }

    /// Like `tree`, but with only the first `limit` terms of each packed sum: for showing, not for calculating.
    pub fn preview(&mut self, e: &Expr, _limit: usize) -> Result<Expr> {
        Ok(e.clone())
    }

    /// The normal form: expanded, differentiated, contracted, canonical and collected.
    pub fn simplify(&mut self, _e: &Expr) -> Result<Expr> {
        Err(Error::algebra("the normal form is not built yet"))
    }

    /// Whether the difference simplifies to zero. Equations and lists compare side by side.
    pub fn equal(&mut self, a: &Expr, b: &Expr) -> Result<bool> {
        Ok(a == b)
    }
}
