//! A LaTeX document that pdflatex compiles.

use super::{Format, is_tabular};
use crate::notation::{self, Style};
use crate::script::{Formula, Output, Piece};
use std::io::{self, Write};

const PREAMBLE: &str = r"\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb}
\usepackage[margin=2cm]{geometry}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}
\raggedright
\begin{document}
";
/// Letters in a row of an equation.
const WIDTH: usize = 76;
/// TeX holds a whole `align` in memory, so a longer equation is split into several.
const ROWS: usize = 40;
/// TeX also reads a whole line of the file at once.
const LINE: usize = 2000;

/// Characters that are special to TeX, or that pdflatex has only in math mode.
#[rustfmt::skip]
const ESCAPES: [(char, &str); 48] = [
    ('\\', r"\textbackslash{}"), ('~', r"\textasciitilde{}"), ('^', r"\textasciicircum{}"), ('{', r"\{"), ('}', r"\}"),
    ('$', r"\$"), ('&', r"\&"), ('#', r"\#"), ('_', r"\_"), ('%', r"\%"), ('<', r"\textless{}"),
    ('>', r"\textgreater{}"), ('`', r"\textasciigrave{}"), ('"', r"\textquotedbl{}"), ('[', "{[}"), ('*', "{*}"),
    ('−', "$-$"), ('→', r"$\to$"), ('←', r"$\leftarrow$"), ('⇒', r"$\Rightarrow$"), ('↔', r"$\leftrightarrow$"),
    ('≤', r"$\leq$"), ('≥', r"$\geq$"), ('≠', r"$\neq$"), ('≈', r"$\approx$"), ('≡', r"$\equiv$"), ('∼', r"$\sim$"),
    ('∝', r"$\propto$"), ('∞', r"$\infty$"), ('√', r"$\surd$"), ('∫', r"$\int$"), ('∑', r"$\sum$"), ('∏', r"$\prod$"),
    ('∈', r"$\in$"), ('⊗', r"$\otimes$"), ('∧', r"$\wedge$"), ('⋅', r"$\cdot$"), ('∓', r"$\mp$"), ('⟨', r"$\langle$"),
    ('⟩', r"$\rangle$"), ('′', "$'$"), ('″', "$''$"), ('✓', r"$\checkmark$"), ('ℒ', r"$\mathcal{L}$"),
    ('ℋ', r"$\mathcal{H}$"), ('⊥', r"$\perp$"), ('∥', r"$\parallel$"), ('ο', "o"),
];
const SCRIPTS: [(char, &str); 2] = [('^', "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱʲ"), ('_', "₀₁₂₃₄₅₆₇₈₉₊₋₍₎ₙᵢⱼ")];
const UNSCRIPTED: &str = "0123456789+-()nij";
/// The letters of Latin Extended-A that the T1 encoding lacks.
const MISSING: &str = "ĦħĸĿŀŉŦŧſ";

pub(super) struct Latex {
    /// Whether to write a whole document, or only pieces to paste into one.
    whole: bool,
    started: bool,
}

impl Latex {
    pub fn new(whole: bool) -> Self {
        Self { whole, started: false }
    }

    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let first = !std::mem::replace(&mut self.started, true);
        write!(out, "{}", if first && self.whole { PREAMBLE } else { "" })
    }
}

impl Format for Latex {
    fn write(&mut self, output: &Output, out: &mut dyn Write) -> io::Result<()> {
        self.start(out)?;
        match output {
            Output::Heading(text) => writeln!(out, "\n\\section*{{{}}}", escaped(&text.replace('\n', " "), false)),
            Output::Formula(formula) => display(formula, out),
            Output::Text(pieces) => paragraph(pieces, out),
            Output::Figure { .. } => paragraph(&[Piece::Words(output.to_string())], out),
            Output::Warning(_) => Ok(()),
        }
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let empty = !self.started;
        self.start(out)?;
        if self.whole { writeln!(out, "{}\n\\end{{document}}", if empty { r"\mbox{}" } else { "" }) } else { Ok(()) }
    }
}

fn display(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    let mut rows = formula.lines(Style::Latex, WIDTH);
    for (place, row) in rows.iter_mut().enumerate() {
        row.insert_str(0, if place == 0 { "& " } else { r"&\qquad " });
    }
    let block = |rows: &[String]| format!("\\begin{{flalign*}}\n{} &&\n\\end{{flalign*}}", rows.join(" \\\\\n"));
    rows.chunks(ROWS).try_for_each(|rows| writeln!(out, "{}", block(rows)))
}

fn paragraph(pieces: &[Piece], out: &mut dyn Write) -> io::Result<()> {
    let tabular = pieces.iter().any(|piece| matches!(piece, Piece::Words(words) if is_tabular(words)));
    write!(out, "\n{}", if tabular { r"{\ttfamily\small " } else { "" })?;
    for piece in pieces {
        match piece {
            Piece::Words(words) => write!(out, "{}", escaped(words, tabular))?,
            Piece::Formula(formula) => match &formula.lines(Style::Latex, WIDTH)[..] {
                [only] => write!(out, "${only}$")?,
                _ => writeln!(out, "%").and_then(|()| display(formula, out))?,
            },
        }
    }
    writeln!(out, "{}", if tabular { r"\par}" } else { "" })
}

/// Text that TeX sets as it stands.
fn escaped(text: &str, keep_spaces: bool) -> String {
    let (mut latex, mut line_start) = (String::new(), 0);
    let mut characters = text.chars().peekable();
    while let Some(c) = characters.next() {
        match c {
            '\n' => latex.push_str("\\mbox{}\\\\\n"),
            ' ' | '\t' if keep_spaces => latex.push_str(if c == ' ' { r"\ " } else { r"\quad{}" }),
            // Two of these would join into a dash or a quotation mark.
            '-' | ',' | '\'' if characters.peek() == Some(&c) => latex.extend([c, '{', '}']),
            _ => push_character(&mut latex, c),
        }
        if latex.len() - line_start > LINE && !latex.ends_with('\n') {
            latex.push_str("%\n{}");
            line_start = latex.len();
        }
    }
    latex
}

fn push_character(latex: &mut String, c: char) {
    let script = |&(sign, all): &(char, &str)| Some((sign, UNSCRIPTED.chars().zip(all.chars()).find(|p| p.1 == c)?.0));
    if let Some((_, escape)) = ESCAPES.iter().find(|(own, _)| *own == c) {
        latex.push_str(escape);
    } else if c.is_ascii_graphic() {
        latex.push(c);
    } else if c.is_whitespace() {
        latex.push(' ');
    } else if let Some((sign, plain)) = SCRIPTS.iter().find_map(script) {
        latex.push_str(&format!("${{}}{sign}{{{plain}}}$"));
    } else if let Some(command) = notation::command(c) {
        latex.push_str(&format!("$\\{command}$"));
    } else if ('¡'..='ž').contains(&c) && !MISSING.contains(c) || "–—‘’“”„…•†€".contains(c) {
        latex.push(c);
    } else {
        latex.push_str(&format!("{{[}}U+{:04X}]", u32::from(c)));
    }
}
