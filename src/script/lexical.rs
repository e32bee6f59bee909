//! A rough division of a script into code, strings, comments and formulas, which also works on unfinished input.

use std::ops::Range;

/// These invisible characters, Unicode's isolates, enclose an expression that was put into a string.
pub(super) const OPEN_MARK: char = '\u{2068}';
pub(super) const CLOSE_MARK: char = '\u{2069}';

pub(super) fn unmarked(text: &str) -> String {
    text.replace([OPEN_MARK, CLOSE_MARK], "")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// An identifier, a keyword or a number.
    Word,
    /// Any other character of code, spaces included.
    Symbol,
    Text,
    Comment,
    Formula,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub class: Class,
    pub range: Range<usize>,
    /// How many brackets, strings and formulas are open after it.
    pub depth: usize,
}

/// Tokens that cover the whole text.
pub(crate) struct Scan {
    pub tokens: Vec<Token>,
    /// What is still open at the end, outermost first: its first character and where that stands.
    pub open: Vec<(char, usize)>,
}

pub(crate) fn scan(text: &str) -> Scan {
    let mut scan = Scan { tokens: Vec::new(), open: Vec::new() };
    let mut at = 0;
    while at < text.len() {
        let (class, len) = match scan.open.last() {
            Some(('$', _)) => (Class::Formula, scan.quoted(text, at, 0, '$', "@(")),
            Some(('`', _)) => (Class::Text, scan.quoted(text, at, 0, '`', "${")),
            _ => scan.code(text, at),
        };
        scan.tokens.push(Token { class, range: at..at + len, depth: scan.open.len() });
        at += len;
    }
    scan
}

impl Scan {
    /// The length of a stretch that ends with `close`, or with the `escape` that leads back into code.
    fn quoted(&mut self, text: &str, at: usize, skip: usize, close: char, escape: &str) -> usize {
        for (offset, c) in text[at..].char_indices().skip(skip) {
            let (before, rest) = text.split_at(at + offset);
            if rest.starts_with(escape) && !(close == '`' && before.ends_with('\\')) {
                self.open.push(('(', at + offset));
                return offset + escape.len();
            }
            if c == close {
                self.open.pop();
                return offset + 1;
            }
        }
        text.len() - at
    }

    fn code(&mut self, text: &str, at: usize) -> (Class, usize) {
        let rest = &text[at..];
        let first = rest.chars().next().unwrap_or(' ');
        let until = |end: fn(char) -> bool| rest.find(end).unwrap_or(rest.len());
        match first {
            '/' if rest.starts_with("//") => (Class::Comment, until(|c| c == '\n')),
            '/' if rest.starts_with("/*") => (Class::Comment, self.block_comment(rest, at)),
            '#' if rest.trim_start_matches('#').starts_with('"') => {
                let hashes = until(|c| c != '#');
                let end = rest[hashes + 1..].find(&format!("\"{}", &rest[..hashes]));
                self.open.extend(end.is_none().then_some(('"', at)));
                (Class::Text, end.map_or(rest.len(), |end| end + 2 * hashes + 2))
            }
            '"' | '\'' => (Class::Text, string_length(rest, first)),
            '$' | '`' => {
                self.open.push((first, at));
                let (class, escape) = if first == '$' { (Class::Formula, "@(") } else { (Class::Text, "${") };
                (class, self.quoted(text, at, 1, first, escape))
            }
            '(' | '[' | '{' => {
                self.open.push((first, at));
                (Class::Symbol, 1)
            }
            ')' | ']' | '}' => {
                self.open.pop();
                match self.open.last() {
                    Some(('$', _)) => (Class::Formula, 1),
                    Some(('`', _)) => (Class::Text, 1),
                    _ => (Class::Symbol, 1),
                }
            }
            _ if first.is_alphanumeric() || first == '_' => (Class::Word, until(|c| !c.is_alphanumeric() && c != '_')),
            _ => (Class::Symbol, first.len_utf8()),
        }
    }

    fn block_comment(&mut self, rest: &str, at: usize) -> usize {
        let (mut level, mut end) = (0, 0);
        while let Some(pair) = rest.as_bytes().get(end..end + 2) {
            let step = i32::from(pair == b"/*") - i32::from(pair == b"*/");
            level += step;
            end += if step == 0 { 1 } else { 2 };
            if level == 0 {
                return end;
            }
        }
        self.open.push(('/', at));
        rest.len()
    }
}

/// A quoted string ends at its quote or, if that is missing, with its line.
fn string_length(rest: &str, quote: char) -> usize {
    let mut escaped = false;
    for (offset, c) in rest.char_indices().skip(1) {
        if !escaped && (c == quote || c == '\n') {
            return offset + 1;
        }
        escaped = !escaped && c == '\\';
    }
    rest.len()
}
