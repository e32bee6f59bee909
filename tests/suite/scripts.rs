//! Tests written in the user's language.

use crate::support::{attempt, expect_none, files, selected};

#[test]
fn every_test_script_finishes() {
    let paths = files("tests/scripts", "rhai");
    let names = paths.iter().map(|path| path.to_str().unwrap()).filter(|name| selected(name));
    let run = |name| attempt(name, &std::fs::read_to_string(name).unwrap(), &[]).err();
    expect_none(names.filter_map(run).map(|error| error.to_string()));
}
