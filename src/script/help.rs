//! `help` and the reference, from the registered functions and the doc comments of the libraries.

use super::embedded;
use super::registry::name_in;
use super::state::State;
use crate::error::{Error, Result};
use std::borrow::Cow;

#[derive(Clone)]
pub(crate) struct Entry {
    pub area: Cow<'static, str>,
    pub signature: Cow<'static, str>,
    pub help: Cow<'static, str>,
    pub example: Cow<'static, str>,
}

impl Entry {
    /// Such as `simplify` or `gr::flat`.
    pub fn name(&self) -> &str {
        name_in(&self.signature)
    }

    fn is_called(&self, name: &str) -> bool {
        self.name() == name || self.name().rsplit("::").next() == Some(name)
    }
}

/// Every entry, with those of one area together.
pub(super) fn entries(state: &State) -> Vec<Entry> {
    let native = &state.catalogue().entries;
    let mut all = native.clone();
    all.sort_by_key(|entry| native.iter().position(|first| first.area == entry.area));
    all.extend(embedded::libraries().flat_map(|(name, text)| library_entries(&name, text)));
    all
}

/// The public functions that have a `///` comment. A fenced block in the comment is the example.
fn library_entries(library: &str, text: &str) -> Vec<Entry> {
    let (mut entries, mut comment) = (Vec::new(), String::new());
    for line in text.lines() {
        if let Some(words) = line.strip_prefix("///") {
            comment += words.strip_prefix(' ').unwrap_or(words);
            comment.push('\n');
            continue;
        }
        let comment = std::mem::take(&mut comment);
        let Some(head) = line.strip_prefix("fn ").filter(|_| !comment.is_empty()) else { continue };
        let mut parts = comment.split("```");
        let help = parts.next().unwrap_or_default().trim().to_string();
        let mut example =
            parts.next().and_then(|block| block.split_once('\n')).unwrap_or_default().1.trim().to_string();
        if !example.is_empty() && !example.contains(&format!("import \"{library}\"")) {
            example.insert_str(0, &format!("import \"{library}\" as {library};\n"));
        }
        entries.push(Entry {
            area: format!("The {library} module").into(),
            signature: format!("{library}::{}", head.split('{').next().unwrap_or(head).trim()).into(),
            help: help.into(),
            example: example.into(),
        });
    }
    entries
}

/// The candidate nearest to a misspelt word, if any is near.
pub(crate) fn closest<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let distance = |known: &str| strsim::damerau_levenshtein(&word.to_lowercase(), &known.to_lowercase());
    candidates.min_by_key(|known| distance(known)).filter(|known| distance(known) <= word.len() / 3)
}

/// A hint for a call of `name` that found no function.
pub(super) fn suggestion(state: &State, name: &str) -> Option<String> {
    let entries = entries(state);
    let last = |name: &'_ str| name.rsplit("::").next().unwrap_or_default().to_string();
    let names: Vec<String> = entries.iter().map(|entry| last(entry.name())).collect();
    let known = closest(&last(name), names.iter().map(String::as_str))?;
    let forms = entries.iter().filter(|entry| entry.is_called(known)).map(|entry| format!("`{}`", entry.signature));
    let forms = forms.collect::<Vec<_>>().join(" or ");
    Some(if known == last(name) { format!("it is used as {forms}") } else { format!("did you mean {forms}?") })
}

pub(super) fn topic(state: &State, name: &str) -> Result<String> {
    let entries = entries(state);
    let page = |entry: &Entry| {
        let indented = |text: &str, by: &str| text.lines().map(|line| format!("\n{by}{}", line)).collect::<String>();
        let example = indented(&entry.example, "    ");
        let example = if example.is_empty() { example } else { format!("\n  Example:{example}") };
        format!("{}{}{example}", entry.signature, indented(&wrapped(&entry.help, 76), "  "))
    };
    let module = format!("{name}::");
    let wanted = entries.iter().filter(|entry| entry.is_called(name) || entry.signature.starts_with(&module));
    let pages: Vec<String> = wanted.map(page).collect();
    if pages.is_empty() {
        let hint = suggestion(state, name).unwrap_or_else(|| "`help()` lists the functions".into());
        return Err(Error::algebra(format!("there is no help on `{name}`")).with_hint(hint));
    }
    Ok(pages.join("\n\n"))
}

pub(super) fn index(state: &State) -> String {
    let mut text = String::from("help(\"name\") shows a function's signature and an example.");
    for area in entries(state).chunk_by(|a, b| a.area == b.area) {
        let mut names: Vec<&str> = area.iter().map(Entry::name).collect();
        names.dedup();
        text += &format!("\n\n{}\n  {}", area[0].area, wrapped(&names.join(", "), 76).replace('\n', "\n  "));
    }
    text
}

/// Fills paragraphs to a width. Lines of lists and tables keep their breaks.
pub(super) fn wrapped(text: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for line in text.lines() {
        if line.starts_with('|') || line.trim().is_empty() {
            lines.push(line.into());
            continue;
        }
        let mut fresh =
            line.starts_with("- ") || lines.last().is_none_or(|last| last.is_empty() || last.starts_with('|'));
        for word in line.split_whitespace() {
            match lines.last_mut() {
                Some(last)
                    if !fresh
                        && (last.chars().count() + word.chars().count() < width || matches!(word, "-" | "+" | "*")) =>
                {
                    *last += &format!(" {word}");
                }
                _ => lines.push(word.into()),
            }
            fresh = false;
        }
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::script::{Output, Session};
    use std::sync::mpsc;

    /// What an example prints, run in a fresh session. Files that it writes go to a scratch directory.
    fn output_of(entry: &Entry) -> String {
        let (mut session, (sender, printed)) = (Session::new(), mpsc::channel());
        let scratch = tempfile::tempdir().unwrap();
        session.package().allow_files(scratch.path());
        session
            .package()
            .on_output(move |output: Output| sender.send(format!("{output}\n")).map_err(std::io::Error::other));
        if let Err(error) = session.run(entry.name(), &entry.example) {
            panic!("the example of `{}` fails:\n{error}", entry.signature);
        }
        printed.try_iter().collect()
    }

    fn reference() -> String {
        let mut page = String::from(
            "# Function reference\n\n\
             `help(\"name\")` shows the same entries. Every function can be called as a method of its first argument:\n\
             `simplify(e)` is `e.simplify()`. Wherever a list is taken, an array and `$a, b$` are both accepted.\n\n\
             <!-- Generated by `UPDATE_REFERENCE=1 cargo test reference` from src/script/functions and scripts/lib. -->\n\n\
             | Area | Functions |\n|---|---|\n",
        );
        let entries = Session::new().package().entries();
        let areas = || entries.chunk_by(|a, b| a.area == b.area);
        for area in areas() {
            let mut names: Vec<String> = area.iter().map(|entry| format!("`{}`", entry.name())).collect();
            names.dedup();
            let anchor = area[0].area.to_lowercase().replace(',', "").replace(' ', "-");
            page += &format!("| [{}](#{anchor}) | {} |\n", area[0].area, names.join(", "));
        }
        for area in areas() {
            page += &format!("\n## {}\n", area[0].area);
            for entry in area {
                page += &format!("\n### `{}`\n\n{}\n", entry.signature, wrapped(&entry.help, 116));
                if !entry.example.is_empty() {
                    page += &format!("\n```rhai\n{}\n```\n", entry.example);
                }
                let output = output_of(entry);
                if !output.is_empty() {
                    page += &format!("\n```text\n{output}```\n");
                }
            }
        }
        page
    }

    #[test]
    fn the_reference_is_current_and_its_examples_run() {
        let (path, page) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reference.md"), reference());
        if std::env::var_os("UPDATE_REFERENCE").is_some() {
            std::fs::write(path, &page).unwrap();
        }
        let current = std::fs::read_to_string(path).is_ok_and(|written| written == page);
        assert!(current, "docs/reference.md is out of date: run `UPDATE_REFERENCE=1 cargo test reference`");
    }
}
