//! The error that every stage of the algebra returns.

use crate::expr::Expr;
use std::fmt;
use std::ops::Range;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// The stage that refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    /// The text is not a formula.
    Notation,
    /// Free or dummy indices do not fit together.
    Indices,
    /// A declaration is malformed, missing or contradicts an earlier one.
    Declaration,
    /// The operation has no answer, or none that can be given safely.
    Algebra,
    /// A stated limit was reached.
    Limit,
    /// The host asked for the work to stop.
    Cancelled,
}

#[derive(Clone, Debug)]
pub(crate) struct Error(Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub stage: Stage,
    pub message: String,
    pub hint: Option<String>,
    /// Byte range in the text that was being read.
    pub span: Option<Range<usize>>,
    /// The subexpression at fault, from which a reader can find the span.
    pub culprit: Option<Expr>,
}

impl Error {
    pub fn new(stage: Stage, message: impl Into<String>) -> Self {
        Self(Box::new(Details { stage, message: message.into(), hint: None, span: None, culprit: None }))
    }

    pub fn notation(message: impl Into<String>) -> Self {
        Self::new(Stage::Notation, message)
    }

    pub fn indices(message: impl Into<String>) -> Self {
        Self::new(Stage::Indices, message)
    }

    pub fn declaration(message: impl Into<String>) -> Self {
        Self::new(Stage::Declaration, message)
    }

    pub fn algebra(message: impl Into<String>) -> Self {
        Self::new(Stage::Algebra, message)
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(Stage::Limit, message)
    }

    pub fn division_by_zero() -> Self {
        Self::algebra("division by zero")
    }

    pub fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.0.hint = Some(hint.into());
        self
    }

    /// Points at `span`, unless the error already points somewhere.
    pub fn at(mut self, span: Range<usize>) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn blaming(mut self, culprit: &Expr) -> Self {
        self.0.culprit.get_or_insert_with(|| culprit.clone());
        self
    }
}

impl std::ops::Deref for Error {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
