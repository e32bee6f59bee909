//! Names and indices in LaTeX, and how wide LaTeX will set a formula.

use super::names::{anatomy, glyph};
use super::writer::order_label;
use crate::context::Context;
use crate::expr::Index;

/// Letters that LaTeX knows beside those with a character in `names`.
const LETTERS: [&str; 7] = [r"\aleph", r"\imath", r"\jmath", r"\wp", r"\square", r"\perp", r"\parallel"];

/// A tensor with staggered indices.
pub(super) fn tensor(name: &str, indices: &[Index], context: &Context) -> String {
    let mut text = symbol(name, indices.len(), context);
    for (i, group) in indices.chunk_by(|a, b| a.height == b.height).enumerate() {
        if i > 0 || has_script(&text) {
            text.push_str("{}");
        }
        let names: Vec<String> = group.iter().map(|index| symbol(&index.name, 0, context)).collect();
        let mut inside = String::new();
        for name in names {
            if !inside.is_empty() && !name.starts_with('\\') {
                inside.push(' ');
            }
            inside.push_str(&name);
        }
        text.extend([if group[0].is_up() { "^{" } else { "_{" }, &inside, "}"]);
    }
    text
}

fn symbol(name: &str, rank: usize, context: &Context) -> String {
    let form = |rank| context.tensor(name, rank).latex.clone();
    // An operator's form may have been declared on its bare name.
    if let Some(form) = form(rank).or_else(|| context.operator(name).and_then(|_| form(0))) {
        return form;
    }
    match order_label(name, rank, context) {
        Some((parent, order)) => format!(r"{{}}^{{({order})}}\!{}", symbol(&parent, rank, context)),
        None => spelt(name, true),
    }
}

fn spelt(name: &str, italic: bool) -> String {
    let parts = anatomy(name);
    let core = match (parts.accent, parts.core) {
        (Some(accent), core) => {
            let accent = match accent {
                r"\mathscr" => r"\mathcal",
                r"\bm" => r"\boldsymbol",
                r"\text" | r"\operatorname" => r"\mathrm",
                _ => accent,
            };
            let font = accent.starts_with(r"\math") && accent != r"\mathring";
            // amsmath puts a script on stacked accents only if they are a group.
            let inside = spelt(core, italic && !font);
            if !font && anatomy(core).accent.is_some() {
                format!("{{{accent}{{{inside}}}}}")
            } else {
                format!("{accent}{{{inside}}}")
            }
        }
        (None, core) if glyph(core).is_some() || LETTERS.contains(&core) => core.into(),
        (None, core) if core.starts_with('\\') => format!(r"\mathrm{{{}}}", &core[1..]),
        (None, core) if core.len() > 1 && italic => format!(r"\mathit{{{core}}}"),
        (None, core) => core.into(),
    };
    let wildcard = parts.wildcard.replace('#', r"\#");
    match parts.digits {
        digits if digits.is_empty() || core.is_empty() => format!("{core}{digits}{wildcard}"),
        digits => format!("{core}_{{{digits}}}{wildcard}"),
    }
}

/// Whether a script after this text could meet one that it has already.
fn has_script(text: &str) -> bool {
    text.rsplit(r"\!").next().unwrap_or(text).contains(['_', '^', '\''])
}

/// A name that can take an exponent or a prime.
pub(super) fn as_base(name: String) -> String {
    let core = name.rsplit(r"\!").next().unwrap_or(&name);
    if core.contains(['^', '\'']) { format!("{{{name}}}") } else { name }
}

pub(super) fn elementary(name: &str) -> String {
    if matches!(name, r"\sech" | r"\csch") { format!(r"\operatorname{{{}}}", &name[1..]) } else { name.into() }
}

/// What stands before a factor: a dot keeps digits apart.
pub(super) fn between_factors(next: &str) -> &'static str {
    if next.starts_with(|c: char| c.is_ascii_digit()) { r" \cdot" } else { r"\," }
}

/// The product of those factors that are not empty.
pub(super) fn side_by_side(factors: &[String]) -> String {
    let mut text = String::new();
    for factor in factors.iter().filter(|factor| !factor.is_empty()) {
        if !text.is_empty() {
            text.extend([between_factors(factor), " "]);
        }
        text.push_str(factor);
    }
    text
}

/// The inside of a product of `count` factors, if it is a single bracket.
pub(super) fn without_brackets(text: &str, count: usize) -> &str {
    let inside = |open, close| text.strip_prefix(open)?.strip_suffix(close).filter(|_| count == 1);
    inside(r"\left(", r"\right)").or_else(|| inside(r"\Bigl(", r"\Bigr)")).unwrap_or(text)
}

/// An estimate of the typeset width, in letters.
pub(super) fn width(text: &str) -> usize {
    let mut rest = text.chars().peekable();
    // Each open group has its width so far in tenths, its scale, and the width of the numerator that it stands under.
    let mut groups = vec![(0, 10, 0)];
    let (mut scale, mut fractions) = (10, Vec::new());
    let mut numerator = 0;
    while let Some(c) = rest.next() {
        let own = match c {
            '{' => {
                groups.push((0, std::mem::replace(&mut scale, 10), std::mem::take(&mut numerator)));
                continue;
            }
            '}' if groups.len() > 1 => {
                let (inside, scale, above) = groups.pop().unwrap_or_default();
                if fractions.pop_if(|depth| *depth == groups.len()).is_some() {
                    numerator = inside;
                    continue;
                }
                inside.max(above) * scale / 10
            }
            '_' | '^' => {
                scale = 8;
                1
            }
            '\\' => {
                let word: String = std::iter::from_fn(|| rest.next_if(char::is_ascii_alphabetic)).collect();
                match word.as_str() {
                    "" => rest.next().map_or(0, |c| if c == '!' { 0 } else { 4 }),
                    "frac" => {
                        fractions.push(groups.len());
                        5
                    }
                    "left" | "right" | "Bigl" | "Bigr" | "bigl" | "bigr" => 1,
                    _ if crate::expr::elementary::is_elementary(&format!("\\{word}")) => 9 * word.len(),
                    "sqrt" | "to" => 20,
                    _ if rest.peek() == Some(&'{') => 0,
                    _ => 11,
                }
            }
            '+' | '-' | '=' => 23,
            '(' | ')' => 8,
            _ if c == ' ' || c.is_control() => 0,
            _ if c.is_ascii_uppercase() => 14,
            _ => 10,
        };
        groups.last_mut().into_iter().for_each(|group| group.0 += own);
    }
    groups.iter().map(|group| group.0).sum::<usize>().div_ceil(10)
}
