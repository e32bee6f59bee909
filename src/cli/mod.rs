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

use crate::script::Session;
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
    let (command, options) = arguments::parse();
    // Each stream decides for itself whether to paint.
    colored::control::set_override(true);
    memory::expect_room();
    // One stack serves every statement: later there may be no address space left for another.
    stacker::grow(Session::STACK + (1 << 20), || match command {
        Command::Repl { .. } => repl::run(&options),
        Command::Run { file, .. } => runner::run(&file, &options),
        Command::Eval { code, .. } => runner::eval(&code, &options),
        Command::Scripts { name } => runner::scripts(name.as_deref()),
    })
}
