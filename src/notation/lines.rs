//! Breaking a long formula into lines.

use super::writer::{Style, Writer};
use super::{latex, unicode};
use crate::context::Context;
use crate::expr::Expr;
use std::fmt;

/// A space at which a line may end, best first. In text it is a control character.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Break {
    /// Between the items of a list.
    Item = 1,
    /// Before a top-level term.
    Term,
    /// Before a term in a bracket, or the sign of a relation.
    Inner,
    Factor,
}

const BREAKS: [Break; 4] = [Break::Item, Break::Term, Break::Inner, Break::Factor];

impl From<Break> for char {
    fn from(kind: Break) -> Self {
        (kind as u8).into()
    }
}

impl fmt::Display for Break {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        char::from(*self).fmt(f)
    }
}

/// The text with a space for each break.
pub(super) fn unbroken(text: &str) -> String {
    text.replace(BREAKS.map(char::from), " ")
}

/// An expression as lines of at most `width` columns, or letters for LaTeX, unless one factor is wider.
///
/// Lines have no indentation. Each LaTeX line is a row for `align`, without `&` or `\\`. Once `abandoned` holds,
/// the lines are incomplete and must not be shown.
pub(crate) fn write_lines(
    e: &Expr,
    context: &Context,
    style: Style,
    width: usize,
    abandoned: &dyn Fn() -> bool,
) -> Vec<String> {
    let width = width.clamp(1, 1 << 30);
    let mut page = Page { style, width, lines: Vec::new(), used: 0 };
    page.fill(&Writer { context, style, width, abandoned }.statement(e), Break::Item, &BREAKS);
    page.lines
}

struct Page {
    style: Style,
    width: usize,
    lines: Vec<String>,
    /// The width of the last line.
    used: usize,
}

impl Page {
    /// Adds text that follows the break `before`. Only what is too wide for a line of its own is split at `breaks`.
    fn fill(&mut self, text: &str, before: Break, breaks: &[Break]) {
        let latex = self.style == Style::Latex;
        let own = if latex { latex::width(text) } else { unicode::width(text) };
        if let Some((&best, worse)) = breaks.split_first().filter(|_| own > self.width) {
            for (i, piece) in text.split(char::from(best)).enumerate() {
                self.fill(piece, if i == 0 { before } else { best }, worse);
            }
            return;
        }
        let (text, joined) = (unbroken(text), self.used + usize::from(!latex) + own);
        match self.lines.last_mut() {
            Some(line) if joined <= self.width => {
                line.extend([" ", &text]);
                self.used = joined;
            }
            last => {
                let times = latex && before == Break::Factor && last.is_some_and(|line| !line.ends_with(r"\cdot"));
                self.lines.push(if times { format!(r"\times {text}") } else { text });
                self.used = own;
            }
        }
    }
}
