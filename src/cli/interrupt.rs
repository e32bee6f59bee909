//! Ctrl-C.

use super::{Status, progress, terminal};
use crate::script::Monitor;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

/// How long a script has to stop by itself, which lets it finish its output and its report.
const GRACE: Duration = Duration::from_millis(800);
/// How long a statement in the REPL must have ignored Ctrl-C before another one ends the session.
const PATIENCE: Duration = Duration::from_secs(5);

/// Whether the REPL is running a statement.
static BUSY: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C end the run.
pub(super) fn ends_the_run(monitor: Monitor) {
    handle(move || {
        monitor.cancel();
        std::thread::sleep(GRACE);
        progress::erase();
        terminal::fail(Status::Interrupted, "interrupted".into(), None)
    });
}

/// Makes Ctrl-C abandon the statement at work. Between statements it ends the REPL unless that is `interactive`.
pub(super) fn abandons_the_statement(monitor: Monitor, interactive: bool) {
    let mut asked = Instant::now();
    handle(move || match (BUSY.load(SeqCst), monitor.is_cancelled()) {
        (false, _) if interactive => {}
        (true, false) => {
            asked = Instant::now();
            monitor.cancel();
        }
        (true, true) if asked.elapsed() < PATIENCE => {}
        _ => Status::Interrupted.exit(),
    });
}

/// Runs a statement that Ctrl-C may abandon. One that came too late for the statement before does not count.
pub(super) fn interruptible<T>(monitor: &Monitor, statement: impl FnOnce() -> T) -> T {
    monitor.resume();
    BUSY.store(true, SeqCst);
    let result = statement();
    BUSY.store(false, SeqCst);
    result
}

/// Without a handler, Ctrl-C still ends the process.
fn handle(handler: impl FnMut() + Send + 'static) {
    let _ = ctrlc::set_handler(handler);
}
