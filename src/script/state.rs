//! What the functions of one package share.

use super::output::Output;
use super::profile::Profile;
use super::registry::Catalogue;
use crate::context::Context;
use crate::control::Control;
use crate::error::{Error, Result, Stage};
use crate::normal::Algebra;
use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

pub(super) type Sink = Box<dyn FnMut(Output) -> io::Result<()> + Send>;

/// Locks a mutex. A panic in one statement must not take the session with it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A value for `param`.
pub(super) struct Parameter {
    pub text: String,
    pub read: bool,
}

pub(super) struct State {
    pub algebra: Mutex<Algebra>,
    pub control: Control,
    pub sink: Mutex<Option<Sink>>,
    /// Where relative paths start, once the host has granted file access.
    pub directory: Mutex<Option<PathBuf>>,
    pub parameters: Mutex<BTreeMap<String, Parameter>>,
    /// The text of each script and module by name, for quoting in errors.
    pub sources: Mutex<BTreeMap<String, Arc<str>>>,
    pub profile: Mutex<Profile>,
    /// 0 means all cores.
    pub threads: usize,
    catalogue: OnceLock<Catalogue>,
}

impl State {
    pub fn new(threads: usize, control: Control) -> Self {
        Self {
            algebra: Mutex::new(Algebra::new(control.clone(), threads)),
            control,
            sink: Mutex::default(),
            directory: Mutex::default(),
            parameters: Mutex::default(),
            sources: Mutex::default(),
            profile: Mutex::default(),
            threads,
            catalogue: OnceLock::new(),
        }
    }

    pub fn set_catalogue(&self, catalogue: Catalogue) {
        self.catalogue.get_or_init(|| catalogue);
    }

    pub fn catalogue(&self) -> &Catalogue {
        self.catalogue.get_or_init(Catalogue::default)
    }

    pub fn context(&self) -> Arc<Context> {
        lock(&self.algebra).context().clone()
    }

    /// Runs `work` on the algebra and adds it to the profile under `name`.
    pub fn timed<T>(
        &self,
        name: &'static str,
        terms: impl FnOnce(&T) -> usize,
        work: impl FnOnce(&mut Algebra) -> Result<T>,
    ) -> Result<T> {
        let mut algebra = lock(&self.algebra);
        lock(&self.profile).running = Some(name);
        let (start, made) = (Instant::now(), self.control.terms_made());
        let result = work(&mut algebra);
        let returned = result.as_ref().map_or(0, terms) as u64;
        lock(&self.profile).record(name, start.elapsed(), self.control.terms_made() - made, returned);
        result
    }

    pub fn has_sink(&self) -> bool {
        lock(&self.sink).is_some()
    }

    /// Hands output to the host. If the host cannot take it, or is cancelled over it, the script stops.
    pub fn emit(&self, output: Output) -> Result<()> {
        let sent = lock(&self.sink).as_mut().map_or(Ok(()), |sink| sink(output));
        sent.map_err(|error| Error::new(Stage::Cancelled, format!("the output cannot be written: {error}")))?;
        self.control.check()
    }

    pub fn path(&self, path: &str) -> Result<PathBuf> {
        if let Some(directory) = &*lock(&self.directory) {
            return Ok(directory.join(path));
        }
        Err(Error::limit(format!("cannot open `{path}`: file access is off"))
            .with_hint("the program that runs this script can grant it with `allow_files`"))
    }
}
