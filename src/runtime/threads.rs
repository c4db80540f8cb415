//! What a caller says about threads, and the team that each kind of job then gets.

use super::interrupt::Interrupt;
use super::pool::cores;
use super::share_done::ShareDone;
use super::team::Team;
use crate::{Error, Result};

/// The most threads that a call may ask for.
pub const MAX_THREADS: usize = 4096;

/// Elements of a streaming pass that pay for waking one more thread.
const STREAMING_SHARE: usize = 1 << 17;

const SCRATCH_BUDGET: u64 = 4 << 30;
const SCRATCH_PER_ITEM: u64 = 64;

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
    interrupt: Interrupt<'a>,
    pub(crate) share_done: Option<&'a ShareDone>,
}

impl<'a> Runtime<'a> {
    /// A runtime that is never interrupted.
    pub fn new(threads: Threads) -> Self {
        Self { threads, ..Self::default() }
    }

    /// Calls `check` on the calling thread about 25 times a second. When it returns true, the call
    /// ends with [`Error::Interrupted`].
    pub fn with_interrupt(self, check: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { interrupt: Interrupt::new(check), ..self }
    }

    /// Tells whoever is watching that `done` of `total` parts of the call are finished.
    pub(crate) fn report(&self, done: usize, total: usize) {
        self.share_done.inspect(|share| share.raise(done, total));
    }

    /// The team for a named method that can keep `useful` threads busy.
    pub(crate) fn team(&self, useful: usize) -> Result<Team<'_>> {
        match self.threads {
            Threads::Exactly(count) if (1..=MAX_THREADS).contains(&count) => {
                Team::new(&self.interrupt, count)
            }
            Threads::Exactly(count) => {
                Err(Error::Invalid(format!("threads must be from 1 to {MAX_THREADS}, not {count}")))
            }
            Threads::AtMost(count) => Ok(self.team_or_solo(count.min(useful).min(MAX_THREADS))),
            Threads::Available => Ok(self.fastest_team(useful)),
        }
    }

    /// The team for a job that only wants to finish soon: never more threads than cores.
    pub(crate) fn fastest_team(&self, useful: usize) -> Team<'_> {
        self.team_or_solo(self.fastest_size(useful))
    }

    pub(crate) fn fastest_size(&self, useful: usize) -> usize {
        let count = match self.threads {
            Threads::Available => useful,
            Threads::AtMost(count) | Threads::Exactly(count) => count.min(useful),
        };
        if count > 1 { count.min(cores()) } else { 1 }
    }

    /// The team for a simple pass over `len` elements.
    pub(crate) fn streaming_team(&self, len: usize) -> Team<'_> {
        self.fastest_team(len / STREAMING_SHARE)
    }

    /// The team for a job in which each thread needs `bytes` of its own, on a graph of `items`
    /// vertices and arcs. Together they take at most a fixed budget, and a share for each item.
    pub(crate) fn team_within_memory(&self, useful: usize, bytes: usize, items: usize) -> Team<'_> {
        let budget = SCRATCH_BUDGET + SCRATCH_PER_ITEM * items as u64;
        self.fastest_team(useful.min((budget / bytes.max(1) as u64) as usize))
    }

    pub(crate) fn solo(&self) -> Team<'_> {
        Team::solo(&self.interrupt)
    }

    fn team_or_solo(&self, count: usize) -> Team<'_> {
        Team::new(&self.interrupt, count).unwrap_or_else(|_| self.solo())
    }
}
