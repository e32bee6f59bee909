//! Code as people type it at a prompt: `_`, `help name`, and statements that run one at a time.

use super::lexical::{Class, scan};
use rhai::{Engine, Token};
use std::ops::Range;

/// The name under which errors quote what was typed.
pub(super) const INPUT: &str = "<input>";
/// The variable that holds the last result.
pub(super) const LAST: &str = "_";
/// Rhai keeps `_` for the default of a `switch`. So the variable is compiled as this symbol, which Rhai has no use for
/// and which leaves every column in its place.
const STAND_IN: &str = "~";

pub(super) fn register(engine: &mut Engine) {
    #[allow(deprecated, reason = "Rhai marks its internals so")]
    engine.on_parse_token(|token, _, _| match token {
        Token::Reserved(symbol) if symbol.as_str() == STAND_IN => Token::Identifier(Box::new(LAST.into())),
        token => token,
    });
}

pub(super) fn with_last_result(code: &str) -> String {
    let text = |token: super::lexical::Token| match &code[token.range.clone()] {
        LAST if token.class == Class::Word && !code[token.range.end..].trim_start().starts_with("=>") => STAND_IN,
        text => text,
    };
    scan(code).tokens.into_iter().map(text).collect()
}

/// `help`, `help name`, `help(name)` and `?name` as calls that Rhai accepts.
pub(super) fn as_help(input: &str) -> Option<String> {
    let input = input.trim().trim_end_matches(';');
    let rest = input
        .strip_prefix('?')
        .or_else(|| input.strip_prefix("help").filter(|rest| rest.is_empty() || rest.starts_with([' ', '('])))?;
    let name = rest.trim();
    let name = name.strip_prefix('(').and_then(|name| name.strip_suffix(')')).unwrap_or(name).trim();
    let bare = name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '_' | ':'));
    bare.then(|| if name.is_empty() { "help()".into() } else { format!("help(\"{name}\")") })
}

/// The stretches of code that end with a `;` outside all brackets, and what follows the last.
pub(super) fn statements(code: &str) -> Vec<Range<usize>> {
    let (mut all, mut start) = (Vec::new(), 0);
    for token in scan(code).tokens {
        if token.class == Class::Symbol && token.depth == 0 && &code[token.range.clone()] == ";" {
            all.push(std::mem::replace(&mut start, token.range.end)..token.range.end);
        }
    }
    all.push(start..code.len());
    all.retain(|range| !code[range.clone()].trim().is_empty());
    all
}
