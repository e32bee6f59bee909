//! Names and indices in Unicode.
//!
//! Raised digits always mean a power, so a numerical upper index is written `u^2`. Letters that Unicode cannot raise
//! or lower, `μ` and `ν` among them, are written after `^` and `_`.

use super::names::{anatomy, glyph};
use super::writer::order_label;
use crate::context::Context;
use crate::expr::Index;

const DIGITS: (&str, &str) = ("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻");
const RAISED: (&str, &str) = ("abcdefghijklmnoprstuvwxyz", "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ");
const LOWERED: (&str, &str) = ("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ");

/// Accents and their combining characters.
#[rustfmt::skip]
const ACCENTS: [(&str, char); 15] = [
    (r"\hat", '\u{302}'), (r"\widehat", '\u{302}'), (r"\tilde", '\u{303}'), (r"\widetilde", '\u{303}'),
    (r"\bar", '\u{304}'), (r"\overline", '\u{305}'), (r"\breve", '\u{306}'), (r"\dot", '\u{307}'),
    (r"\ddot", '\u{308}'), (r"\mathring", '\u{30A}'), (r"\check", '\u{30C}'), (r"\acute", '\u{301}'),
    (r"\grave", '\u{300}'), (r"\underline", '\u{332}'), (r"\vec", '\u{20D7}'),
];

/// Fonts and their capitals, or, for bold, its whole alphabet.
const FONTS: [(&str, &str); 3] = [
    (r"\mathcal", "𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵"),
    (r"\mathbb", "𝔸𝔹ℂ𝔻𝔼𝔽𝔾ℍ𝕀𝕁𝕂𝕃𝕄ℕ𝕆ℙℚℝ𝕊𝕋𝕌𝕍𝕎𝕏𝕐ℤ"),
    (r"\mathbf", "𝐀𝐁𝐂𝐃𝐄𝐅𝐆𝐇𝐈𝐉𝐊𝐋𝐌𝐍𝐎𝐏𝐐𝐑𝐒𝐓𝐔𝐕𝐖𝐗𝐘𝐙𝐚𝐛𝐜𝐝𝐞𝐟𝐠𝐡𝐢𝐣𝐤𝐥𝐦𝐧𝐨𝐩𝐪𝐫𝐬𝐭𝐮𝐯𝐰𝐱𝐲𝐳"),
];
const ALPHABET: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// The text in another alphabet, if that has all its characters.
fn translate(text: &str, (from, to): (&str, &str)) -> Option<String> {
    text.chars().map(|c| to.chars().nth(from.find(c)?)).collect()
}

pub(super) fn exponent(n: impl ToString) -> String {
    translate(&n.to_string(), DIGITS).unwrap_or_default()
}

/// The columns that a text takes in a terminal.
pub(super) fn width(text: &str) -> usize {
    text.chars().filter(|c| ACCENTS.iter().all(|(_, accent)| accent != c)).count()
}

pub(super) fn tensor(name: &str, indices: &[Index], context: &Context) -> String {
    let groups = indices.chunk_by(|a, b| a.height == b.height);
    let small = |index: &Index| {
        translate(&index.name, if index.is_up() { RAISED } else { LOWERED }).filter(|_| index.name.len() == 1)
    };
    let scripts = indices.iter().map(small).collect::<Option<String>>().unwrap_or_else(|| groups.map(script).collect());
    symbol(name, indices.len(), context) + &*scripts
}

fn script(group: &[Index]) -> String {
    let names: Vec<String> = group.iter().map(|index| spelt(&index.name)).collect();
    let letters = names.iter().all(|name| width(name) == 1);
    let sign = if group[0].is_up() { '^' } else { '_' };
    match &names[..] {
        [only] if letters => format!("{sign}{only}"),
        _ => format!("{sign}{{{}}}", names.join(if letters { "" } else { " " })),
    }
}

fn symbol(name: &str, rank: usize, context: &Context) -> String {
    match order_label(name, rank, context) {
        Some((parent, order)) => format!("⁽{}⁾{}", exponent(order), symbol(&parent, rank, context)),
        None => spelt(name),
    }
}

fn spelt(name: &str) -> String {
    let parts = anatomy(name);
    let core = match parts.accent {
        None => glyph(parts.core).map_or_else(|| parts.core.into(), String::from),
        Some(accent) => {
            let inside = spelt(parts.core);
            let combining = ACCENTS.iter().find(|(known, _)| *known == accent).filter(|_| width(&inside) == 1);
            let font = FONTS.iter().find(|(known, _)| *known == accent);
            let dressed = combining.map(|(_, mark)| format!("{inside}{mark}"));
            let dressed = dressed.or_else(|| translate(&inside, (ALPHABET, font?.1)));
            dressed.unwrap_or_else(|| format!("{accent}{{{inside}}}"))
        }
    };
    format!("{core}{}{}", parts.digits, parts.wildcard)
}
