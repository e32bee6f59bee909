//! Limits, cancellation and progress: what a host may say about running work.

use crate::error::{Error, Result, Stage};
use std::sync::Arc;
use std::sync::atomic::{
    AtomicBool, AtomicU64, AtomicUsize,
    Ordering::{Relaxed, SeqCst},
};

/// Deepest nesting of an expression tree.
pub(crate) const MAX_DEPTH: usize = 256;
/// Most index slots in one term.
pub(crate) const MAX_INDICES: usize = 4096;
/// Most indices on one tensor, those of its derivatives included.
pub(crate) const MAX_RANK: usize = 64;
/// Highest order of a series.
pub(crate) const MAX_ORDER: usize = 1000;
/// Largest integer exponent, in absolute value.
pub(crate) const MAX_EXPONENT: i64 = 1_000_000;
/// The memory budget of a session whose host sets none.
pub(crate) const DEFAULT_MEMORY: usize = 8 << 30;

/// A handle on one session's work. Clones share their state, so another thread can watch or cancel.
#[derive(Clone, Debug)]
pub(crate) struct Control(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    cancelled: AtomicBool,
    /// Whether the host cancelled because its own count of memory passed the budget.
    exhausted: AtomicBool,
    budget: AtomicUsize,
    held: AtomicUsize,
    terms: AtomicU64,
}

impl Default for Control {
    fn default() -> Self {
        Self(Arc::new(Shared {
            cancelled: AtomicBool::new(false),
            exhausted: AtomicBool::new(false),
            budget: AtomicUsize::new(DEFAULT_MEMORY),
            held: AtomicUsize::new(0),
            terms: AtomicU64::new(0),
        }))
    }
}

impl Control {
    pub fn set_cancelled(&self, cancelled: bool) {
        self.0.exhausted.store(false, Relaxed);
        self.0.cancelled.store(cancelled, Relaxed);
    }

    /// Cancels for want of memory. It does not allocate, so an allocator can call it.
    pub fn exhaust(&self) {
        if !self.0.cancelled.load(Relaxed) {
            self.0.exhausted.store(true, SeqCst);
            self.0.cancelled.store(true, SeqCst);
        }
    }

    /// Fails once the host has cancelled. Every loop that can run long calls this.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) { Err(self.why_cancelled()) } else { Ok(()) }
    }

    #[cold]
    fn why_cancelled(&self) -> Error {
        if self.0.exhausted.load(SeqCst) { self.over_budget() } else { Error::new(Stage::Cancelled, "interrupted") }
    }

    fn over_budget(&self) -> Error {
        Error::limit(format!("the work would pass the memory budget of {} MB", self.0.budget.load(Relaxed) >> 20))
            .with_hint("raise this limit with `--memory`, or work at a lower order")
    }

    pub fn set_budget(&self, bytes: usize) {
        self.0.budget.store(bytes, Relaxed);
    }

    /// Fails if `bytes` more, on top of what is held, would pass the memory budget.
    pub fn afford(&self, bytes: usize) -> Result<()> {
        self.check()?;
        let budget = self.0.budget.load(Relaxed);
        if self.0.held.load(Relaxed).saturating_add(bytes) <= budget {
            return Ok(());
        }
        Err(self.over_budget())
    }

    /// An empty share of the budget.
    pub fn lease(&self) -> Lease {
        Lease { control: self.clone(), bytes: 0 }
    }

    /// Counts terms made, for progress and profiles.
    pub fn count_terms(&self, terms: usize) {
        self.0.terms.fetch_add(terms as u64, Relaxed);
    }

    pub fn terms_made(&self) -> u64 {
        self.0.terms.load(Relaxed)
    }
}

/// A share of the memory budget, given back on drop.
#[derive(Debug)]
pub(crate) struct Lease {
    control: Control,
    bytes: usize,
}

impl Lease {
    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        if bytes > self.bytes {
            self.control.afford(bytes - self.bytes)?;
            self.control.0.held.fetch_add(bytes - self.bytes, Relaxed);
        } else {
            self.control.0.held.fetch_sub(self.bytes - bytes, Relaxed);
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.control.0.held.fetch_sub(self.bytes, Relaxed);
    }
}
