//! `run`, `eval` and `scripts`.

use super::arguments::Options;
use super::host::Host;
use super::{Status, interrupt, terminal};
use crate::script::{Diagnostic, Session, embedded, encoding, help};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub(super) fn run(file: &Path, options: &Options) -> ! {
    let (name, code) = read(file);
    let identity = |path: &Path| std::fs::canonicalize(path).ok();
    if options.report.as_deref().and_then(identity).is_some_and(|report| Some(report) == identity(file)) {
        terminal::fail(Status::Usage, "the report would overwrite the script".into(), None);
    }
    execute(&name, options, |session| session.run(&name, &code))
}

pub(super) fn eval(code: &str, options: &Options) -> ! {
    execute("pertgr eval", options, |session| session.enter_whole(code, usize::MAX))
}

fn execute(name: &str, options: &Options, work: impl FnOnce(&mut Session) -> Result<(), Diagnostic>) -> ! {
    let mut host = Host::new(name, options, false);
    interrupt::ends_the_run(host.session.package().monitor());
    let status = host.attempt(work);
    host.finish(status)
}

/// The name and the text of a script. A file comes before a built-in script of the same name.
fn read(file: &Path) -> (String, String) {
    let typed = file.to_string_lossy().into_owned();
    let (name, text) = match typed.as_str() {
        "-" => ("<stdin>".into(), encoding::read(io::stdin())),
        _ => (typed, encoding::read_file(file)),
    };
    let why = match text {
        Ok(text) => return (name, text),
        Err(why) => why,
    };
    let absent = matches!(why.kind(), ErrorKind::NotFound | ErrorKind::IsADirectory | ErrorKind::NotADirectory);
    if let Some((own, text)) = built_in(&name).filter(|_| absent) {
        if name.ends_with(".rhai") {
            terminal::tell(&format!("note: there is no file `{name}`, so this is the built-in script `{own}`"));
        }
        return (embedded::script_name(&own), text.into());
    }
    let status = if why.kind() == ErrorKind::InvalidData { Status::Failure } else { Status::Usage };
    let hint = absent.then(|| hint(&name));
    terminal::fail(status, format!("cannot read the script `{name}`: {why}"), hint)
}

/// The script called `examples/maxwell` is also `maxwell` and `scripts/examples/maxwell.rhai`.
fn built_in(typed: &str) -> Option<(String, &'static str)> {
    let path = typed.trim_start_matches("./");
    let path = path.strip_prefix("scripts/").unwrap_or(path);
    let path = path.strip_suffix(".rhai").unwrap_or(path);
    embedded::scripts().into_iter().find(|(name, _)| name == path || name.rsplit('/').next() == Some(typed))
}

fn hint(typed: &str) -> String {
    let scripts = embedded::scripts();
    let names = scripts.iter().filter_map(|(name, _)| name.rsplit('/').next());
    match Path::new(typed).file_stem().and_then(|stem| help::closest(stem.to_str()?, names)) {
        Some(name) => format!("did you mean the built-in script `{name}`?"),
        None => "`pertgr scripts` lists the built-in scripts".into(),
    }
}

pub(super) fn scripts(name: Option<&str>) -> ! {
    let text = match name.map(|name| (name, built_in(name))) {
        None => listing(),
        Some((_, Some((_, text)))) => text.into(),
        Some((name, None)) => {
            terminal::fail(Status::Usage, format!("there is no built-in script `{name}`"), Some(hint(name)))
        }
    };
    match io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()) {
        Err(why) if why.kind() != ErrorKind::BrokenPipe => {
            terminal::fail(Status::Failure, format!("the output cannot be written: {why}"), None)
        }
        _ => Status::Success.exit(),
    }
}

/// Each script with the first sentence of its opening comment.
fn listing() -> String {
    let scripts = embedded::scripts();
    let column = scripts.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let row = |(name, text): &(String, &str)| {
        let comment = text.lines().map_while(|line| line.strip_prefix("//"));
        let lines = comment.map(|line| line.trim_start_matches(['/', '!']).trim()).take_while(|line| !line.is_empty());
        let paragraph = lines.collect::<Vec<_>>().join(" ");
        let sentence = paragraph.split(". ").next().unwrap_or_default().trim_end_matches('.');
        format!("{name:<column$}  {sentence}").trim_end().to_string() + "\n"
    };
    scripts.iter().map(row).collect()
}
