//! Running the grammar within limits, and saying why a text does not fit it.

use crate::control::MAX_DEPTH;
use crate::error::{Error, Result};
use pest::Parser;
use pest::error::InputLocation;
use std::ops::Range;

/// The longest text, in bytes.
const MAX_TEXT: usize = 32 << 20;
/// The deepest brackets: those of the deepest tree, and room for the braces of its names and indices.
pub(super) const MAX_NESTING: usize = MAX_DEPTH + 16;

pub(super) const POWER_HINT: &str = "`^` raises an index; write a power with `**`, as in `x**2`";

#[derive(pest_derive::Parser)]
#[grammar = "../grammar/notation.pest"]
struct Grammar;

pub(super) type Pair<'t> = pest::iterators::Pair<'t, Rule>;
pub(super) type Span = Range<usize>;

pub(super) fn span(pair: &Pair) -> Span {
    pair.as_span().start()..pair.as_span().end()
}

/// The first part of a rule that always has one.
pub(super) fn first<'t>(pair: &Pair<'t>) -> Pair<'t> {
    pair.clone().into_inner().next().unwrap_or_else(|| pair.clone())
}

pub(super) fn too_deep() -> Error {
    Error::limit(format!("the formula is nested deeper than the limit of {MAX_DEPTH} levels"))
}

/// The statements of a text.
pub(super) fn parse(text: &str) -> Result<Vec<Pair<'_>>> {
    if text.len() > MAX_TEXT {
        return Err(Error::limit(format!("the formula is longer than the limit of {} MB", MAX_TEXT >> 20)).at(0..0));
    }
    open_brackets(text)?;
    match Grammar::parse(Rule::text, text) {
        Ok(pairs) => Ok(pairs.filter(|pair| pair.as_rule() == Rule::statement).collect()),
        Err(error) => {
            let (InputLocation::Pos(place) | InputLocation::Span((place, _))) = error.location;
            Err(explain(text, place))
        }
    }
}

/// Whether the text is one name, spelt as the notation prints it.
pub(crate) fn is_name(text: &str) -> bool {
    open_brackets(text).is_ok() && Grammar::parse(Rule::only_name, text).is_ok() && super::names::spell(text) == text
}

/// The brackets still open at the end of a text. Refuses nesting that would take the parser too deep.
///
/// Symmetrisation brackets need not pair up within their braces, so `}` closes whatever its `{` holds.
fn open_brackets(text: &str) -> Result<Vec<(usize, u8)>> {
    let mut open: Vec<(usize, u8)> = Vec::new();
    let mut bytes = text.bytes().enumerate();
    while let Some((place, byte)) = bytes.next() {
        match (byte, open.last()) {
            (b'(' | b'[' | b'{', _) if open.len() == MAX_NESTING => return Err(too_deep().at(place..place + 1)),
            (b'(' | b'[' | b'{', _) => open.push((place, byte)),
            (b')', Some((_, b'('))) | (b']', Some((_, b'['))) => drop(open.pop()),
            (b'}', _) => open.truncate(open.iter().rposition(|(_, own)| *own == b'{').unwrap_or(open.len())),
            (b'"', _) => loop {
                match bytes.next() {
                    Some((_, b'\\')) => drop(bytes.next()),
                    Some((_, b'"')) => break,
                    Some(_) => {}
                    None => return Err(Error::notation("this quotation mark is never closed").at(place..place + 1)),
                }
            },
            _ => {}
        }
    }
    Ok(open)
}

/// The error for a text that stops making sense at `place`.
fn explain(text: &str, place: usize) -> Error {
    let (before, rest) = text.split_at(place);
    let open = open_brackets(before).unwrap_or_default().pop();
    let Some(next) = rest.chars().next() else {
        if let Some((place, bracket)) = open {
            return Error::notation(format!("unmatched `{}`: it is never closed", bracket as char))
                .at(place..place + 1);
        }
        let last = before.trim_end().char_indices().next_back();
        let span = last.map_or(0..0, |(place, last)| place..place + last.len_utf8());
        return Error::notation("unexpected end of the formula").at(span);
    };
    let word = rest.strip_prefix('\\').map(|name| name.bytes().take_while(u8::is_ascii_alphabetic).count());
    let length = if rest.starts_with(":=") { 2 } else { next.len_utf8() + word.unwrap_or(0) };
    let token = &rest[..length];
    let unexpected = Error::notation(match next {
        _ if next.is_control() => format!("unexpected character U+{:04X}", u32::from(next)),
        _ => format!("unexpected `{token}`"),
    });
    let error = match (next, open) {
        (')' | ']' | '}', None) => Error::notation(format!("unmatched `{next}`: no bracket is open here")),
        (')' | ']' | '}', Some((_, bracket)))
            if !matches!((bracket, next), (b'(', ')') | (b'[', ']') | (b'{', '}')) =>
        {
            Error::notation(format!("unexpected `{next}`: the bracket that is open here is `{}`", bracket as char))
        }
        _ => match hint(before.trim_end(), token, next) {
            Some(hint) => unexpected.with_hint(hint),
            None => unexpected,
        },
    };
    error.at(place..place + length)
}

fn hint(before: &str, token: &str, next: char) -> Option<&'static str> {
    Some(match next {
        _ if token == ":=" => "a formula gets its name in the script: `let name = $...$;`",
        _ if before.ends_with('^') => POWER_HINT,
        _ if before.ends_with('_') => "an index follows `_`, as in `u_a` or `T_{a b}`",
        _ if before.ends_with("::") => "the name of a property follows `::`, as in `T_{a b}::Symmetric`",
        '⁰' | '¹' | '²' | '³' | '⁴'..='⁹' | '⁻' => "write a power as `x**2` and an upper index as `u^{a}`",
        '=' => "an equation has one `=`; separate several with commas",
        '@' => "a splice is `@(name)`, with the name of a variable",
        '|' => "there is no absolute value; write `\\sqrt{x**2}`",
        '\\' if token.len() > 1 => "an accent takes one name, as in `\\hat{h}_{a b}`, and a size takes one bracket",
        _ => return None,
    })
}
