//! A session joined to the process: its options, its streams, its report and its exit status.

use super::arguments::Options;
use super::format::{self, Format};
use super::progress::{self, Progress};
use super::report::Report;
use super::{Status, memory, terminal};
use crate::script::{Diagnostic, Output, Package, Session};
use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub(super) struct Host {
    pub session: Session,
    progress: Progress,
    printer: Arc<Mutex<Printer>>,
    /// When the work began, if a profile is wanted.
    profiled_from: Option<Instant>,
}

/// Where output goes.
struct Printer {
    stdout: BufWriter<Stdout>,
    format: Box<dyn Format>,
    report: Option<Report>,
    /// Whether the reader of standard output has gone.
    closed: bool,
    /// Whether standard output has refused a write for another reason.
    failed: bool,
}

impl Printer {
    fn write(&mut self, write: impl FnOnce(&mut dyn Format, &mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        if self.closed {
            return Ok(());
        }
        match write(&mut *self.format, &mut self.stdout).and_then(|()| self.stdout.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.closed = true;
                Ok(())
            }
            result => result.inspect_err(|_| self.failed = true),
        }
    }

    fn print(&mut self, output: &Output) -> io::Result<()> {
        if let Output::Warning(warning) = output {
            terminal::complain(warning);
            return Ok(());
        }
        self.report.iter_mut().for_each(|report| report.add(output));
        self.write(|format, out| format.write(output, out))?;
        if self.is_unread() { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
    }

    /// Whether further work would be seen by nobody.
    fn is_unread(&self) -> bool {
        self.closed && self.report.is_none()
    }
}

fn lock(printer: &Mutex<Printer>) -> MutexGuard<'_, Printer> {
    printer.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Host {
    /// `name` is the title of a report that has no heading.
    pub fn new(name: &str, options: &Options, interactive: bool) -> Self {
        let report = options.report.as_ref().map(|path| {
            Report::new(path, name).unwrap_or_else(|why| {
                terminal::fail(Status::Usage, format!("cannot write the report `{}`: {why}", path.display()), None)
            })
        });
        let threads = options.threads.map_or_else(memory::threads, usize::from);
        let package = Package::with_threads(threads);
        memory::limit(&package, options.memory, threads);
        package.allow_files("");
        options.settings.set.iter().for_each(|(key, value)| package.set_param(key, value));
        options.order.inspect(|order| package.set_param("order", &order.to_string()));

        let format = format::named(options.format, interactive, package.monitor());
        let stdout = BufWriter::with_capacity(64 << 10, io::stdout());
        let printer = Arc::new(Mutex::new(Printer { stdout, format, report, closed: false, failed: false }));
        let progress = Progress::new(package.monitor());
        let (sink, bar) = (printer.clone(), progress.clone());
        package.on_output(move |output| bar.hidden(|| lock(&sink).print(&output)));
        let profiled_from = options.profile.then(Instant::now);
        Self { session: Session::with_package(package), progress, printer, profiled_from }
    }

    /// Runs some code under the progress bar, and shows its error.
    pub fn attempt(&mut self, work: impl FnOnce(&mut Session) -> Result<(), Diagnostic>) -> Status {
        self.progress.start();
        let result = work(&mut self.session);
        self.progress.stop();
        let Err(error) = result else { return Status::Success };
        let mut printer = lock(&self.printer);
        if printer.is_unread() {
            Status::Success.exit()
        }
        progress::erase();
        terminal::complain(&error);
        printer.format.note(&error);
        printer.report.iter_mut().for_each(|report| report.add_error(&error));
        if error.is_interrupt() && !printer.failed { Status::Interrupted } else { Status::Failure }
    }

    /// Completes the output, the report and the profile, and ends the process.
    pub fn finish(&self, mut status: Status) -> ! {
        let package = self.session.package();
        for name in package.unread_params().iter().filter(|_| status == Status::Success) {
            let hint = format!("a script reads it with `param(\"{name}\", default)`");
            terminal::complain(&Diagnostic::warning(format!("the parameter `{name}` was never read"), Some(hint)));
        }
        let mut printer = lock(&self.printer);
        let written = printer.write(|format, out| format.finish(out)).map_err(|why| ("output", why));
        let saved = printer.report.as_ref().map_or(Ok(()), Report::save).map_err(|why| ("report", why));
        for (what, why) in [written.err().filter(|_| status == Status::Success), saved.err()].into_iter().flatten() {
            terminal::complain(&Diagnostic::new(format!("the {what} cannot be written: {why}"), None));
            status = status.max(Status::Failure);
        }
        if let Some(started) = self.profiled_from {
            terminal::tell(&profile(package, started.elapsed().as_secs_f64()));
        }
        status.exit()
    }
}

fn profile(package: &Package, total: f64) -> String {
    let line = |name: &str, seconds: f64, counts: [String; 3]| {
        let ([calls, made, returned], share) = (counts, 100.0 * seconds / total);
        format!("\n{name:<24}{seconds:>10.4}{share:>7.1}%{calls:>11}{made:>16}{returned:>16}").trim_end().to_string()
    };
    let mut table = format!(
        "{:<24}{:>10}{:>8}{:>11}{:>16}{:>16}",
        "function", "time (s)", "share", "calls", "terms made", "terms returned"
    );
    let mut rest = total;
    for row in package.profile() {
        rest -= row.time.as_secs_f64();
        let counts = [row.calls, row.terms_made, row.terms_returned].map(terminal::count);
        table += &line(row.name, row.time.as_secs_f64(), counts);
    }
    table += &line("(script and output)", rest.max(0.0), Default::default());
    table + &*line("total", total, Default::default())
}
