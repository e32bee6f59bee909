//! What standard output and standard error can show.

use super::Status;
use crate::script::Diagnostic;
use std::io::{self, IsTerminal, Write};

/// Whether to paint what goes to this stream.
pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    is_screen(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Whether the stream is a terminal that understands escape sequences.
pub(super) fn is_screen(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The columns of standard output now, or of a usual terminal.
pub(super) fn width() -> usize {
    console::Term::stdout().size().1.into()
}

/// Writes a line to standard error. If that fails there is nobody left to tell.
pub(super) fn tell(text: &str) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub(super) fn complain(diagnostic: &Diagnostic) {
    tell(&diagnostic.render(has_colour(&io::stderr())));
}

pub(super) fn fail(status: Status, message: String, hint: Option<String>) -> ! {
    complain(&Diagnostic::new(message, hint));
    status.exit()
}

/// `1234567` as `1,234,567`.
pub(super) fn count(n: u64) -> String {
    if n < 1000 { n.to_string() } else { format!("{},{:03}", count(n / 1000), n % 1000) }
}
