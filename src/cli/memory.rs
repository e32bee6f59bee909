//! Keeping the process within its memory, so that it refuses work instead of being killed.
//!
//! The algebra asks before its large allocations. The allocator counts all the others, a script's arrays and strings
//! among them: past the budget it stops the running statement, and where the system's own limit is near it ends the
//! process with a message.

use super::{Status, terminal};
use crate::control::DEFAULT_MEMORY;
use crate::script::{Monitor, Package};
use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};
use std::cell::Cell;
use std::io::Write;
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};

/// A thread reports to the shared count in steps of this many bytes.
const STEP: isize = 256 << 10;
/// Address space for the program, the script's stack and the allocator's own reserve.
const FIXED_SPACE: usize = 160 << 20;
/// Address space for the stack and the partly filled pages of one worker.
const SPACE_PER_THREAD: usize = 16 << 20;
const LEAST_BUDGET: usize = 16 << 20;

static PREPARED: AtomicBool = AtomicBool::new(false);
static IN_USE: AtomicIsize = AtomicIsize::new(0);
static LIMITS: OnceLock<Limits> = OnceLock::new();

thread_local! {
    static UNREPORTED: Cell<isize> = const { Cell::new(0) };
}

struct Limits {
    budget: usize,
    /// Past this the system would end the process.
    fatal: usize,
    monitor: Monitor,
}

/// mimalloc, with a count of the bytes in use.
pub struct Allocator;

// SAFETY: every call goes to mimalloc unchanged, and the counting neither allocates nor unwinds.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // The old block and the new exist together while one is copied.
        count(size as isize);
        let moved = granted(unsafe { MiMalloc.realloc(block, layout, size) });
        count(-(layout.size() as isize));
        moved
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn count(bytes: isize) {
    if !PREPARED.load(Relaxed) {
        prepare();
    }
    let unreported = UNREPORTED.get().saturating_add(bytes);
    if unreported.unsigned_abs() < STEP as usize { UNREPORTED.set(unreported) } else { report(unreported) }
}

#[cold]
fn report(bytes: isize) {
    UNREPORTED.set(0);
    let in_use = IN_USE.fetch_add(bytes, Relaxed).saturating_add(bytes).max(0) as usize;
    match LIMITS.get().filter(|_| bytes > 0) {
        Some(limits) if in_use > limits.fatal => out_of_memory(),
        Some(limits) if in_use > limits.budget => limits.monitor.exhaust(),
        _ => {}
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

#[cold]
fn out_of_memory() -> ! {
    let message = "error: out of memory: the work needs more than the limit that the system sets for this process\n";
    let _ = std::io::stderr().write_all(message.as_bytes());
    Status::Failure.exit()
}

/// Makes the allocators modest under `ulimit -v`. mimalloc would reserve address space by the gigabyte and glibc 64 MB
/// for each thread, which leaves none for stacks. Rust allocates before `main`, so the first allocation calls this.
#[cold]
fn prepare() {
    PREPARED.store(true, Relaxed);
    /// `mi_option_arena_reserve`, in kilobytes.
    const ARENA_RESERVE: std::ffi::c_int = 23;
    unsafe extern "C" {
        fn mi_option_set(option: std::ffi::c_int, value: std::ffi::c_long);
    }
    if address_space().is_some() {
        // SAFETY: no other thread exists yet.
        unsafe {
            mi_option_set(ARENA_RESERVE, 64 << 10);
            #[cfg(all(target_os = "linux", target_env = "gnu"))]
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
}

/// Refuses to start without room for the program and its stack.
pub(super) fn expect_room() {
    if address_space().is_some_and(|space| space < FIXED_SPACE) {
        let message = format!("the limit on memory is below the {} MB of address space needed", FIXED_SPACE >> 20);
        terminal::fail(Status::Failure, message, Some("raise it with `ulimit -v`".into()));
    }
}

/// The threads to start when the user names no number: all cores, or as many as the address space has room for.
pub(super) fn threads() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    address_space().map_or(cores, |space| (space / 4 / SPACE_PER_THREAD).clamp(1, cores))
}

/// Gives the package the budget that was `asked` for, or else one that fits the system, and holds the process to it.
pub(super) fn limit(package: &Package, asked: Option<usize>, threads: usize) {
    let space = address_space().map(|space| space.saturating_sub(FIXED_SPACE + threads * SPACE_PER_THREAD));
    let resident = [physical_memory(), cgroup_limit(Path::new("/"))].into_iter().flatten().min().unwrap_or(usize::MAX);
    // The rest is for blocks that are free but not yet given back, and for a table that doubles at the last moment.
    let fitting = (space.unwrap_or(usize::MAX) / 2).min(resident / 5 * 2).clamp(LEAST_BUDGET, DEFAULT_MEMORY);
    let budget = asked.unwrap_or(fitting);
    package.set_memory_budget(budget);
    let fatal = (resident / 10 * 8).max(budget.saturating_add(budget / 4));
    LIMITS.get_or_init(|| Limits { budget, fatal, monitor: package.monitor() });
}

/// The least of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
fn address_space() -> Option<usize> {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the pointer is to a live `rlimit`.
        let known = unsafe { libc::getrlimit(resource, &mut limit) } == 0;
        usize::try_from(limit.rlim_cur).ok().filter(|_| known && limit.rlim_cur != libc::RLIM_INFINITY)
    };
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].into_iter().filter_map(limit).min()
}

#[cfg(unix)]
fn physical_memory() -> Option<usize> {
    // SAFETY: `sysconf` only reads.
    let value = |name| usize::try_from(unsafe { libc::sysconf(name) }).ok();
    value(libc::_SC_PHYS_PAGES)?.checked_mul(value(libc::_SC_PAGESIZE)?)
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}

#[cfg(not(unix))]
fn physical_memory() -> Option<usize> {
    None
}

/// The least memory limit of this process's control group and of those above it, in either version of cgroups.
fn cgroup_limit(root: &Path) -> Option<usize> {
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let limit = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (mount, file) = match controllers {
            "" => ("sys/fs/cgroup", "memory.max"),
            "memory" => ("sys/fs/cgroup/memory", "memory.limit_in_bytes"),
            _ => return None,
        };
        let read = |group| std::fs::read_to_string(root.join(mount).join(group).join(file)).ok()?.trim().parse().ok();
        Path::new(group).ancestors().filter_map(read).min()
    };
    groups.lines().filter_map(limit).min()
}

#[cfg(test)]
mod tests {
    use super::cgroup_limit;

    fn limit_with(files: &[(&str, &str)]) -> Option<usize> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        cgroup_limit(root.path())
    }

    #[test]
    fn the_least_limit_of_the_enclosing_groups_holds() {
        let second = [("proc/self/cgroup", "0::/jobs/one\n"), ("sys/fs/cgroup/jobs/one/memory.max", "max\n")];
        assert_eq!(limit_with(&second), None);
        assert_eq!(limit_with(&[second[0], second[1], ("sys/fs/cgroup/jobs/memory.max", "4096\n")]), Some(4096));
        let first = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/job\n4:memory:/job\n"),
            ("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "8192\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ];
        assert_eq!(limit_with(&first), Some(8192));
    }
}
