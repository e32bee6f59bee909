//! One JSON document, written as the results come. `docs/formats.md` describes it.

use super::Format;
use crate::notation::{self, Style};
use crate::script::{Diagnostic, Formula, Output, Piece};
use serde_json::{Value, json};
use std::io::{self, Write};

const OPENING: &str = r#"{"format": "pertgr-output", "version": 1, "output": ["#;

#[derive(Default)]
pub(super) struct Json {
    started: bool,
    errors: Vec<Value>,
}

impl Format for Json {
    fn write(&mut self, output: &Output, out: &mut dyn Write) -> io::Result<()> {
        // The comma comes first so that each item ends its line, which a progress bar would otherwise overwrite.
        if std::mem::replace(&mut self.started, true) { write!(out, ",") } else { writeln!(out, "{OPENING}") }?;
        match output {
            Output::Heading(text) => write!(out, "{}", json!({"type": "heading", "text": text})),
            Output::Figure { title, svg } => write!(out, "{}", json!({"type": "figure", "title": title, "svg": svg})),
            Output::Formula(own) => formula(own, out),
            Output::Text(pieces) => {
                write!(out, r#"{{"type":"text","text":{},"pieces":["#, Value::from(output.to_string()))?;
                for (place, piece) in pieces.iter().enumerate() {
                    write!(out, "{}", if place > 0 { "," } else { "" })?;
                    match piece {
                        Piece::Words(words) => write!(out, "{}", json!({"type": "words", "text": words}))?,
                        Piece::Formula(own) => formula(own, out)?,
                    }
                }
                write!(out, "]}}")
            }
            Output::Warning(_) => Ok(()),
        }?;
        writeln!(out)
    }

    fn note(&mut self, error: &Diagnostic) {
        let mut entry = json!({"message": error.message()});
        if let Some((file, line, column)) = error.location() {
            (entry["file"], entry["line"], entry["column"]) = (file.into(), line.into(), column.into());
        }
        self.errors.push(entry);
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let errors = Value::from(std::mem::take(&mut self.errors));
        writeln!(out, "{}], \"errors\": {errors}}}", if self.started { "" } else { OPENING })
    }
}

fn formula(formula: &Formula, out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"{{"type":"formula""#)?;
    for (key, style) in [("text", Style::Plain), ("input", Style::Input), ("latex", Style::Latex)] {
        write!(out, r#","{key}":{}"#, Value::from(formula.write(style)))?;
    }
    write!(out, r#","tree":"#)?;
    notation::write_json(&formula.tree, &formula.context, out)?;
    write!(out, "}}")
}
