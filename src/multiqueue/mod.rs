//! A relaxed priority queue for many threads, after Rihani, Sanders and Dementiev.
//!
//! It is `k * threads` exact sub-queues. A push goes to a random one. A pop looks at the tops of two
//! and takes from the better, so it gives one of the least items but not always the least.
//!
//! ```
//! use relaxpq::multiqueue::{Item, MultiQueue, Options};
//!
//! let queue = MultiQueue::new(Options::new(2))?;
//! std::thread::scope(|scope| {
//!     for value in 0..2 {
//!         let queue = &queue;
//!         scope.spawn(move || queue.handle().push(Item { priority: 7, value }));
//!     }
//! });
//! assert_eq!(queue.len(), 2);
//! assert_eq!(queue.handle().pop()?.map(|item| item.priority), Some(7));
//! # Ok::<(), relaxpq::Error>(())
//! ```

mod choice;
mod decrease_key;
#[cfg(all(test, not(crossbeam_loom)))]
mod freeze_tests;
mod heap;
mod lock_free;
mod locked;
mod runs;
mod sync;
mod termination;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

use self::choice::{Quota, SubQueue};
use self::decrease_key::Places;
use self::lock_free::LockFree;
use self::locked::{MutexHeap, SpinHeap};
pub(crate) use self::termination::Activity;
use crate::memory;
use crate::random::Random;
use crate::{Error, Result};

/// The most sub-queues that a queue may have.
pub const MAX_SUB_QUEUES: usize = 1 << 16;
/// The most items that go to or come from one sub-queue at a time.
pub const BATCH: usize = 128;
const DEFAULT_RESERVE: usize = 256;

/// What a queue holds. A lower priority comes out sooner.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    /// The rank in the queue.
    pub priority: u64,
    /// Whatever the caller wants back.
    pub value: u64,
}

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

    fn build<S>(&self, make: impl Fn(usize) -> Result<S>) -> Result<Vec<CachePadded<S>>> {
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

enum SubQueues {
    LockFree(Vec<CachePadded<LockFree>>, Collector),
    TryLock(Vec<CachePadded<SpinHeap>>),
    SingleLock(Vec<CachePadded<MutexHeap>>),
    DecreaseKey(Vec<CachePadded<SpinHeap>>, Places),
}

/// A relaxed priority queue. Each thread pushes and pops through a [`Handle`] of its own.
pub struct MultiQueue {
    sub_queues: SubQueues,
    random: Random,
    handles: AtomicU64,
}

impl MultiQueue {
    /// An empty queue.
    pub fn new(options: Options) -> Result<Self> {
        let sub_queues = match options.kind {
            Kind::LockFree if options.reserve.is_some() => {
                return Err(Error::Invalid("reserve is for heaps: lock-free has none".into()));
            }
            // A collector of its own frees all garbage with the queue, and survives a fork.
            Kind::LockFree => {
                SubQueues::LockFree(options.build(|_| Ok(LockFree::new()))?, Collector::new())
            }
            Kind::TryLock => SubQueues::TryLock(options.build(SpinHeap::new)?),
            Kind::SingleLock => SubQueues::SingleLock(options.build(MutexHeap::new)?),
        };
        Ok(Self::of(sub_queues, options.seed))
    }

    /// Try-lock heaps that hold each of the values `0..values` at most once. Pushing one that is
    /// there already lowers its priority in place.
    pub(crate) fn with_decrease_key(options: Options, values: usize) -> Result<Self> {
        let heaps = Options { kind: Kind::TryLock, ..options }.build(SpinHeap::new)?;
        Ok(Self::of(SubQueues::DecreaseKey(heaps, Places::new(values)?), options.seed))
    }

    fn of(sub_queues: SubQueues, seed: u64) -> Self {
        Self { sub_queues, random: Random::new(seed), handles: AtomicU64::new(0) }
    }

    /// Access for the calling thread. Keep it for as long as the thread has work.
    pub fn handle(&self) -> Handle<'_> {
        let access = match &self.sub_queues {
            SubQueues::LockFree(all, collector) => Access::LockFree(all, collector.register()),
            SubQueues::TryLock(all) => Access::TryLock(all),
            SubQueues::SingleLock(all) => Access::SingleLock(all),
            SubQueues::DecreaseKey(all, places) => Access::DecreaseKey(all, places),
        };
        Handle { access, random: self.random.fork(self.handles.fetch_add(1, Relaxed)), largest: 0 }
    }

    /// The number of items; exact when no push or pop is under way.
    pub fn len(&self) -> usize {
        self.handle().len()
    }

    /// Whether [`Self::len`] is zero.
    pub fn is_empty(&self) -> bool {
        self.handle().is_empty()
    }
}

enum Access<'a> {
    LockFree(&'a [CachePadded<LockFree>], LocalHandle),
    TryLock(&'a [CachePadded<SpinHeap>]),
    SingleLock(&'a [CachePadded<MutexHeap>]),
    DecreaseKey(&'a [CachePadded<SpinHeap>], &'a Places),
}

/// Evaluates `$body` with the typed sub-queues, and the context that their methods take.
macro_rules! with_sub_queues {
    ($access:expr, |$all:ident, $context:ident| $body:expr) => {
        match $access {
            Access::LockFree($all, local) => {
                let $context = &local.pin();
                $body
            }
            Access::TryLock($all) => {
                let $context = &();
                $body
            }
            Access::SingleLock($all) => {
                let $context = &();
                $body
            }
            &Access::DecreaseKey($all, $context) => $body,
        }
    };
}

/// One thread's access to a [`MultiQueue`]. It holds no items between calls.
pub struct Handle<'a> {
    access: Access<'a>,
    random: Random,
    largest: usize,
}

impl Handle<'_> {
    /// Adds one item.
    pub fn push(&mut self, item: Item) -> Result<()> {
        self.push_many(&mut [item])
    }

    /// Adds `items`, a batch at a time, and may reorder them.
    pub fn push_many(&mut self, items: &mut [Item]) -> Result<()> {
        for batch in items.chunks_mut(BATCH) {
            let random = &mut self.random;
            let len = match &self.access {
                Access::DecreaseKey(all, places) => decrease_key::push(all, places, random, batch),
                access => {
                    with_sub_queues!(access, |all, context| choice::push(
                        all, context, random, batch
                    ))
                }
            }?;
            self.largest = self.largest.max(len);
        }
        Ok(())
    }

    /// Removes one of the least items. `None` means that every sub-queue was seen empty.
    pub fn pop(&mut self) -> Result<Option<Item>> {
        let mut one = [Item::default()];
        Ok(self.pop_batch(&mut one)?.first().copied())
    }

    /// Removes the least items of one sub-queue into `buffer`, and gives those.
    ///
    /// It takes at most [`BATCH`], and at most half of a sub-queue, which keeps a small queue
    /// accurate. It gives none only if every sub-queue was seen empty.
    pub fn pop_batch<'b>(&mut self, buffer: &'b mut [Item]) -> Result<&'b [Item]> {
        let (random, most) = (&mut self.random, buffer.len().min(BATCH));
        let count = with_sub_queues!(&self.access, |all, context| {
            choice::pop(all, context, random, &mut Quota(&mut buffer[..most]))
        })?;
        Ok(&buffer[..count])
    }

    /// The number of items; exact when no push or pop is under way.
    pub fn len(&self) -> usize {
        with_sub_queues!(&self.access, |all, context| all.iter().map(|one| one.len(context)).sum())
    }

    /// Whether every sub-queue was seen empty.
    pub fn is_empty(&self) -> bool {
        with_sub_queues!(&self.access, |all, context| all.iter().all(|one| one.len(context) == 0))
    }

    /// The most items that a sub-queue has held after a push through this handle.
    pub(crate) fn largest_sub_queue(&self) -> usize {
        self.largest
    }
}
