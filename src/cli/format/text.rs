//! Text: mathematics for the eye on a terminal, and the input notation with one formula a line anywhere else.

use super::Format;
use crate::cli::terminal;
use crate::notation::{self, Style};
use crate::script::{Monitor, Output, Piece};
use colored::Colorize;
use std::io::{self, IsTerminal, Write};

const INDENT: &str = "    ";

pub(super) struct Text {
    on_terminal: bool,
    colour: bool,
    started: bool,
    monitor: Monitor,
}

impl Text {
    pub fn new(monitor: Monitor) -> Self {
        let stdout = io::stdout();
        Self { on_terminal: stdout.is_terminal(), colour: terminal::has_colour(&stdout), started: false, monitor }
    }

    /// The lines of some text for a terminal. Formulas break between terms, and words are left to the terminal.
    fn lines(&self, pieces: &[Piece]) -> Vec<String> {
        let width = terminal::width().saturating_sub(INDENT.len()).max(16);
        let mut lines = vec![String::new()];
        for piece in pieces {
            let mut last = lines.pop().unwrap_or_default();
            match piece {
                Piece::Words(words) => lines.push(last + words.as_str()),
                Piece::Formula(formula) => {
                    let cancelled = || self.monitor.is_cancelled();
                    let own = notation::write_lines(&formula.tree, &formula.context, Style::Unicode, width, &cancelled);
                    let mut own = own.into_iter().peekable();
                    let used = console::measure_text_width(last.rsplit('\n').next().unwrap_or_default());
                    let fits = |first: &String| used + console::measure_text_width(first) <= width + INDENT.len();
                    last.extend(own.next_if(|first| used == 0 || fits(first)));
                    lines.push(last);
                    lines.extend(own.map(|line| format!("{INDENT}{line}")));
                }
            }
        }
        lines
    }
}

impl Format for Text {
    fn write(&mut self, output: &Output, out: &mut dyn Write) -> io::Result<()> {
        if std::mem::replace(&mut self.started, true) && matches!(output, Output::Heading(_)) {
            writeln!(out)?;
        }
        let lines = match output {
            Output::Heading(text) if self.colour => vec![text.bold().underline().to_string()],
            Output::Formula(formula) if self.on_terminal => self.lines(&[Piece::Formula(formula.clone())]),
            Output::Text(pieces) if self.on_terminal => self.lines(pieces),
            _ => return writeln!(out, "{output}"),
        };
        // A terminal can take minutes over a large result, so Ctrl-C must get through.
        lines.iter().take_while(|_| !self.monitor.is_cancelled()).try_for_each(|line| writeln!(out, "{line}"))
    }
}
