//! Private rayon pools, lent to one call at a time and kept between calls.

use std::sync::Mutex;
use std::thread::{self, JoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::locks::try_lock;
use crate::{Error, Result};

const MAX_IDLE_POOLS: usize = 4;
/// A pool may serve a job that needs fewer threads, though all of them wake.
const MOST_OVERSIZE: usize = 3;

static IDLE: Mutex<Vec<Pool>> = Mutex::new(Vec::new());

pub(super) struct Pool {
    pub rayon: ThreadPool,
    handles: Vec<JoinHandle<()>>,
    /// A forked child inherits this value but none of the threads.
    process: u32,
}

impl Pool {
    /// A pool of at least `size` threads.
    pub fn borrow(size: usize) -> Result<Self> {
        let process = std::process::id();
        let kept = try_lock(&IDLE).and_then(|mut idle| {
            let sizes = size..=MOST_OVERSIZE * size;
            let fits = |pool: &Pool| pool.process == process && sizes.contains(&pool.handles.len());
            let fitting = (0..idle.len()).rev().filter(|&at| fits(&idle[at]));
            fitting.min_by_key(|&at| idle[at].handles.len()).map(|at| idle.remove(at))
        });
        kept.map_or_else(|| Self::start(size, process), Ok)
    }

    fn start(size: usize, process: u32) -> Result<Self> {
        let mut handles = Vec::new();
        let rayon = ThreadPoolBuilder::new()
            .num_threads(size)
            .spawn_handler(|thread| {
                let builder = thread::Builder::new().name(format!("relaxpq-{}", thread.index()));
                handles.push(builder.spawn(|| thread.run())?);
                Ok(())
            })
            .build()
            .map_err(|cause| Error::Threads(cause.to_string()))?;
        Ok(Self { rayon, handles, process })
    }

    pub fn give_back(self) {
        let surplus = match try_lock(&IDLE) {
            Some(mut idle) => {
                idle.push(self);
                (idle.len() > MAX_IDLE_POOLS).then(|| idle.remove(0))
            }
            None => Some(self),
        };
        if let Some(pool) = surplus {
            pool.stop();
        }
    }

    fn stop(self) {
        if self.process != std::process::id() {
            // Its locks may be held by threads that do not exist here.
            return std::mem::forget(self);
        }
        drop(self.rayon);
        for handle in self.handles {
            // Jobs catch their own panics, so there is nothing to report.
            let _ = handle.join();
        }
    }
}

/// The cores that this process may use now; affinity and container limits count.
pub(crate) fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Ends the threads that are kept between calls. Later calls start new ones.
pub fn stop_idle_threads() {
    let pools = try_lock(&IDLE).map(|mut idle| std::mem::take(&mut *idle));
    pools.into_iter().flatten().for_each(Pool::stop);
}
