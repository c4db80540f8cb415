//! Measures how a call's time divides into jobs, and how evenly those could be shared.
//!
//! It is for benchmarks, and sees every call in the process. While it is off it costs one load a
//! job.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use super::locks::lock;

static IS_ON: AtomicBool = AtomicBool::new(false);
static JOBS: Mutex<Vec<Job>> = Mutex::new(Vec::new());

/// One job of a team.
#[derive(Default)]
#[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python reads the meter"))]
pub(crate) struct Job {
    pub seconds: f64,
    /// Of each item, if the job was a list of items. Otherwise its threads shared it as they went.
    pub item_seconds: Vec<f64>,
    /// The units of work, about an edge each, that each thread accounted for.
    pub ticks: Vec<u64>,
}

pub(super) fn is_on() -> bool {
    IS_ON.load(Relaxed)
}

pub(super) fn record(job: Job) {
    lock(&JOBS).push(job);
}

/// Turns the meter on or off, and gives the jobs since the last call.
#[cfg(feature = "python")]
pub(crate) fn switch(on: bool) -> Vec<Job> {
    IS_ON.store(on, Relaxed);
    std::mem::take(&mut lock(&JOBS))
}

/// Adds the seconds of one thread's items to a job's log, while the meter is on.
pub(super) struct ItemTimer<'a> {
    log: &'a Mutex<Job>,
    started: Option<Instant>,
}

impl<'a> ItemTimer<'a> {
    pub fn new(log: &'a Mutex<Job>) -> Self {
        Self { log, started: None }
    }

    #[inline(never)]
    pub fn start(&mut self) {
        self.started = is_on().then(Instant::now);
    }

    #[inline(never)]
    pub fn stop(&self) {
        if let Some(started) = self.started {
            lock(self.log).item_seconds.push(started.elapsed().as_secs_f64());
        }
    }
}
