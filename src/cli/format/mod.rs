//! The forms that results take on standard output.

mod json;
mod latex;
mod text;

use super::arguments::FormatName;
use crate::script::{Diagnostic, Monitor, Output};
use std::io::{self, Write};

pub(super) trait Format: Send {
    /// Writes anything but a warning.
    fn write(&mut self, output: &Output, out: &mut dyn Write) -> io::Result<()>;

    /// Takes note of an error, which standard error shows.
    fn note(&mut self, _error: &Diagnostic) {}

    /// Closes the document, even one that an error has cut short.
    fn finish(&mut self, _out: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }
}

pub(super) fn named(name: FormatName, interactive: bool, monitor: Monitor) -> Box<dyn Format> {
    match name {
        FormatName::Text => Box::new(text::Text::new(monitor)),
        FormatName::Latex => Box::new(latex::Latex::new(!interactive)),
        FormatName::Json => Box::new(json::Json::default()),
    }
}

/// Whether a text is laid out in columns, and so needs letters of one width.
pub(super) fn is_tabular(text: &str) -> bool {
    text.contains('\t') || text.contains("   ") || text.lines().any(|line| line.starts_with("  "))
}
