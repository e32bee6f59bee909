//! Running scripts from tests.

use pertgr::{Diagnostic, Output, Session};
use std::path::{Path, PathBuf};
use std::sync::mpsc;

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files of a directory of the repository that have this extension, in order.
pub fn files(directory: &str, extension: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(directory)).into_iter().flatten().map(|entry| entry.unwrap().path());
    let mut paths: Vec<_> = entries.filter(|path| path.extension().is_some_and(|own| own == extension)).collect();
    paths.sort();
    paths
}

/// Runs a script in a fresh session, with a scratch directory for its files, and returns what it printed.
pub fn attempt(name: &str, code: &str, params: &[(&str, &str)]) -> Result<String, Diagnostic> {
    let (mut session, (sender, printed)) = (Session::new(), mpsc::channel());
    let scratch = tempfile::tempdir().unwrap();
    session.package().allow_files(scratch.path());
    session
        .package()
        .on_output(move |output: Output| sender.send(format!("{output}\n")).map_err(std::io::Error::other));
    params.iter().for_each(|(key, value)| session.package().set_param(key, value));
    session.run(name, code)?;
    Ok(printed.try_iter().collect())
}

/// What a script prints. It must succeed.
#[track_caller]
pub fn output(code: &str) -> String {
    attempt("test.rhai", code, &[]).unwrap_or_else(|error| panic!("{error}"))
}

/// The error of a script as the user sees it. It must fail.
#[track_caller]
pub fn error(code: &str) -> String {
    attempt("test.rhai", code, &[]).expect_err("the script should fail").to_string()
}

/// Whether the variable `ONLY` is unset or occurs in `name`, to run a few of the scripts or cases.
pub fn selected(name: &str) -> bool {
    std::env::var("ONLY").ok().is_none_or(|only| name.contains(&only))
}

/// Fails with all the failures at once.
#[track_caller]
pub fn expect_none(failures: impl IntoIterator<Item = String>) {
    let failures: Vec<String> = failures.into_iter().collect();
    assert!(failures.is_empty(), "{} failed:\n\n{}", failures.len(), failures.join("\n\n"));
}
