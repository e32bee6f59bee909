//! The package that a host adds to a Rhai engine, and the host's controls over it.

use super::diagnostic::Diagnostic;
use super::help::{self, Entry};
use super::modules::Resolver;
use super::output::{Formula, Output};
use super::profile::Timing;
use super::registry::Registry;
use super::state::{Parameter, State, lock};
use super::value::Value;
use super::{explain, functions, literal, show};
use crate::control::Control;
use rhai::{Dynamic, Engine, EvalAltResult, Module};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

/// The algebra as a Rhai package: its functions, `$...$` literals and libraries, over one set of declarations.
///
/// Clones share those declarations. Packages made apart share nothing.
#[derive(Clone)]
pub struct Package {
    pub(super) state: Arc<State>,
    module: Arc<Module>,
}

impl Default for Package {
    fn default() -> Self {
        Self::new()
    }
}

impl Package {
    /// A package that works on all cores, with a memory budget of 8 GB and no file access.
    pub fn new() -> Self {
        Self::with_threads(0)
    }

    /// Like [`new`](Self::new), on this many threads. Results never depend on the number.
    pub fn with_threads(threads: usize) -> Self {
        Self::with_control(threads, Control::default())
    }

    /// A package that shares its budget and its cancellation with another.
    pub(super) fn with_control(threads: usize, control: Control) -> Self {
        let state = Arc::new(State::new(threads, control));
        let mut registry = Registry::new(state.clone());
        functions::register(&mut registry);
        state.set_catalogue(registry.catalogue);
        Self { state, module: Arc::new(registry.module) }
    }

    /// Adds the package to an engine.
    ///
    /// This replaces the engine's module resolver, and turns off its optimiser and its fast operators, which
    /// would make `1/2` zero. The engine's callbacks and limits stay the host's.
    pub fn register_into_engine(&self, engine: &mut Engine) {
        engine.register_global_module(self.module.clone());
        engine.set_module_resolver(Resolver::new(self.state.clone()));
        literal::register(engine, &self.state);
    }

    /// Sends everything that scripts show to `sink`. If it fails, the script stops.
    ///
    /// Without a sink, output goes as plain text to the engine's `on_print`, and warnings are dropped.
    pub fn on_output(&self, sink: impl FnMut(Output) -> io::Result<()> + Send + 'static) {
        *lock(&self.state.sink) = Some(Box::new(sink));
    }

    /// Lets scripts import, read and write any file that the process can. The relative paths of what they read and
    /// write start from `directory`.
    pub fn allow_files(&self, directory: impl Into<PathBuf>) {
        *lock(&self.state.directory) = Some(directory.into());
    }

    /// Sets the most memory that expressions may take. Work that would need more is refused.
    pub fn set_memory_budget(&self, bytes: usize) {
        self.state.control.set_budget(bytes);
    }

    /// Sets what `param(name, default)` reads.
    pub fn set_param(&self, name: &str, value: &str) {
        lock(&self.state.parameters).insert(name.into(), Parameter { text: value.into(), read: false });
    }

    /// A handle with which another thread can watch and cancel the work.
    pub fn monitor(&self) -> Monitor {
        Monitor(self.state.clone())
    }

    /// The work done so far by each function, the slowest first.
    pub fn profile(&self) -> Vec<Timing> {
        lock(&self.state.profile).rows()
    }

    /// The expression in a value that a script returned.
    ///
    /// # Errors
    /// If the value is neither an expression nor an integer, or is too large to write out.
    pub fn formula(&self, value: &Dynamic) -> Result<Formula, Diagnostic> {
        let value: Value = super::convert::Argument::from_dynamic(value.clone())?;
        Ok(show::formula(&mut lock(&self.state.algebra), &value.expr())?)
    }

    /// Explains an error that the host's own engine returned from running `code`, which it calls `name`.
    pub fn explain(&self, error: &EvalAltResult, name: &str, code: &str) -> Diagnostic {
        lock(&self.state.sources).insert(name.into(), code.into());
        explain::explain(&self.state, name, error, &[])
    }

    /// The parameters that were set and that no script has read.
    pub(crate) fn unread_params(&self) -> Vec<String> {
        lock(&self.state.parameters).iter().filter(|(_, value)| !value.read).map(|(name, _)| name.clone()).collect()
    }

    pub(crate) fn entries(&self) -> Vec<Entry> {
        help::entries(&self.state)
    }
}

/// Watches and cancels the work of a [`Package`] from any thread.
#[derive(Clone)]
pub struct Monitor(Arc<State>);

impl Monitor {
    /// Stops the running work, and refuses further work until [`resume`](Self::resume).
    ///
    /// A [`Session`](crate::Session) resumes by itself once the interrupted script has stopped.
    pub fn cancel(&self) {
        self.0.control.set_cancelled(true);
    }

    /// Stops the running work because the process has used up its memory budget.
    pub(crate) fn exhaust(&self) {
        self.0.control.exhaust();
    }

    /// Allows work again.
    pub fn resume(&self) {
        self.0.control.set_cancelled(false);
    }

    /// Whether work is being refused.
    pub fn is_cancelled(&self) -> bool {
        self.0.control.check().is_err()
    }

    /// The terms made so far, which is the measure of progress.
    pub fn terms_made(&self) -> u64 {
        self.0.control.terms_made()
    }

    /// The function at work now.
    pub fn running(&self) -> Option<&'static str> {
        lock(&self.0.profile).running
    }
}
