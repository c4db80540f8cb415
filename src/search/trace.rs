//! A log of every edge that a search selects, for watching it at work.

use std::sync::Mutex;

use crate::distance::Number;
use crate::runtime::{into_inner, lock};
use crate::{Error, Result, memory};

/// Where a thread is in its search.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python reads traces"))]
pub(crate) struct Stage {
    /// The number of its bucket or round.
    pub number: u64,
    /// The width of a bucket; NaN if the method has none.
    pub delta: f64,
}

pub(crate) const NO_STAGE: Stage = Stage { number: 0, delta: f64::NAN };

/// An edge has lowered its head to `distance`.
#[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python reads traces"))]
pub(crate) struct Selection {
    pub thread: u32,
    pub tail: u32,
    pub head: u32,
    pub distance: Number,
    pub stage: Stage,
}

#[derive(Default)]
pub(crate) struct Trace(Mutex<Log>);

#[derive(Default)]
struct Log {
    selections: Vec<Selection>,
    out_of_memory: bool,
}

impl std::fmt::Debug for Trace {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Trace")
    }
}

impl Trace {
    #[cold]
    pub(crate) fn record(&self, tail: u32, head: u32, distance: Number, stage: Stage) {
        // The calling thread belongs to no pool.
        let thread = rayon::current_thread_index().map_or(0, |helper| helper as u32 + 1);
        let mut log = lock(&self.0);
        log.out_of_memory |= log.selections.try_reserve(1).is_err();
        if !log.out_of_memory {
            log.selections.push(Selection { thread, tail, head, distance, stage });
        }
    }

    /// For a search that starts again.
    pub(crate) fn clear(&self) {
        *lock(&self.0) = Log::default();
    }

    /// Two threads that lower the same vertex may have logged in the other order.
    #[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python reads traces"))]
    pub fn finish(self) -> Result<Vec<Selection>> {
        let Log { selections, out_of_memory } = into_inner(self.0);
        let error: Error = memory::out_of_memory::<Selection>(2 * selections.len());
        if out_of_memory { Err(error) } else { Ok(selections) }
    }
}
