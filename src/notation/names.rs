//! How names are spelt, and which of them mean something already.

use crate::expr::elementary::FUNCTIONS;

/// Commands that LaTeX knows as letters, with their characters. Reading takes every row and printing the first.
#[rustfmt::skip]
const GLYPHS: [(&str, char); 52] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ε'), ("zeta", 'ζ'), ("eta", 'η'),
    ("theta", 'θ'), ("iota", 'ι'), ("kappa", 'κ'), ("lambda", 'λ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'),
    ("rho", 'ρ'), ("sigma", 'σ'), ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'),
    ("omega", 'ω'), ("varepsilon", 'ϵ'), ("vartheta", 'ϑ'), ("varkappa", 'ϰ'), ("varpi", 'ϖ'), ("varrho", 'ϱ'),
    ("varsigma", 'ς'), ("varphi", 'ϕ'), ("digamma", 'ϝ'), ("Gamma", 'Γ'), ("Delta", 'Δ'), ("Theta", 'Θ'),
    ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Upsilon", 'Υ'), ("Phi", 'Φ'), ("Psi", 'Ψ'),
    ("Omega", 'Ω'), ("partial", '∂'), ("nabla", '∇'), ("Box", '□'), ("hbar", 'ħ'), ("ell", 'ℓ'), ("eth", 'ð'),
    ("hbar", 'ℏ'), ("mu", '\u{B5}'), ("Omega", '\u{2126}'), ("Delta", '\u{2206}'),
];

/// Commands with a meaning in LaTeX that no formula here has. Taking them for symbols would hide a mistake.
#[rustfmt::skip]
const UNSUPPORTED: [&str; 50] = [
    "int", "oint", "iint", "sum", "prod", "lim", "det", "tr", "Tr", "min", "max", "pm", "mp", "approx", "sim", "simeq",
    "equiv", "propto", "neq", "ne", "leq", "le", "geq", "ge", "ll", "gg", "wedge", "otimes", "oplus", "circ", "div",
    "over", "infty", "dots", "ldots", "cdots", "begin", "end", "prime", "dagger", "ast", "star", "langle", "rangle",
    "vert", "lvert", "rvert", "binom", "Re", "Im",
];

/// The character of a command such as `\mu`.
pub(super) fn glyph(command: &str) -> Option<char> {
    let word = command.strip_prefix('\\')?;
    GLYPHS.iter().find(|(known, _)| *known == word).map(|&(_, glyph)| glyph)
}

/// The command for a character, without its backslash.
pub(crate) fn command(glyph: char) -> Option<&'static str> {
    GLYPHS.iter().find(|(_, own)| *own == glyph).map(|&(word, _)| word)
}

/// The commands to offer for completion.
pub(crate) fn commands() -> impl Iterator<Item = String> {
    let others = ["frac", "sqrt", "hat", "bar", "tilde", "dot", "mathcal"];
    let words = GLYPHS.iter().map(|&(word, _)| word).chain(others);
    words.map(|word| format!("\\{word}")).chain(FUNCTIONS.map(String::from))
}

pub(super) fn is_unsupported(name: &str) -> bool {
    name.strip_prefix('\\').is_some_and(|word| UNSUPPORTED.contains(&word))
}

/// The one spelling of a name that the grammar accepted: `μ` is `\mu`, and `\bar ψ` is `\bar{\psi}`.
pub(super) fn spell(text: &str) -> String {
    let word = text.strip_prefix('\\').map_or(0, |rest| 1 + rest.bytes().take_while(u8::is_ascii_alphabetic).count());
    let (command, rest) = text.split_at(word);
    if word > 0 && rest.starts_with(|next: char| !next.is_ascii_digit() && !"?#".contains(next)) {
        let inner = rest.trim_end_matches(|c: char| c.is_ascii_digit() || "?#".contains(c));
        let suffix = &rest[inner.len()..];
        let inner = inner.trim();
        let inner = inner.strip_prefix('{').and_then(|inner| inner.strip_suffix('}')).unwrap_or(inner);
        return format!("{command}{{{}}}{suffix}", spell(inner.trim()));
    }
    let mut characters = text.chars();
    match characters.next().filter(|c| !c.is_ascii()).and_then(|c| GLYPHS.iter().find(|(_, own)| *own == c)) {
        Some((word, _)) => format!("\\{word}{}", characters.as_str()),
        None => text.into(),
    }
}

/// A name taken apart for printing: `\hat{S}12?` is the accent `\hat`, the core `S`, the digits `12` and `?`.
pub(super) struct Anatomy<'a> {
    pub accent: Option<&'a str>,
    pub core: &'a str,
    pub digits: &'a str,
    pub wildcard: &'a str,
}

pub(super) fn anatomy(name: &str) -> Anatomy<'_> {
    let (rest, wildcard) = name.split_at(name.trim_end_matches(['?', '#']).len());
    let (stem, digits) = rest.split_at(rest.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    match stem.strip_suffix('}').and_then(|stem| stem.split_once('{')) {
        Some((accent, core)) => Anatomy { accent: Some(accent), core, digits, wildcard },
        None => Anatomy { accent: None, core: stem, digits, wildcard },
    }
}

/// The elementary function, or `\sqrt`, that a name stands for, with or without its backslash.
pub(super) fn elementary(name: &str) -> Option<&'static str> {
    let upright = name.strip_prefix(r"\operatorname{").or_else(|| name.strip_prefix(r"\mathrm{"));
    match upright.and_then(|word| word.strip_suffix('}')).or_else(|| name.strip_prefix('\\')).unwrap_or(name) {
        word if word.len() < 2 => None,
        "ln" => Some(r"\log"),
        "sqrt" => Some(r"\sqrt"),
        word => FUNCTIONS.into_iter().find(|known| known[1..] == *word),
    }
}
