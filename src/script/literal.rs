//! Formulas in scripts: `$...$` literals, and strings given to `ex` and `declare`.

use super::convert::{Argument, Returned};
use super::diagnostic::{Failure, Outcome};
use super::lexical::{CLOSE_MARK, Class, OPEN_MARK, scan, unmarked};
use super::state::State;
use crate::error::{Error, Result};
use crate::expr::Expr;
use crate::normal::Algebra;
use crate::notation::{self, Reading};
use rhai::{Dynamic, Engine, EvalContext, Expression, ImmutableString, ParseError, Scope};
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// Rhai's name for an expression inside custom syntax.
const EXPRESSION: &str = "$expr$";
/// The names under which values are spliced start with this.
const SPLICED: &str = "spliced";
/// The bytes that reading takes for each byte of a formula, roughly.
const READING_COST: usize = 50;
/// The most nodes in a tree that a script builds by splicing or by arithmetic.
const MAX_NODES: usize = 100_000_000;

/// Refuses a tree of this many nodes if it is past the limit or the memory budget.
pub(super) fn check_size(algebra: &Algebra, nodes: usize) -> Result<()> {
    if nodes > MAX_NODES {
        return Err(Error::limit(format!("the expression would have more than the limit of {MAX_NODES} parts"))
            .with_hint("call `simplify` on the way, so that equal terms merge"));
    }
    algebra.control().afford(nodes * 32)
}

/// Adds the syntax of formulas, and turns off the shortcuts that would make `1/2` zero.
pub(super) fn register(engine: &mut Engine, state: &Arc<State>) {
    engine.set_fast_operators(false).set_optimization_level(rhai::OptimizationLevel::None);
    let shared = state.clone();
    engine.register_custom_syntax_without_look_ahead_raw("$", parse, false, move |context, inputs, text| {
        evaluate(&shared, context, inputs, text).map_err(|failure| failure.0)
    });
    let shared = state.clone();
    let steps = ["(", EXPRESSION, ")"];
    engine.register_custom_syntax_with_state_raw(
        "@",
        move |seen, _, _| Ok(steps.get(seen.len() - 1).map(|&step| step.into())),
        false,
        move |context, inputs, _| {
            let text = context.eval_expression_tree(&inputs[0])?;
            let read = ImmutableString::from_dynamic(text).map_err(Failure::from);
            let read = read.and_then(|text| read_string(&shared, &text, context.scope()));
            read.map(Returned::into_dynamic).map_err(|failure| failure.at(inputs[0].position()).0)
        },
    );
}

/// A native function cannot see variables. So where strings hold `@(name)`, `ex(...)` is compiled as the syntax
/// ` @(...)`, which can, and which leaves every column in its place.
pub(super) fn with_scoped_ex(code: &str) -> Cow<'_, str> {
    if !code.contains("@(") || !code.contains("ex(") {
        return code.into();
    }
    let tokens = scan(code).tokens;
    if !tokens.iter().any(|token| token.class == Class::Text && code[token.range.clone()].contains("@(")) {
        return code.into();
    }
    let mut rewritten = code.to_string();
    for token in tokens.iter().filter(|token| token.class == Class::Word) {
        let (before, rest) = code.split_at(token.range.start);
        if rest.starts_with("ex(") && !before.ends_with('.') && !before.ends_with("::") && !before.ends_with("fn ") {
            rewritten.replace_range(token.range.clone(), " @");
        }
    }
    rewritten.into()
}

/// Takes characters up to the closing `$`. Rhai itself parses what stands in `@(...)`, so that closures capture it.
fn parse(seen: &[ImmutableString], text: &mut Dynamic) -> std::result::Result<Option<ImmutableString>, ParseError> {
    Ok(match seen {
        [_, inner @ .., last] if last == "$" => {
            let mut count = 0..;
            let parts = inner.iter().map(|part| match part.as_str() {
                EXPRESSION => Cow::from(format!("{SPLICED}{}", count.next().unwrap_or(0))),
                character => character.into(),
            });
            *text = parts.collect::<String>().into();
            // A word that starts with `$$` ends the syntax, and becomes a last input with the literal's position.
            Some("$$formula".into())
        }
        [.., last] if last == EXPRESSION => Some(")".into()),
        [.., at, bracket] if at == "@" && bracket == "(" => Some(EXPRESSION.into()),
        _ => Some("$raw$".into()),
    })
}

fn evaluate(state: &State, context: &mut EvalContext, inputs: &[Expression], text: &Dynamic) -> Outcome<Dynamic> {
    let (Ok(text), [inputs @ .., whole]) = (text.as_immutable_string_ref(), inputs) else {
        return Err(Error::notation("a formula has no closing `$`").into());
    };
    let mut values = Vec::new();
    for input in inputs {
        let value = Expr::from_dynamic(context.eval_expression_tree(input)?);
        values.push(value.map_err(|error| Failure::from(error).at(input.position()))?);
    }
    let result = read(state, &text, &values, context.scope());
    Ok(result.map_err(|error| Failure::in_formula(&error, &text, true).at(whole.position()))?.into_dynamic())
}

/// Reads a formula, and records it if it declares.
fn read(state: &State, text: &str, values: &[Expr], scope: &Scope) -> Result<Option<Expr>> {
    let work = |algebra: &mut Algebra| {
        algebra.control().afford(text.len() * READING_COST)?;
        let mut nodes = 0;
        let mut splice = |name: &str| {
            let value = spliced(name, values, scope)?;
            nodes += value.size();
            check_size(algebra, nodes).map(|()| value)
        };
        match notation::read(text, algebra.context(), &mut splice)? {
            Reading::Expression(e) => Ok(Some(e)),
            Reading::Declarations(declarations) => algebra.declare(&declarations).map(|()| None),
        }
    };
    state.timed("ex", |e: &Option<Expr>| e.as_ref().map_or(0, Returned::terms), work)
}

fn spliced(name: &str, values: &[Expr], scope: &Scope) -> Result<Expr> {
    if let Some(value) = name.strip_prefix(SPLICED).and_then(|place| values.get(place.parse::<usize>().ok()?)) {
        return Ok(value.clone());
    }
    let missing = || {
        Error::notation(format!("there is no variable `{name}` to splice here"))
            .with_hint(format!("in a string between backticks, `${{{name}}}` puts an expression in"))
    };
    Expr::from_dynamic(scope.get(name).ok_or_else(missing)?.clone())
}

/// Reads a computed string. An expression that was interpolated into it is spliced, so it keeps its meaning.
pub(super) fn read_string(state: &State, text: &str, scope: &Scope) -> Outcome<Option<Expr>> {
    let broken = || {
        let error = Error::notation("the string holds only a part of an interpolated expression");
        Failure::in_formula(&error.with_hint("`input_form()` gives text that can be cut"), &unmarked(text), false)
    };
    let mut parts = text.split(OPEN_MARK);
    let (mut plain, mut values) = (parts.next().unwrap_or_default().to_string(), Vec::new());
    for part in parts {
        let (inner, after) = part.split_once(CLOSE_MARK).ok_or_else(broken)?;
        let value = read(state, inner, &[], scope).map_err(|error| Failure::in_formula(&error, inner, false))?;
        plain += &format!("@({SPLICED}{}){after}", values.len());
        values.push(value.ok_or_else(broken)?);
    }
    if plain.contains(CLOSE_MARK) {
        return Err(broken());
    }
    read(state, &plain, &values, scope).map_err(|error| Failure::in_formula(&error, &plain, false))
}

/// Where `span`, a range in the text of a literal as it was read, lies in `source`, which starts at the literal's `$`.
pub(super) fn span_in_source(source: &str, text: &str, span: Range<usize>) -> Option<Range<usize>> {
    let tokens = scan(source).tokens;
    let end = tokens.iter().position(|token| token.depth == 0)?;
    // Between the splices, the text and the source are the same.
    let mut stretches = vec![(0, 1)];
    let closers = tokens[..end].iter().filter(|token| token.depth == 1 && &source[token.range.clone()] == ")");
    for ((start, _), closer) in text.match_indices(&format!("@({SPLICED}")).zip(closers) {
        stretches.push((start + text[start..].find(')')?, closer.range.start));
    }
    let place = |offset: usize| {
        let (from, to) = stretches.iter().rfind(|(from, _)| *from <= offset).unwrap_or(&(0, 1));
        to + offset - from
    };
    let range = place(span.start)..place(span.end);
    (source.starts_with('$') && source.get(range.clone()).is_some()).then_some(range)
}
