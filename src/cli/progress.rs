//! A progress bar on standard error, for work that lasts longer than a second.

use super::terminal;
use crate::script::Monitor;
use console::Term;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);
/// The number of terms still to come is not known, so a block moves to and fro.
const TRACK: usize = 12;

#[derive(Clone)]
pub(super) struct Progress {
    monitor: Monitor,
    work: Arc<Mutex<Option<Work>>>,
}

struct Work {
    started: Instant,
    terms_before: u64,
    drawn: bool,
}

impl Progress {
    pub fn new(monitor: Monitor) -> Self {
        let progress = Self { monitor, work: Arc::default() };
        if terminal::is_screen(&io::stderr()) {
            let watcher = progress.clone();
            // The work goes on without a bar if the system has no thread to spare.
            let _ = std::thread::Builder::new().stack_size(256 << 10).spawn(move || {
                loop {
                    std::thread::sleep(FRAME);
                    watcher.draw();
                }
            });
        }
        progress
    }

    pub fn start(&self) {
        *self.work() = Some(Work { started: Instant::now(), terms_before: self.monitor.terms_made(), drawn: false });
    }

    pub fn stop(&self) {
        if self.work().take().is_some_and(|work| work.drawn) {
            erase();
        }
    }

    /// Runs `write` with the bar off the screen.
    pub fn hidden<T>(&self, write: impl FnOnce() -> T) -> T {
        let mut work = self.work();
        if work.as_mut().is_some_and(|work| std::mem::take(&mut work.drawn)) {
            erase();
        }
        write()
    }

    fn work(&self) -> MutexGuard<'_, Option<Work>> {
        self.work.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn draw(&self) {
        let mut work = self.work();
        let Some(work) = work.as_mut().filter(|work| work.started.elapsed() >= DELAY) else { return };
        let elapsed = work.started.elapsed();
        let step = (elapsed.as_millis() / FRAME.as_millis()) as usize % (2 * TRACK);
        let left = step.abs_diff(TRACK);
        let name = if self.monitor.is_cancelled() { "stopping" } else { self.monitor.running().unwrap_or("script") };
        let mut message =
            format!("[{}━━━{}] {} s  {name}", " ".repeat(left), " ".repeat(TRACK - left), elapsed.as_secs());
        if let terms @ 1.. = self.monitor.terms_made() - work.terms_before {
            message += &format!("  {} terms", terminal::count(terms));
        }
        // The terminal echoes `^C` after the bar, and that must not start another line.
        let screen = Term::stderr();
        let room = usize::from(screen.size().1).saturating_sub(4);
        erase();
        work.drawn = screen.write_str(&console::truncate_str(&message, room, "")).is_ok();
    }
}

/// Clears the line of the cursor, with the bar or a `^C` on it.
pub(super) fn erase() {
    if terminal::is_screen(&io::stderr()) {
        let _ = Term::stderr().clear_line();
    }
}
