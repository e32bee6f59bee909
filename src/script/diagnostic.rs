//! Errors and warnings as users see them, and as they travel through Rhai.

use crate::error::{Error, Stage};
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use rhai::{EvalAltResult, Map, Position};
use std::fmt;
use std::ops::Range;

pub(super) type Outcome<T> = Result<T, Failure>;

/// An error on its way through Rhai. `catch` sees a map with `message` and perhaps `hint`.
pub(super) struct Failure(pub Box<EvalAltResult>);

impl Failure {
    /// An error in reading `text`, which is a `$...$` literal or a computed string.
    pub fn in_formula(error: &Error, text: &str, literal: bool) -> Self {
        let mut failure = Self::from(error.clone());
        if let EvalAltResult::ErrorRuntime(value, _) = &mut *failure.0
            && let Ok(mut map) = value.as_map_mut()
        {
            let span = error.span.clone().unwrap_or(0..text.len());
            map.insert("formula".into(), text.into());
            map.insert("literal".into(), literal.into());
            map.insert("span".into(), (span.start as i64..span.end as i64).into());
        }
        failure
    }

    pub fn at(mut self, position: Position) -> Self {
        self.0.set_position(position);
        self
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error.stage == Stage::Cancelled {
            return Self(EvalAltResult::ErrorTerminated(error.message.as_str().into(), Position::NONE).into());
        }
        Self(EvalAltResult::ErrorRuntime(as_map(&error).into(), Position::NONE).into())
    }
}

pub(super) fn as_map(error: &Error) -> Map {
    let mut map = Map::new();
    map.insert("message".into(), error.message.as_str().into());
    map.extend(error.hint.as_deref().map(|hint| ("hint".into(), hint.into())));
    map
}

impl From<Box<EvalAltResult>> for Failure {
    fn from(error: Box<EvalAltResult>) -> Self {
        Self(error)
    }
}

/// A marked stretch of source text.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    /// The file, unless the text is a computed string.
    name: Option<String>,
    line: usize,
    /// The whole lines that the stretch touches.
    lines: String,
    range: Range<usize>,
    label: &'static str,
}

impl Excerpt {
    pub fn new(name: Option<&str>, text: &str, range: Range<usize>, label: &'static str) -> Self {
        let text = text.trim_end();
        let (start, end) = (text.floor_char_boundary(range.start), text.ceil_char_boundary(range.end.max(range.start)));
        let first = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let last = text[end..].find('\n').map_or(text.len(), |newline| end + newline);
        let line = 1 + text[..first].matches('\n').count();
        let lines = text[first..last].to_string();
        Self { name: name.map(Into::into), line, lines, range: start - first..end - first, label }
    }
}

/// An error or a warning. `Display` gives the message, the source line with a caret, and the hint.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(super) warning: bool,
    pub(super) message: String,
    pub(super) hint: Option<String>,
    /// The place at fault first.
    pub(super) excerpts: Vec<Excerpt>,
    pub(super) notes: Vec<String>,
    pub(super) interrupted: bool,
}

impl Diagnostic {
    pub(crate) fn new(message: impl Into<String>, hint: Option<String>) -> Self {
        let message = message.into();
        Self { warning: false, message, hint, excerpts: Vec::new(), notes: Vec::new(), interrupted: false }
    }

    pub(crate) fn warning(message: impl Into<String>, hint: Option<String>) -> Self {
        Self { warning: true, ..Self::new(message, hint) }
    }

    /// What went wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The name of the script, the line and the column, counted from 1.
    pub fn location(&self) -> Option<(&str, usize, usize)> {
        let excerpt = self.excerpts.first()?;
        Some((excerpt.name.as_deref()?, excerpt.line, 1 + excerpt.lines[..excerpt.range.start].chars().count()))
    }

    /// Whether the host stopped the script, by cancelling or by refusing its output.
    pub fn is_interrupt(&self) -> bool {
        self.interrupted
    }

    pub(crate) fn render(&self, colour: bool) -> String {
        let level = if self.warning { Level::WARNING } else { Level::ERROR };
        let (title, details) = self.message.split_once('\n').unwrap_or((&self.message, ""));
        let mut group = Group::with_title(level.primary_title(title));
        for (place, excerpt) in self.excerpts.iter().enumerate() {
            let kind =
                if place == 0 || excerpt.name.is_none() { AnnotationKind::Primary } else { AnnotationKind::Context };
            let mark = kind.span(excerpt.range.clone()).label(Some(excerpt.label).filter(|label| !label.is_empty()));
            let snippet = Snippet::source(&excerpt.lines).line_start(excerpt.line).path(excerpt.name.as_deref());
            group = group.element(snippet.annotation(mark));
        }
        let notes = details.lines().chain(self.notes.iter().map(String::as_str));
        group = group.elements(notes.map(|note| Level::NOTE.message(note)));
        group = group.elements(self.hint.iter().map(|hint| Level::HELP.with_name("hint").message(hint)));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self { interrupted: error.stage == Stage::Cancelled, ..Self::new(&error.message, error.hint.clone()) }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostic {}
