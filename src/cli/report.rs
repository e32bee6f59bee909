//! `--report`: one HTML file with MathML, which needs no script, font or network.

use super::format::is_tabular;
use crate::notation::Style;
use crate::script::{Diagnostic, Formula, Output, Piece};
use math_core::{LatexToMathML, MathDisplay};
use std::io;
use std::path::{Path, PathBuf};

const STYLE: &str = include_str!("report.css");
/// Letters in a row of an equation.
const WIDTH: usize = 76;
/// The rows of an equation that are open at first.
const OPEN_ROWS: usize = 24;
/// The rows of an equation that are typeset. A browser would take minutes over more, so the rest is plain text.
const TYPESET_ROWS: usize = 1000;

pub(super) struct Report {
    path: PathBuf,
    /// The title, unless a heading gives one.
    name: String,
    title: Option<String>,
    body: String,
    converter: LatexToMathML,
}

impl Report {
    /// Fails now, and not after the work, if the file cannot be written.
    pub fn new(path: &Path, name: &str) -> io::Result<Self> {
        let existed = path.symlink_metadata().is_ok();
        std::fs::File::options().append(true).create(true).open(path)?;
        if !existed {
            std::fs::remove_file(path)?;
        }
        let name = Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy().into_owned());
        Ok(Self { path: path.into(), name, title: None, body: String::new(), converter: LatexToMathML::default() })
    }

    pub fn add(&mut self, output: &Output) {
        let html = match output {
            Output::Heading(text) if self.title.is_none() => {
                self.title = Some(text.clone());
                format!("<h1>{}</h1>", escaped(text))
            }
            Output::Heading(text) => format!("<h2>{}</h2>", escaped(text)),
            Output::Formula(formula) => self.equation(formula, &formula.lines(Style::Latex, WIDTH)),
            Output::Text(pieces) => self.paragraph(pieces),
            Output::Figure { title, svg } => {
                let drawing = &svg[svg.find("<svg").unwrap_or(0)..];
                format!("<figure role=\"img\" aria-label=\"{}\">{drawing}</figure>", escaped(title))
            }
            Output::Warning(_) => return,
        };
        self.body.extend([&html, "\n"]);
    }

    /// A report that an error cut short must not look complete.
    pub fn add_error(&mut self, error: &Diagnostic) {
        self.body += &format!("<pre class=\"error\">{}</pre>\n", escaped(&error.to_string()));
    }

    pub fn save(&self) -> io::Result<()> {
        let title = escaped(self.title.as_ref().unwrap_or(&self.name));
        let heading = if self.title.is_none() { format!("<h1>{title}</h1>\n") } else { String::new() };
        let page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<main>\n{heading}{}</main>\n\
             <footer>{} · pertgr {}</footer>\n</body>\n</html>\n",
            self.body,
            escaped(&self.name),
            env!("CARGO_PKG_VERSION"),
        );
        std::fs::write(&self.path, page)
    }

    fn paragraph(&self, pieces: &[Piece]) -> String {
        let tabular = pieces.iter().any(|piece| matches!(piece, Piece::Words(words) if is_tabular(words)));
        let piece = |piece: &Piece| match piece {
            Piece::Words(words) => escaped(words),
            Piece::Formula(formula) => match &formula.lines(Style::Latex, WIDTH)[..] {
                [only] => self.mathml(only).unwrap_or_else(|| escaped(&formula.unicode())),
                rows => self.equation(formula, rows),
            },
        };
        let class = if tabular { "text tabular" } else { "text" };
        format!("<div class=\"{class}\">{}</div>", pieces.iter().map(piece).collect::<String>())
    }

    /// `rows` are those of `formula`. One whose `LaTeXForm` cannot be converted is shown as text.
    fn equation(&self, formula: &Formula, rows: &[String]) -> String {
        let typeset = rows.iter().take(TYPESET_ROWS).enumerate().map(|(place, row)| {
            // The empty group makes a sign at the start of a row a binary one.
            self.mathml(&format!(r"\displaystyle {}{row}", if place > 0 { "{}" } else { "" }))
        });
        let as_text = || formula.lines(Style::Unicode, WIDTH).iter().map(|line| escaped(line)).collect();
        let (mut shown, rest): (Vec<String>, _) = match typeset.collect() {
            Some(typeset) => (typeset, rows.get(TYPESET_ROWS..).unwrap_or_default()),
            None => (as_text(), &[][..]),
        };
        let count = shown.len() + rest.len();
        shown.iter_mut().for_each(|row| *row = format!("<div>{row}</div>"));
        let mut folded = if count > 2 * OPEN_ROWS { shown.split_off(OPEN_ROWS).concat() } else { String::new() };
        if !rest.is_empty() {
            folded += &format!(
                "<details><summary>The rest, as LaTeX</summary><pre>{}</pre></details>",
                escaped(&rest.join("\n"))
            );
        }
        if !folded.is_empty() {
            folded = format!("<details><summary>{} more lines</summary>{folded}</details>", count - OPEN_ROWS);
        }
        format!("<div class=\"equation\">{}{folded}</div>", shown.concat())
    }

    fn mathml(&self, latex: &str) -> Option<String> {
        self.converter
            .convert_with_local_state(&with_tight_brackets(latex), MathDisplay::Inline)
            .ok()
            .map(|result| result.mathml)
    }
}

/// Browsers set a bracket that can stretch as wide as its largest form, so only those around a fraction stay so.
fn with_tight_brackets(latex: &str) -> String {
    let (mut text, mut open) = (String::new(), Vec::new());
    for piece in latex.split_inclusive(['(', ')']) {
        text.push_str(piece);
        if piece.ends_with(r"\left(") {
            open.push(text.len() - r"\left(".len());
        } else if piece.ends_with(r"\right)")
            && let Some(start) = open.pop().filter(|&start| !text[start..].contains(r"\frac"))
        {
            text.replace_range(text.len() - r"\right)".len().., ")");
            text.replace_range(start..start + r"\left".len(), "");
        }
    }
    text
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_figure_is_drawn_in_the_page() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("out.html");
        let mut report = Report::new(&path, "plots.rhai").unwrap();
        report.add(&Output::Figure { title: "t < 1".into(), svg: "<?xml version=\"1.0\"?>\n<svg><g/></svg>".into() });
        report.save().unwrap();
        assert!(std::fs::read_to_string(path).unwrap().contains("aria-label=\"t &lt; 1\"><svg><g/></svg></figure>"));
    }

    #[test]
    fn only_brackets_around_a_fraction_stretch() {
        let (loose, tight) = (r"\left(\frac{1}{2} f\left(x\right)\right)", r"\left(\frac{1}{2} f(x)\right)");
        assert_eq!(with_tight_brackets(loose), tight);
    }
}
