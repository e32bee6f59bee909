//! The scripts and libraries that are built into the crate.

use include_dir::{Dir, File, include_dir};

static SCRIPTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/scripts");

/// Every script by its name, such as `sec7_high_order`, `examples/maxwell` or `lib/gr`, with its text.
pub(crate) fn scripts() -> Vec<(String, &'static str)> {
    let entry = |file: &'static File| {
        let name = file.path().to_str()?.strip_suffix(".rhai")?.replace('\\', "/");
        Some((name, file.contents_utf8()?))
    };
    let mut all: Vec<_> = SCRIPTS.files().chain(SCRIPTS.dirs().flat_map(Dir::files)).filter_map(entry).collect();
    all.sort_by_key(|(name, _)| (name.contains('/'), name.clone()));
    all
}

/// The modules that `import` finds by name alone.
pub(super) fn libraries() -> impl Iterator<Item = (String, &'static str)> {
    scripts().into_iter().filter_map(|(name, text)| Some((name.strip_prefix("lib/")?.to_string(), text)))
}

/// The name under which errors know a library.
pub(super) fn source_name(library: &str) -> String {
    format!("<{library}>")
}

pub(super) fn is_library(source: &str) -> bool {
    libraries().any(|(name, _)| source_name(&name) == source)
}
