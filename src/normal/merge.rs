//! Making terms on all cores, and merging equal ones as they are made.
//!
//! A sum under construction is a hash table in shards. Each thread gathers terms by shard, and takes a shard's lock
//! once for a batch. Exact addition commutes, so only the order of storage depends on timing.

use super::Algebra;
use super::graph::Graph;
use super::shard::{Shard, heads_in};
use super::tables::Tables;
use super::word;
use crate::control::Control;
use crate::error::Result;
use crate::expr::{Chunk, Index, Packed, Rational, View, Word};
use hashbrown::DefaultHashBuilder;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

const SHARDS: usize = 32;
const BATCH: usize = 64;
/// Work that makes fewer terms stays on one thread and in one shard.
const MIN_PARALLEL: usize = 1500;
/// About how many terms one task makes.
const TASK: usize = 256;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A sum under construction.
pub(crate) struct Merger {
    shards: Vec<Mutex<Shard>>,
    hasher: DefaultHashBuilder,
}

impl Merger {
    fn spread_out(&mut self, control: &Control) {
        if self.shards.len() == 1 {
            let old =
                std::mem::replace(&mut self.shards, (0..SHARDS).map(|_| Mutex::new(Shard::new(control))).collect());
            for (term, coefficient) in lock(&old[0]).pages.iter().flat_map(Chunk::iter) {
                let (shard, hash) = self.address(term);
                lock(&self.shards[shard]).add(hash, term, coefficient.clone());
            }
        }
    }

    #[inline]
    fn address(&self, term: &[Word]) -> (usize, u32) {
        let hash = self.hasher.hash_one(term);
        ((hash >> 32) as usize % SHARDS, hash as u32)
    }
}

/// The buffers of one thread, kept from one operation to the next.
#[derive(Default)]
pub(super) struct Scratch {
    graph: Graph,
    batches: Vec<(Chunk, Vec<u32>)>,
    spare: Vec<Word>,
}

/// One thread's means to make terms.
pub(super) struct Worker<'a> {
    pub graph: &'a mut Graph,
    pub tables: &'a Tables,
    /// Room for a piece that is being edited.
    pub spare: &'a mut Vec<Word>,
    outlet: Outlet<'a>,
}

struct Outlet<'a> {
    merger: &'a Merger,
    control: &'a Control,
    batches: &'a mut Vec<(Chunk, Vec<u32>)>,
}

impl Worker<'_> {
    /// Adds the term in the graph.
    #[inline]
    pub fn emit(&mut self, coefficient: Rational) -> Result<()> {
        match self.graph.finish(self.tables, self.outlet.control, coefficient)? {
            Some(coefficient) => self.outlet.push(&self.graph.term, coefficient),
            None => self.outlet.control.check(),
        }
    }

    /// Adds the product of two terms that hold only scalars without laws, which needs no graph.
    #[inline]
    pub fn emit_powers<'t>(&mut self, mut a: &'t [Word], mut b: &'t [Word], coefficient: Rational) -> Result<()> {
        self.spare.clear();
        while let (Some(first), Some(second)) = (a.first(), b.first()) {
            let (head, mut exponent) = (*first.min(second), 0);
            for side in [&mut a, &mut b].into_iter().filter(|side| side[0] == head) {
                exponent += word::exponent(side[1]);
                *side = &side[2..];
            }
            word::push_power(self.spare, head, exponent)?;
        }
        self.spare.extend(a.iter().chain(b));
        self.outlet.push(self.spare, coefficient)
    }

    /// Adds a term that is canonical already.
    #[inline]
    pub fn push(&mut self, term: &[Word], coefficient: Rational) -> Result<()> {
        self.outlet.push(term, coefficient)
    }
}

impl Outlet<'_> {
    #[inline]
    fn push(&mut self, term: &[Word], coefficient: Rational) -> Result<()> {
        let (shard, hash) = self.merger.address(term);
        if let [only] = &self.merger.shards[..] {
            let mut only = lock(only);
            only.add(hash, term, coefficient);
            self.control.count_terms(1);
            return only.account().and_then(|()| self.control.check());
        }
        let (chunk, hashes) = &mut self.batches[shard];
        chunk.push(term, coefficient);
        hashes.push(hash);
        if hashes.len() >= BATCH { self.flush(shard, false) } else { Ok(()) }
    }

    /// Merges a batch. Unless `urgent`, a small one is kept rather than wait for another thread.
    fn flush(&mut self, number: usize, urgent: bool) -> Result<()> {
        let (chunk, hashes) = &mut self.batches[number];
        if hashes.is_empty() {
            return Ok(());
        }
        let mut shard = match self.merger.shards[number].try_lock() {
            Ok(shard) => shard,
            Err(_) if !urgent && hashes.len() < 8 * BATCH => return Ok(()),
            Err(_) => lock(&self.merger.shards[number]),
        };
        shard.warm(hashes);
        for (place, &hash) in hashes.iter().enumerate() {
            let coefficient = std::mem::replace(&mut chunk.coefficients[place], Rational::ZERO);
            shard.add(hash, chunk.term(place), coefficient);
        }
        self.control.count_terms(hashes.len());
        chunk.clear();
        hashes.clear();
        shard.account().and_then(|()| self.control.check())
    }
}

/// The threads of one session, started when they are first needed.
pub(super) struct Crew {
    threads: usize,
    /// All threads but the caller's.
    pool: OnceLock<Option<rayon::ThreadPool>>,
    scratch: Mutex<Vec<Scratch>>,
}

impl Crew {
    /// `threads` of 0 means all cores.
    pub fn new(threads: usize) -> Self {
        Self { threads, pool: OnceLock::new(), scratch: Mutex::default() }
    }

    /// Runs `job` on every thread, or just on this one. Each call takes task numbers from the iterator it is given.
    fn share(
        &self,
        tasks: usize,
        parallel: bool,
        job: impl Fn(&mut dyn Iterator<Item = usize>) -> Result<()> + Sync,
    ) -> Result<()> {
        let start = || {
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            let threads = if self.threads == 0 { cores() } else { self.threads };
            (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads - 1).build().ok())?
        };
        let Some(pool) = parallel.then(|| self.pool.get_or_init(start).as_ref()).flatten() else {
            return job(&mut (0..tasks));
        };
        let (next, failure) = (AtomicUsize::new(0), Mutex::new(Ok(())));
        let work = || {
            let outcome =
                job(&mut std::iter::from_fn(|| Some(next.fetch_add(1, Relaxed)).filter(|&task| task < tasks)));
            if outcome.is_err() {
                next.store(tasks, Relaxed);
                *lock(&failure) = outcome;
            }
        };
        pool.in_place_scope(|scope| {
            (0..pool.current_num_threads().min(tasks.saturating_sub(1))).for_each(|_| scope.spawn(|_| work()));
            work();
        });
        failure.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Algebra {
    pub fn merger(&self) -> Merger {
        Merger { shards: vec![Mutex::new(Shard::new(&self.control))], hasher: DefaultHashBuilder::default() }
    }

    /// Runs `job` with a worker on this thread.
    pub(super) fn work(&self, merger: &Merger, job: impl FnOnce(&mut Worker) -> Result<()>) -> Result<()> {
        let mut scratch = lock(&self.crew.scratch).pop().unwrap_or_default();
        scratch.batches.resize_with(SHARDS, Default::default);
        let outlet = Outlet { merger, control: &self.control, batches: &mut scratch.batches };
        let mut worker = Worker { graph: &mut scratch.graph, tables: &self.tables, spare: &mut scratch.spare, outlet };
        job(&mut worker)?;
        if merger.shards.len() > 1 {
            (0..SHARDS).try_for_each(|shard| worker.outlet.flush(shard, true))?;
        }
        lock(&self.crew.scratch).push(scratch);
        Ok(())
    }

    /// Runs `job` on every term of a sum. Each call makes about `fan_out` terms.
    pub(super) fn for_each_term(
        &self,
        merger: &mut Merger,
        sum: &Packed,
        fan_out: usize,
        job: impl Fn(&mut Worker, &[Word], &Rational) -> Result<()> + Sync,
    ) -> Result<()> {
        let parallel = sum.len.saturating_mul(fan_out) >= MIN_PARALLEL;
        if parallel {
            merger.spread_out(&self.control);
        }
        let step = TASK.div_ceil(fan_out.max(1));
        let tasks: Vec<(&Chunk, usize)> = sum
            .chunks
            .iter()
            .flat_map(|chunk| (0..chunk.len()).step_by(step).map(move |start| (chunk, start)))
            .collect();
        self.crew.share(tasks.len(), parallel, |numbers| {
            self.work(merger, |worker| {
                for (chunk, start) in numbers.map(|number| tasks[number]) {
                    for place in start..chunk.len().min(start + step) {
                        job(worker, chunk.term(place), &chunk.coefficients[place])?;
                    }
                }
                Ok(())
            })
        })
    }

    /// The sum of the terms in a merger, which have these free indices.
    pub fn collect(&mut self, merger: Merger, free: &[Index]) -> Result<View> {
        let (shards, heads) = (merger.shards, Mutex::new(Vec::new()));
        let parallel = shards.len() > 1 && lock(&shards[0]).len() * SHARDS > 4 * MIN_PARALLEL;
        self.crew.share(shards.len(), parallel, |numbers| {
            for number in numbers {
                let own = lock(&shards[number]).close(self.tables.heads.len());
                lock(&heads).extend(own);
            }
            Ok(())
        })?;
        let (mut chunks, mut bytes) = (Vec::new(), 0);
        for shard in shards.into_iter().map(|shard| shard.into_inner().unwrap_or_else(PoisonError::into_inner)) {
            bytes += shard.bytes();
            chunks.extend(shard.pages);
        }
        self.pack(chunks, heads.into_inner().unwrap_or_else(PoisonError::into_inner), bytes, free)
    }

    /// A sum of terms that are canonical and distinct.
    pub(super) fn gather(&mut self, chunks: Vec<Chunk>, free: &[Index]) -> Result<View> {
        let heads = heads_in(&chunks, self.tables.heads.len());
        let bytes = chunks.iter().map(Chunk::bytes).sum();
        self.pack(chunks, heads, bytes, free)
    }

    fn pack(&mut self, chunks: Vec<Chunk>, mut heads: Vec<Word>, bytes: usize, free: &[Index]) -> Result<View> {
        heads.sort_unstable_by_key(|&head| word::id(head));
        heads.dedup();
        let mut lease = self.control.lease();
        lease.resize(bytes)?;
        let labels = free.iter().map(|index| self.tables.label(index)).collect::<Result<_>>()?;
        let (len, stamp) = (chunks.iter().map(Chunk::len).sum(), self.tables.stamp.clone());
        Ok(Packed { chunks, len, free: free.to_vec(), labels, heads, stamp, _lease: lease }.into())
    }
}
