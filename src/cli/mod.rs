//! The `pertgr` command.

mod arguments;
mod editor;
mod format;
mod host;
mod interrupt;
mod memory;
mod progress;
mod repl;
mod report;
mod runner;
mod terminal;

pub use memory::Allocator;

use arguments::Command;

/// How the command ends. The numbers are its exit statuses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success = 0,
    Failure = 1,
    Usage = 2,
    Interrupted = 130,
}

impl Status {
    /// Ends the process without freeing its results, which can take as long as making them.
    fn exit(self) -> ! {
        std::process::exit(self as i32)
    }
}

/// Runs the command line of this process.
pub fn main() -> ! {
    memory::prepare();
    let (command, options) = arguments::parse();
    // Each stream decides for itself whether to paint.
    colored::control::set_override(true);
    match command {
        Command::Repl { .. } => repl::run(&options),
        Command::Run { file, .. } => runner::run(&file, &options),
        Command::Eval { code, .. } => runner::eval(&code, &options),
        Command::Scripts { name } => runner::scripts(name.as_deref()),
    }
}
