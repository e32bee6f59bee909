//! Tests written in the user's language, and the examples, which assert what they derive.

use crate::support::{attempt, expect_none, files, selected};

fn expect_all_finish(directory: &str) {
    let paths = files(directory, "rhai");
    assert!(!paths.is_empty());
    let names = paths.iter().map(|path| path.to_str().unwrap()).filter(|name| selected(name));
    let run = |name| attempt(name, &std::fs::read_to_string(name).unwrap(), &[]).err();
    expect_none(names.filter_map(run).map(|error| error.to_string()));
}

#[test]
fn every_test_script_finishes() {
    expect_all_finish("tests/scripts");
}

#[test]
fn every_example_reaches_its_known_result() {
    expect_all_finish("scripts/examples");
}
