//! Completion, highlighting and multi-line input for the line editor.

use super::terminal;
use crate::notation;
use crate::script::Session;
use crate::script::lexical::{Class, scan};
use colored::Colorize;
use rustyline::completion::Completer;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};
use std::borrow::Cow;

#[rustfmt::skip]
const KEYWORDS: [&str; 22] = [
    "let", "const", "fn", "if", "else", "for", "in", "while", "loop", "do", "until", "break", "continue", "return",
    "import", "as", "switch", "try", "catch", "throw", "true", "false",
];

pub(super) struct Assistant {
    /// Functions, a module's under their full names, and properties of values.
    functions: Vec<String>,
    variables: Vec<String>,
    /// The fields of the maps that variables hold.
    fields: Vec<String>,
    colour: bool,
}

impl Assistant {
    pub fn new(session: &Session) -> Self {
        let mut functions = session.functions();
        functions.extend(session.package().entries().iter().map(|entry| entry.name().to_string()));
        let colour = terminal::has_colour(&std::io::stdout());
        Self { functions, variables: session.variables(), fields: session.fields(), colour }
    }

    /// Where the word at the end of `before` starts, and the words that it may become.
    fn candidates(&self, before: &str) -> (usize, Vec<String>) {
        let in_formula = scan(before).open.last().is_some_and(|(opener, _)| matches!(opener, '$' | '`'));
        let letter = |c: char| c.is_ascii_alphanumeric() || !in_formula && matches!(c, '_' | ':');
        let head = before.trim_end_matches(letter);
        let (start, known): (usize, Vec<String>) = match head.chars().next_back() {
            Some('\\') => (head.len() - 1, notation::commands().collect()),
            _ if in_formula && head.ends_with("::") => (head.len(), notation::properties().map(Into::into).collect()),
            _ if in_formula || head.len() == before.len() && !head.ends_with('.') => return (0, Vec::new()),
            Some('.') => {
                let methods = self.functions.iter().filter(|name| !name.contains("::"));
                (head.len(), methods.chain(&self.fields).cloned().collect())
            }
            _ => {
                let names = self.functions.iter().chain(&self.variables).cloned();
                (head.len(), names.chain(KEYWORDS.map(Into::into)).collect())
            }
        };
        let mut words: Vec<String> = known.into_iter().filter(|word| word.starts_with(&before[start..])).collect();
        words.sort();
        words.dedup();
        (start, words)
    }
}

/// Whether a bracket, string or formula is still open, or the last line ends with an operator.
pub(super) fn is_unfinished(input: &str) -> bool {
    let scan = scan(input);
    let mut code = scan.tokens.iter().rev().filter(|token| token.class != Class::Comment);
    let last = code.find(|token| !input[token.range.clone()].trim().is_empty());
    let operator = |text: &str| text.starts_with(['+', '-', '*', '/', '=', '.', '&', '|']);
    !scan.open.is_empty()
        || last.is_some_and(|last| last.class == Class::Symbol && operator(&input[last.range.clone()]))
}

impl Helper for Assistant {}

impl Hinter for Assistant {
    type Hint = String;
}

impl Completer for Assistant {
    type Candidate = String;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.candidates(&line[..cursor]))
    }
}

impl Validator for Assistant {
    /// Two empty lines end an input whatever is open, so that its error can be seen.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let waits = is_unfinished(context.input()) && !context.input().ends_with("\n\n");
        Ok(if waits { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if !self.colour {
            return line.into();
        }
        let painted = scan(line).tokens.into_iter().map(|token| match (token.class, &line[token.range]) {
            (Class::Formula, text) => text.cyan(),
            (Class::Text, text) => text.green(),
            (Class::Comment, text) => text.dimmed(),
            (Class::Word, text) if KEYWORDS.contains(&text) => text.magenta(),
            (Class::Word, text) if text.starts_with(|c: char| c.is_ascii_digit()) => text.yellow(),
            (Class::Word, text) if self.functions.iter().any(|name| name.rsplit("::").next() == Some(text)) => {
                text.bright_blue()
            }
            (_, text) => text.normal(),
        });
        painted.map(|text| text.to_string()).collect::<String>().into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        if self.colour { prompt.green().bold().to_string().into() } else { prompt.into() }
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.colour && kind != CmdKind::MoveCursor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_knows_where_it_is() {
        let mut session = Session::new();
        session.run("setup", "let tensor_one = 1; let m = #{ field_one: 1 }; fn own_step(e) { e }").unwrap();
        let assistant = Assistant::new(&session);
        for (typed, completed) in [
            ("e.input_f", "e.input_form"),
            ("1 + tensor_o", "1 + tensor_one"),
            ("own_s", "own_step"),
            ("m.field_o", "m.field_one"),
            (r"$A_{\mu\lam", r"$A_{\mu\lambda"),
            (r"$\parti", r"$\partial"),
            ("$x + @(tensor_o", "$x + @(tensor_one"),
            ("$F_{a b}::AntiS", "$F_{a b}::AntiSymmetric"),
            ("help(\"input_f", "help(\"input_form"),
        ] {
            let (start, words) = assistant.candidates(typed);
            assert_eq!(words.iter().map(|word| format!("{}{word}", &typed[..start])).collect::<Vec<_>>(), [completed]);
        }
        assert!(assistant.candidates("$α + tensor").1.is_empty());
    }

    #[test]
    fn open_input_waits_for_more() {
        for input in ["fn f(x) {", "$a +\n b", "let e =", "1 + // more\n", "`text", "f([1,", "/* note"] {
            assert!(is_unfinished(input), "{input}");
        }
        for input in ["", "1 + 2", "$a_{(b} c_{d]}$", "\"(\"", "f(x) // (", "let e = $x$;", "1 /* - */"] {
            assert!(!is_unfinished(input), "{input}");
        }
    }
}
