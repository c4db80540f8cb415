//! One thread's view of its team: who it is, whether to stop, and how to wait.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Acquire};
use std::time::{Duration, Instant};

use super::interrupt::Interrupt;
use super::work;
use crate::{Error, Result};

/// Set by the extension's allocator when even a small allocation has failed.
pub(crate) static MEMORY_IS_LOW: AtomicBool = AtomicBool::new(false);

/// Units of work, about an edge each, between two looks at the stop flag and the clock.
const TICKS_PER_POLL: usize = 1 << 14;

/// Short, because on a busy machine the thread that is waited for may share this core.
const SPIN_FOR: Duration = Duration::from_micros(5);
const YIELD_FOR: Duration = Duration::from_millis(2);
const NAP: Duration = Duration::from_micros(100);

pub(crate) struct Worker<'a> {
    id: usize,
    /// More threads than cores: spinning would only delay the thread that is waited for.
    crowded: bool,
    /// Only worker 0, the calling thread, polls it.
    interrupt: &'a Interrupt<'a>,
    /// Set once, when any worker of the job has failed.
    stop: &'a AtomicBool,
    /// Work since the last poll.
    ticks: Cell<usize>,
    ticks_before: Cell<u64>,
}

impl<'a> Worker<'a> {
    pub(super) fn new(
        id: usize,
        crowded: bool,
        interrupt: &'a Interrupt<'a>,
        stop: &'a AtomicBool,
    ) -> Self {
        Self { id, crowded, interrupt, stop, ticks: Cell::new(0), ticks_before: Cell::new(0) }
    }

    /// From 0, the calling thread, to the team's size.
    #[inline]
    pub fn id(&self) -> usize {
        self.id
    }

    /// Whether the team has more threads than there are cores.
    pub fn is_crowded(&self) -> bool {
        self.crowded
    }

    /// Accounts for some work, and now and then checks whether to stop.
    #[inline(always)]
    pub fn tick(&self, ticks: usize) -> Result<()> {
        self.ticks.set(self.ticks.get() + ticks);
        if self.ticks.get() < TICKS_PER_POLL { Ok(()) } else { self.poll() }
    }

    /// Fails if another worker has failed or the call was interrupted.
    #[cold]
    pub fn poll(&self) -> Result<()> {
        self.ticks_before.set(self.total_ticks());
        work::spend(self.ticks.take());
        self.check()?;
        if work::is_over_budget() { Err(Error::Interrupted) } else { Ok(()) }
    }

    fn check(&self) -> Result<()> {
        if MEMORY_IS_LOW.load(Acquire) {
            return Err(Error::OutOfMemory(1 << 20));
        }
        if self.stop.load(Acquire) || self.id == 0 && self.interrupt.is_raised() {
            return Err(Error::Interrupted);
        }
        Ok(())
    }

    pub(super) fn total_ticks(&self) -> u64 {
        self.ticks_before.get() + self.ticks.get() as u64
    }

    /// What [`Self::poll`] looks at, for a job that this worker leads.
    pub fn stop_check(&self) -> impl Fn() -> bool + Sync {
        let is_caller = self.id == 0;
        let interrupt = self.interrupt;
        let stop = self.stop;
        move || stop.load(Acquire) || is_caller && interrupt.is_raised()
    }

    /// Begins to wait for another thread.
    pub fn wait(&self) -> Wait<'_> {
        Wait { worker: self, since: None }
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        work::spend(self.ticks.get());
    }
}

/// Backs off by spinning, then yielding, then sleeping.
pub(crate) struct Wait<'a> {
    worker: &'a Worker<'a>,
    since: Option<Instant>,
}

impl Wait<'_> {
    /// Pauses once, and gives how long the wait has lasted.
    pub fn snooze(&mut self) -> Result<Duration> {
        let waited = self.pause();
        if waited >= SPIN_FOR {
            self.worker.check()?;
        }
        Ok(waited)
    }

    pub(super) fn pause(&mut self) -> Duration {
        let waited = self.since.get_or_insert_with(Instant::now).elapsed();
        if waited < SPIN_FOR && !self.worker.crowded {
            (0..4).for_each(|_| std::hint::spin_loop());
        } else if waited < YIELD_FOR {
            std::thread::yield_now();
        } else {
            std::thread::sleep(NAP);
        }
        waited
    }
}
