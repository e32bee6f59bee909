//! The scripts and libraries that are built into the crate.

use include_dir::{Dir, File, include_dir};

static SCRIPTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/scripts");
/// Where errors say that a built-in script is.
const DIRECTORY: &str = "<built-in>/";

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

/// The name under which errors know a built-in script.
pub(crate) fn script_name(script: &str) -> String {
    format!("{DIRECTORY}{script}.rhai")
}

/// The name and the text of the built-in script that another one means by `import path`.
pub(super) fn beside(importer: &str, path: &str) -> Option<(String, String)> {
    let mut parts: Vec<&str> = importer.strip_prefix(DIRECTORY)?.split('/').collect();
    parts.pop();
    for part in path.strip_suffix(".rhai").unwrap_or(path).split('/') {
        match part {
            "." => {}
            ".." => drop(parts.pop()?),
            _ => parts.push(part),
        }
    }
    let (name, text) = scripts().into_iter().find(|(name, _)| *name == parts.join("/"))?;
    Some((name.strip_prefix("lib/").map_or_else(|| script_name(&name), source_name), text.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn built_in_scripts_find_one_another() {
        let found = |importer, path| beside(&script_name(importer), path).map(|(name, _)| name);
        for (importer, path) in
            [("top", "examples/maxwell"), ("examples/a", "./maxwell.rhai"), ("b/a", "../examples/maxwell")]
        {
            assert_eq!(found(importer, path), Some(script_name("examples/maxwell")));
        }
        assert_eq!(found("top", "../examples/maxwell"), None);
        assert_eq!(beside("mine.rhai", "examples/maxwell"), None);
    }
}
