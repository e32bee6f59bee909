//! The examples of the README and the manual.
//!
//! The `rhai` blocks of a page run in order in one session. A `text` block right after one is what it prints, and a
//! `rhai,error` block must fail.

use crate::support::{expect_none, files, root, selected};
use pertgr::{Output, Session};
use std::path::Path;
use std::sync::mpsc;

struct Block {
    line: usize,
    language: String,
    text: String,
    /// Whether only blank lines part it from the block before.
    adjoins: bool,
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut adjoins) = (Vec::new(), false);
    let mut lines = page.lines().enumerate();
    while let Some((number, line)) = lines.next() {
        let Some((indent, language)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) else {
            adjoins &= line.trim().is_empty();
            continue;
        };
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let text = inside.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect();
        blocks.push(Block { line: number + 1, language: language.trim().into(), text, adjoins });
        adjoins = true;
    }
    blocks
}

fn failures(name: &str, page: &str) -> Vec<String> {
    let (mut session, (sender, printed)) = (Session::new(), mpsc::channel());
    let scratch = tempfile::tempdir().unwrap();
    session.package().allow_files(scratch.path());
    let sink = move |output: Output| sender.send(format!("{output}\n")).map_err(std::io::Error::other);
    session.package().on_output(sink);
    let (blocks, mut failures) = (blocks(page), Vec::new());
    for (place, block) in blocks.iter().enumerate().filter(|(_, block)| block.language.starts_with("rhai")) {
        let result = session.run("example.rhai", &block.text);
        let mut output: String = printed.try_iter().collect();
        output.extend(result.as_ref().err().map(ToString::to_string));
        let shown = blocks.get(place + 1).filter(|next| next.adjoins && next.language == "text");
        let lines = |text: &str| text.trim_end().lines().map(|line| line.trim_end().to_string()).collect::<Vec<_>>();
        if result.is_err() != (block.language == "rhai,error") {
            let verdict = if result.is_err() { "fails" } else { "should fail" };
            failures.push(format!("{name}:{}: the example {verdict}:\n{output}", block.line));
        } else if shown.is_some_and(|shown| lines(&shown.text) != lines(&output)) {
            failures.push(format!("{name}:{}: the example prints:\n{output}", block.line));
        }
    }
    failures
}

#[test]
fn every_example_runs_and_prints_what_the_page_shows() {
    let pages = files("docs", "md").into_iter().chain([root().join("README.md")]);
    // The reference is generated from its examples, and has a test of its own.
    let wanted = |path: &Path| !path.ends_with("reference.md") && selected(path.to_str().unwrap());
    let check = |path: &Path| failures(path.to_str().unwrap(), &std::fs::read_to_string(path).unwrap());
    expect_none(pages.filter(|path| wanted(path)).flat_map(|path| check(&path)));
}

#[test]
fn a_wrong_page_is_noticed() {
    let count = |page| failures("page", page).len();
    assert_eq!(count("```rhai\nlet a = 1;\n```\n```rhai\nprint(a);\n```\n\n```text\n1\n```\n```rhai,error\nb\n```"), 0);
    assert_eq!(count("```rhai\nprint(1);\n```\n\n```text\n2\n```\n```rhai\nb\n```\n```rhai,error\n1\n```"), 3);
}
