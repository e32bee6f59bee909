//! The REPL, on a terminal or on piped input.

use super::arguments::Options;
use super::editor::{self, Assistant};
use super::host::Host;
use super::{Status, interrupt, terminal};
use crate::script::{Diagnostic, encoding, lexical};
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::io::{self, BufRead, BufReader, IsTerminal, Read};
use std::path::PathBuf;

/// The terms of a sum, or items of an array, that a value shows without `print`.
const TERMS_SHOWN: usize = 40;
const HISTORY_ENTRIES: usize = 10_000;
const PROMPT: &str = "» ";

pub(super) fn run(options: &Options) -> ! {
    let mut host = Host::new("pertgr session", options, true);
    let interactive = io::stdin().is_terminal();
    interrupt::abandons_the_statement(host.session.package().monitor(), interactive);
    let result = if interactive { on_terminal(&mut host).map_err(io::Error::other) } else { on_pipe(&mut host) };
    let status = result.unwrap_or_else(|why| {
        terminal::complain(&Diagnostic::new(format!("cannot read the input: {why}"), None));
        Status::Failure
    });
    host.finish(status)
}

/// Runs one input. `None` means that it asks to leave.
fn enter(host: &mut Host, input: &str) -> Option<Status> {
    if matches!(input.trim().trim_end_matches(';').trim_end_matches("()"), "exit" | "quit") {
        return None;
    }
    let monitor = host.session.package().monitor();
    Some(interrupt::interruptible(&monitor, || host.attempt(|session| session.enter(input, TERMS_SHOWN))))
}

fn on_terminal(host: &mut Host) -> rustyline::Result<Status> {
    let config = Config::builder().max_history_size(HISTORY_ENTRIES)?.completion_type(CompletionType::List).build();
    let mut editor = Editor::<Assistant, FileHistory>::with_config(config)?;
    // A history that cannot be read or written must not stop the session.
    let history = history_file();
    let _ = history.as_ref().map(|path| editor.load_history(path));
    let version = env!("CARGO_PKG_VERSION");
    terminal::tell(&format!("pertgr {version}. `help` lists the functions, Tab completes, Ctrl-D leaves."));
    loop {
        editor.set_helper(Some(Assistant::new(&host.session)));
        let input = match editor.readline(PROMPT) {
            Ok(input) if input.trim().is_empty() => continue,
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Io(why)) if why.kind() == io::ErrorKind::InvalidData => {
                terminal::complain(&Diagnostic::new("the terminal sent text that is not UTF-8", None));
                continue;
            }
            Err(ReadlineError::Eof) => return Ok(Status::Success),
            Err(why) => return Err(why),
        };
        editor.add_history_entry(input.trim_end())?;
        let _ = history.as_ref().map(|path| editor.append_history(path));
        if enter(host, &input).is_none() {
            return Ok(Status::Success);
        }
    }
}

/// `$PERTGR_HISTORY`, or else `.pertgr_history` in the home directory.
fn history_file() -> Option<PathBuf> {
    let named = std::env::var_os("PERTGR_HISTORY").map(PathBuf::from);
    named.or_else(|| Some(std::env::home_dir()?.join(".pertgr_history")))
}

/// Runs each statement as soon as it is whole, and returns the worst status.
fn on_pipe(host: &mut Host) -> io::Result<Status> {
    let mut reader = lines_of_stdin()?;
    let (mut input, mut in_formula, mut worst) = (String::new(), false, Status::Success);
    loop {
        let mut bytes = Vec::new();
        let ended = reader.by_ref().take(encoding::MAX_INPUT + 1).read_until(b'\n', &mut bytes)? == 0;
        let line = encoding::read(&bytes[..])?;
        input += &line;
        // A formula of many lines is scanned once, not once for each line.
        if !ended && in_formula && !line.contains('$') {
            continue;
        }
        in_formula = lexical::scan(&input).open.last().is_some_and(|(opener, _)| *opener == '$');
        if !ended && (editor::is_unfinished(&input) || continues(reader.buffer())) {
            continue;
        }
        let status = enter(host, std::mem::take(&mut input).trim_end_matches(['\r', '\n']));
        worst = worst.max(status.unwrap_or(worst));
        if ended || status.is_none() {
            return Ok(worst);
        }
    }
}

/// Standard input in an encoding whose lines end with the byte `\n`. UTF-16 is decoded whole.
fn lines_of_stdin() -> io::Result<BufReader<Box<dyn Read>>> {
    let mut stdin = io::stdin().lock();
    let source: Box<dyn Read> = if stdin.fill_buf()?.contains(&0) {
        Box::new(io::Cursor::new(encoding::read(stdin)?))
    } else {
        Box::new(stdin)
    };
    Ok(BufReader::with_capacity(1 << 20, source))
}

/// Whether input that has arrived already carries on the statement before it.
fn continues(waiting: &[u8]) -> bool {
    let next = waiting.trim_ascii_start();
    [&b"."[..], b"else ", b"else{", b"catch ", b"catch("].iter().any(|start| next.starts_with(start))
}
