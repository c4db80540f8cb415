//! Threads and cancellation, for every kernel.
//!
//! A call asks the [`Runtime`] for a [`Team`]. The calling thread leads it and works too; the
//! others come from a private rayon pool that no other call uses meanwhile.

mod barrier;
mod pool;
mod spares;
mod team;
mod worker;

use std::sync::atomic::AtomicBool;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

pub(crate) use barrier::Barrier;
pub use pool::stop_idle_threads;
pub(crate) use spares::Spares;
pub(crate) use team::{Team, spans};
pub(crate) use worker::Worker;

use crate::{Error, Result};

/// The most threads that a call may ask for.
pub const MAX_THREADS: usize = 4096;

/// Often enough for Ctrl-C to feel instant, rarely enough that waiting for the GIL costs little.
const POLL_INTERVAL: Duration = Duration::from_millis(40);

/// Elements of a streaming pass that pay for waking one more thread.
const STREAMING_SHARE: usize = 1 << 17;

/// Set by the extension's allocator when even a small allocation has failed.
pub(crate) static MEMORY_IS_LOW: AtomicBool = AtomicBool::new(false);

/// How many threads a call uses, its own included.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Threads {
    /// Up to the cores that this process may use.
    #[default]
    Available,
    /// Up to this many; fewer where that is faster.
    AtMost(usize),
    /// This many, however small the job.
    Exactly(usize),
}

/// The thread count and interrupt check that a call runs under.
#[derive(Default)]
pub struct Runtime<'a> {
    threads: Threads,
    interrupt: Option<&'a (dyn Fn() -> bool + Sync)>,
    next_poll: Mutex<Option<Instant>>,
}

impl<'a> Runtime<'a> {
    /// A runtime that is never interrupted.
    pub fn new(threads: Threads) -> Self {
        Self { threads, ..Self::default() }
    }

    /// Calls `check` on the calling thread about 25 times a second. When it returns true, the call
    /// ends with [`Error::Interrupted`].
    pub fn with_interrupt(self, check: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { interrupt: Some(check), ..self }
    }

    /// The team for a named method that can keep `useful` threads busy.
    pub(crate) fn team(&self, useful: usize) -> Result<Team<'_>> {
        match self.threads {
            Threads::Exactly(count) if (1..=MAX_THREADS).contains(&count) => Team::new(self, count),
            Threads::Exactly(count) => {
                Err(Error::Invalid(format!("threads must be from 1 to {MAX_THREADS}, not {count}")))
            }
            Threads::AtMost(count) => Ok(self.team_or_solo(count.min(useful).min(MAX_THREADS))),
            Threads::Available => Ok(self.fastest_team(useful)),
        }
    }

    /// The team for a job that only wants to finish soon: never more threads than cores.
    pub(crate) fn fastest_team(&self, useful: usize) -> Team<'_> {
        let count = match self.threads {
            Threads::Available => useful,
            Threads::AtMost(count) | Threads::Exactly(count) => count.min(useful),
        };
        self.team_or_solo(if count > 1 { count.min(cores()) } else { 1 })
    }

    /// The team for a simple pass over `len` elements.
    pub(crate) fn streaming_team(&self, len: usize) -> Team<'_> {
        self.fastest_team(len / STREAMING_SHARE)
    }

    pub(crate) fn solo(&self) -> Team<'_> {
        Team::solo(self)
    }

    fn team_or_solo(&self, count: usize) -> Team<'_> {
        Team::new(self, count).unwrap_or_else(|_| self.solo())
    }

    fn interrupted(&self) -> bool {
        let Some(check) = self.interrupt else { return false };
        let now = Instant::now();
        if now < *lock(&self.next_poll).get_or_insert(now + POLL_INTERVAL) {
            return false;
        }
        let interrupted = check();
        *lock(&self.next_poll) = Some(Instant::now() + POLL_INTERVAL);
        interrupted
    }
}

/// The cores that this process may use now; affinity and container limits count.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Locks despite poison: a panic reaches the caller through its team, not through locks.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}
