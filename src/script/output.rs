//! What a script shows, before a host has chosen how.

use super::diagnostic::Diagnostic;
use crate::context::Context;
use crate::expr::Expr;
use crate::notation::{self, Style};
use std::fmt;
use std::sync::Arc;

/// One thing that a script shows. `Display` gives it as plain text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Output {
    /// From `heading`.
    Heading(String),
    /// From `print` of anything but an expression.
    Text(Vec<Piece>),
    /// From `print` of an expression.
    Formula(Formula),
    /// From `print` of a plot.
    Figure {
        /// The plot's title.
        title: String,
        /// A complete SVG document.
        svg: String,
    },
    /// Something in the script that is probably a mistake.
    Warning(Box<Diagnostic>),
}

/// A part of a line of text.
#[derive(Clone, Debug)]
pub enum Piece {
    /// The user's own text.
    Words(String),
    /// An expression that was put into the text.
    Formula(Formula),
}

/// An expression with the declarations needed to write it. `Display` gives it as plain text on one line.
#[derive(Clone)]
pub struct Formula {
    /// A tree without packed sums.
    pub(crate) tree: Expr,
    pub(crate) context: Arc<Context>,
}

impl Formula {
    /// With Greek letters and raised and lowered indices.
    pub fn unicode(&self) -> String {
        self.write(Style::Unicode)
    }

    /// As LaTeX for math mode.
    pub fn latex(&self) -> String {
        self.write(Style::Latex)
    }

    /// As input that reads back as the same expression.
    pub fn input_form(&self) -> String {
        self.write(Style::Input)
    }

    pub(crate) fn write(&self, style: Style) -> String {
        notation::write(&self.tree, &self.context, style)
    }

    pub(crate) fn lines(&self, style: Style, width: usize) -> Vec<String> {
        notation::write_lines(&self.tree, &self.context, style, width, &|| false)
    }
}

impl Output {
    pub(crate) fn words(text: impl Into<String>) -> Self {
        Self::Text(vec![Piece::Words(text.into())])
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.write(Style::Plain))
    }
}

impl fmt::Debug for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "${}$", self.input_form())
    }
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Words(words) => f.write_str(words),
            Self::Formula(formula) => formula.fmt(f),
        }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Heading(text) => write!(f, "# {text}"),
            Self::Text(pieces) => pieces.iter().try_for_each(|piece| piece.fmt(f)),
            Self::Formula(formula) => formula.fmt(f),
            Self::Figure { title, .. } => write!(f, "[plot: {title}]"),
            Self::Warning(warning) => warning.fmt(f),
        }
    }
}
