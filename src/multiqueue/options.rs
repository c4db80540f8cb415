//! The shape of a queue.

use crossbeam_utils::CachePadded;

use super::Item;
use crate::{Error, Result, memory};

/// The most sub-queues that a queue may have.
pub const MAX_SUB_QUEUES: usize = 1 << 16;
const DEFAULT_RESERVE: usize = 256;

/// How the sub-queues are shared.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A thread that is frozen at any point stops no other, and hides no item.
    #[default]
    LockFree,
    /// Heaps behind spin flags. A thread that finds one taken draws another.
    TryLock,
    /// One exact heap behind a mutex, whatever `k` is.
    SingleLock,
}

/// The shape of a queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The threads that it is sized for. Any number may use it.
    pub threads: usize,
    /// Sub-queues for each thread.
    pub k: usize,
    /// How they are shared.
    pub kind: Kind,
    /// Items to make room for in each heap; 256 by default. [`Kind::LockFree`] refuses it.
    pub reserve: Option<usize>,
    /// With one thread, the seed fixes the order of pops.
    pub seed: u64,
}

impl Options {
    /// A lock-free queue with four sub-queues a thread.
    pub fn new(threads: usize) -> Self {
        Self { threads, k: 4, kind: Kind::LockFree, reserve: None, seed: 0 }
    }

    pub(super) fn build<S>(
        &self,
        make: impl Fn(usize) -> Result<S>,
    ) -> Result<Vec<CachePadded<S>>> {
        let count = self.k.saturating_mul(self.threads);
        if !(1..=MAX_SUB_QUEUES).contains(&count) {
            return Err(Error::Invalid(format!(
                "k * threads must be from 1 to {MAX_SUB_QUEUES}, not {} * {}",
                self.k, self.threads
            )));
        }
        let count = if self.kind == Kind::SingleLock { 1 } else { count };
        let reserve = self.reserve.unwrap_or(DEFAULT_RESERVE);
        // Heaps that could each be reserved but not all together should fail too.
        drop(memory::with_capacity::<Item>(self.reserve.unwrap_or(0).saturating_mul(count))?);
        (0..count).map(|_| make(reserve).map(CachePadded::new)).collect()
    }
}
