//! Time, calls and term counts by function.

use std::collections::BTreeMap;
use std::time::Duration;

/// The work done by one function so far.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Timing {
    /// The name that scripts call.
    pub name: &'static str,
    /// How often it was called.
    pub calls: u64,
    /// Wall time spent in it, without that of the script functions that it called back.
    pub time: Duration,
    /// Terms made on the way, before equal ones were merged.
    pub terms_made: u64,
    /// Terms in its results.
    pub terms_returned: u64,
}

#[derive(Default)]
pub(super) struct Profile {
    /// The function at work now.
    pub running: Option<&'static str>,
    rows: BTreeMap<&'static str, Timing>,
}

impl Profile {
    pub fn record(&mut self, name: &'static str, time: Duration, made: u64, returned: u64) {
        self.running = None;
        let row = self.rows.entry(name).or_insert_with(|| Timing { name, ..Timing::default() });
        row.calls += 1;
        row.time += time;
        row.terms_made += made;
        row.terms_returned += returned;
    }

    /// The slowest function first.
    pub fn rows(&self) -> Vec<Timing> {
        let mut rows: Vec<Timing> = self.rows.values().cloned().collect();
        rows.sort_by_key(|row| std::cmp::Reverse(row.time));
        rows
    }
}
