//! The REPL in a real terminal, under tmux.

use super::{BINARY, Run, Scratch, installed};
use std::time::Duration;

const COLUMNS: usize = 60;

/// A tmux server of its own, with the REPL in its only window.
struct Terminal<'a>(&'a Scratch, &'a str);

impl<'a> Terminal<'a> {
    fn open(here: &'a Scratch, socket: &'a str, no_color: &str) -> Self {
        let (terminal, columns) = (Self(here, socket), COLUMNS.to_string());
        let no_color = format!("NO_COLOR={no_color}");
        terminal.tmux(&["new-session", "-d", "-x", &columns, "-y", "100", "env", &no_color, BINARY]);
        terminal.wait_for("»");
        terminal
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        let socket = self.0.path(self.1);
        let options = ["-u", "-f", "/dev/null", "-S", socket.to_str().unwrap()];
        Run::of(self.0.spawn("tmux", &[&options, arguments].concat())).stdout
    }

    /// Types at the prompt. A tab completes and a carriage return enters.
    fn type_in(&self, text: &str) {
        self.until(|screen| screen.trim_end().ends_with('»'));
        self.tmux(&["send-keys", "-l", text]);
    }

    #[track_caller]
    fn wait_for(&self, text: &str) -> String {
        self.until(|screen| screen.contains(text))
    }

    #[track_caller]
    fn until(&self, ready: impl Fn(&str) -> bool) -> String {
        let screen = || self.tmux(&["capture-pane", "-p", "-J"]);
        let mut looks = (0..1000).map(|_| screen()).inspect(|_| std::thread::sleep(Duration::from_millis(30)));
        looks.find(|screen| ready(screen)).unwrap_or_else(|| panic!("the screen stayed as\n{}", screen()))
    }

    fn has_colour(&self) -> bool {
        self.tmux(&["capture-pane", "-p", "-e"]).contains("\x1b[3")
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn a_session_in_a_terminal() {
    if !installed("tmux", "-V") {
        return;
    }
    let here = Scratch::new();
    let terminal = Terminal::open(&here, "first", "");
    terminal.type_in("let kept = $\\parti\t_{\\mu}{\\lam\t} +\r A_{\\mu}$\r");
    terminal.type_in("kep\t\r");
    terminal.wait_for("∂_μ λ + A_μ");
    assert!(terminal.has_colour());

    terminal.type_in("$(a + b + c)**5$.simplif\t()\r");
    let screen = terminal.wait_for("c⁵");
    let rows: Vec<&str> = screen.lines().filter(|row| row.starts_with("    + ")).collect();
    assert!(rows.len() > 1 && rows.iter().all(|row| row.trim_end().chars().count() <= COLUMNS), "{screen}");

    terminal.type_in("loop {}\r");
    terminal.wait_for("━━━");
    terminal.tmux(&["send-keys", "C-c"]);
    assert!(!terminal.wait_for("interrupted").contains("━━━"));
    terminal.type_in("3 * kept\r");
    terminal.wait_for("3 (∂_μ λ + A_μ)");

    let later = Terminal::open(&here, "second", "1");
    later.tmux(&["send-keys", "Up", "Enter"]);
    assert!(later.wait_for("no variable `kept`").contains("» 3 * kept"));
    assert!(!later.has_colour());
}
