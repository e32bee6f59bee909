//! From Rhai's errors to diagnostics: the place in the user's own script, and hints for common slips.

use super::diagnostic::{Diagnostic, Excerpt};
use super::lexical::{scan, unmarked};
use super::show::Show;
use super::state::{State, lock};
use super::{embedded, help, literal};
use rhai::{Dynamic, EvalAltResult as Rhai, LexError, Map, ParseErrorType, Position};
use std::ops::Range;

/// The most calling lines that an error quotes.
const CALLERS: usize = 2;
const DIVISION: &str = "`/` is exact, so `7/2` is a fraction; `quotient(7, 2)` rounds down";

/// Explains an error from running the script called `name`. `variables` are candidates for a misspelt one.
pub(super) fn explain(state: &State, name: &str, mut error: &Rhai, variables: &[String]) -> Diagnostic {
    let (mut frames, mut source, mut library) = (Vec::new(), name, None);
    loop {
        let (inner, next) = match error {
            Rhai::ErrorInFunctionCall(function, file, inner, _) => {
                if embedded::is_library(file) && !embedded::is_library(source) {
                    library = Some(format!("this happened inside `{}::{function}`", file.trim_matches(['<', '>'])));
                }
                (inner, if file.is_empty() { source } else { file })
            }
            Rhai::ErrorInModule(file, inner, _) => (inner, file.as_str()),
            _ => break,
        };
        frames.push((source, error.position()));
        (error, source) = (inner, next);
    }
    let mut diagnostic = describe(state, error, variables);
    let sources = lock(&state.sources);
    let own = |name: &str| sources.get(name).filter(|_| !embedded::is_library(name));
    let mut formula = Formula::of(error);
    if let Some((text, at)) = own(source).and_then(|text| Some((text, offset(text, error.position())?))) {
        let mut range = word_at(text, at);
        if let Some(exact) = formula.as_ref().and_then(|formula| formula.locate(text, at)) {
            (range, formula) = (exact, None);
        } else if let Rhai::ErrorParsing(kind, _) = error {
            range = improve_syntax_error(&mut diagnostic, kind, text, range);
        }
        diagnostic.excerpts.push(Excerpt::new(Some(source), text, range, ""));
    }
    frames.dedup();
    let callers = frames.iter().rev().filter_map(|&(name, position)| {
        let text = own(name)?;
        Some((name, text, word_at(text, offset(text, position)?)))
    });
    for (name, text, range) in callers.take(CALLERS) {
        let label = if diagnostic.excerpts.is_empty() { "" } else { "reached from here" };
        diagnostic.excerpts.push(Excerpt::new(Some(name), text, range, label));
    }
    if let Some(formula) = formula {
        let place = diagnostic.excerpts.len().min(1);
        diagnostic.excerpts.insert(place, Excerpt::new(None, &formula.text, formula.span, "in this formula"));
    }
    diagnostic.notes.extend(library);
    if is_saturated(error.position()) {
        diagnostic.notes.push(format!("the place in `{source}` is past line or column {}", u16::MAX - 1));
    }
    diagnostic
}

/// The formula that an error was found in.
struct Formula {
    text: String,
    span: Range<usize>,
    literal: bool,
}

impl Formula {
    fn of(error: &Rhai) -> Option<Self> {
        let Rhai::ErrorRuntime(value, _) = error else { return None };
        let map = value.as_map_ref().ok()?;
        let span = map.get("span")?.clone().try_cast::<Range<i64>>()?;
        let (text, literal) = (map.get("formula")?.to_string(), map.get("literal")?.as_bool().ok()?);
        Some(Self { text, span: span.start.try_into().ok()?..span.end.try_into().ok()?, literal })
    }

    /// The span in the source, if the formula is written out at `at` or in the call there.
    fn locate(&self, source: &str, at: usize) -> Option<Range<usize>> {
        let rest = &source[at..];
        let range = if self.literal {
            literal::span_in_source(rest, &self.text, self.span.clone())?
        } else {
            let start = rest.find(['`', '"'])? + 1;
            let written = !rest[..start].contains(['\n', ')']) && rest[start..].starts_with(&self.text);
            written.then(|| start + self.span.start..start.saturating_add(self.span.end))?
        };
        Some(at + range.start..at.saturating_add(range.end))
    }
}

/// Whether Rhai's 16 bits for a line or a column have run out.
fn is_saturated(position: Position) -> bool {
    [position.line(), position.position()].contains(&Some(u16::MAX.into()))
}

pub(super) fn offset(text: &str, position: Position) -> Option<usize> {
    if is_saturated(position) {
        return None;
    }
    let start: usize = text.split_inclusive('\n').take(position.line()? - 1).map(str::len).sum();
    let column = text[start..].char_indices().nth(position.position().unwrap_or(1) - 1);
    Some(column.map_or(text.len(), |(column, _)| start + column))
}

pub(super) fn word_at(text: &str, at: usize) -> Range<usize> {
    let length = text[at..].find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len() - at);
    at..at + length.max(1)
}

fn describe(state: &State, error: &Rhai, variables: &[String]) -> Diagnostic {
    let (message, hint) = match error {
        Rhai::ErrorRuntime(value, _) => thrown(state, value),
        Rhai::ErrorTerminated(reason, _) => match reason.as_map_ref() {
            Ok(_) => thrown(state, reason),
            Err(_) => return Diagnostic { interrupted: true, ..Diagnostic::new(reason.to_string(), None) },
        },
        Rhai::ErrorFunctionNotFound(call, _) => unknown_function(state, call),
        Rhai::ErrorVariableNotFound(name, _) => {
            let hint = help::closest(name, variables.iter().map(String::as_str).filter(|known| known != name))
                .map(|known| format!("did you mean `{known}`?"))
                .unwrap_or_else(|| {
                    format!(
                        "`let {name} = ...;` makes a variable, and `${name}$` is the symbol; \
                         a function sees only its own parameters"
                    )
                });
            (format!("there is no variable `{name}`"), Some(hint))
        }
        Rhai::ErrorModuleNotFound(name, _) => {
            (format!("there is no module `{name}`"), Some(format!("write `import \"{name}\" as {name};` first")))
        }
        Rhai::ErrorStackOverflow(_) => ("function calls are nested deeper than the limit".into(), None),
        Rhai::ErrorMismatchDataType(wanted, found, _) if wanted == "i64" && found == "Expr" => {
            ("expected an integer, but found an expression".into(), Some(DIVISION.into()))
        }
        Rhai::ErrorDotExpr(message, _) if message.starts_with("Unknown property") => {
            let name = message.split('\'').nth(1).unwrap_or_default();
            let kind = message.rsplit('\'').nth(1).unwrap_or_default();
            (format!("a value of type `{kind}` has no property `{name}`"), help::suggestion(state, name))
        }
        Rhai::ErrorParsing(ParseErrorType::ExprTooDeep, _) => (
            "the code is nested deeper than the limit".into(),
            Some("name its parts with `let`, or write a long sum as one formula".into()),
        ),
        Rhai::ErrorParsing(kind, _) => (lowercase(&kind.to_string()), None),
        other => {
            let text = other.to_string();
            (lowercase(text.strip_suffix(&format!(" ({})", other.position())).unwrap_or(&text)), None)
        }
    };
    Diagnostic::new(unmarked(&message), hint)
}

fn lowercase(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_lowercase).chain(text.chars().skip(1)).collect()
}

fn thrown(state: &State, value: &Dynamic) -> (String, Option<String>) {
    if let Some(map) = value.read_lock::<Map>().filter(|map| map.contains_key("message")) {
        return (map["message"].to_string(), map.get("hint").map(Dynamic::to_string));
    }
    let pieces = Show { state, limit: 12 }.line(value).unwrap_or_default();
    let text: String = pieces.iter().map(ToString::to_string).collect();
    (if text.is_empty() { "the script threw an error".into() } else { text }, None)
}

fn unknown_function(state: &State, call: &str) -> (String, Option<String>) {
    let call = call.replace("&str | ImmutableString | String", "string").replace("i64", "integer");
    let (name, arguments) = call.split_once(" (").unwrap_or((&call, ")"));
    let hint = match name {
        "^" => Some("a power is written `**`".into()),
        ".." | "..=" | "%" if arguments.contains("Expr") => Some(DIVISION.into()),
        _ => help::suggestion(state, name),
    };
    (format!("there is no function `{name}({arguments}`"), hint)
}

/// Rewords the syntax errors that come from the habits of other systems, and returns the place to mark.
fn improve_syntax_error(
    diagnostic: &mut Diagnostic,
    kind: &ParseErrorType,
    text: &str,
    range: Range<usize>,
) -> Range<usize> {
    let line_start = text[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let unclosed = scan(text).open.iter().find(|(opener, _)| *opener == '$').map(|&(_, at)| at);
    let property = line.split("::").skip(1).any(|after| after.starts_with(|c: char| c.is_ascii_uppercase()));
    if text[range.start..].starts_with(":=") {
        diagnostic.message = "`:=` does not assign here".into();
        diagnostic.hint = Some("write `let name = $...$;`".into());
        return range.start..range.start + 2;
    } else if let Some(at) = unclosed {
        // Every later `$` has changed roles, so the first line with an odd number of them is the likely one.
        let mut lines =
            text.split_inclusive('\n').scan(0, |end, line| Some((std::mem::replace(end, *end + line.len()), line)));
        let odd = lines.find(|(_, line)| {
            line.matches('$').count() % 2 == 1 && line.trim_end().ends_with(';') && !line.trim_end().ends_with("$;")
        });
        let at = odd.and_then(|(start, line)| Some(start + line.rfind('$')?)).unwrap_or(at);
        diagnostic.message = "this formula has no closing `$`".into();
        return at..at + 1;
    } else if matches!(kind, ParseErrorType::BadInput(LexError::MalformedEscapeSequence(_))) {
        diagnostic.hint = Some("a string between backticks keeps its backslashes, as in `\\mu`".into());
    } else if !line.contains(['$', '`', '"']) && property {
        diagnostic.hint = Some("a declaration goes between dollar signs, as in `$S_{a b}::Symmetric$;`".into());
    } else if !line.contains(['$', '`', '"']) && ["\\", "_{", "^{"].iter().any(|latex| line.contains(latex)) {
        diagnostic.hint = Some("a formula goes between dollar signs, as in `$A_{\\mu} B^{\\mu}$`".into());
    } else if line.trim_start().starts_with('#') {
        diagnostic.hint = Some("a comment starts with `//`".into());
    }
    range
}
