//! The Rhai package and the session. There is no mathematics here.

mod convert;
mod diagnostic;
pub(crate) mod embedded;
pub(crate) mod encoding;
mod explain;
mod functions;
pub(crate) mod help;
mod input;
pub(crate) mod lexical;
mod lint;
mod literal;
mod modules;
mod output;
mod package;
mod profile;
mod registry;
mod session;
mod show;
mod state;
mod value;

pub use diagnostic::Diagnostic;
pub use output::{Formula, Output, Piece};
pub use package::{Monitor, Package};
pub use profile::Timing;
pub use session::Session;
