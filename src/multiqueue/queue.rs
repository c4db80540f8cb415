//! The queue and its handles, over each kind of sub-queue.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crossbeam_epoch::{Collector, LocalHandle};
use crossbeam_utils::CachePadded;

use super::choice::{self, Quota, SubQueue};
use super::lock_free::LockFree;
use super::lock_free::sticky::{LONG_BATCH, Sticky};
use super::locked::decrease_key::{self, Places};
use super::locked::{MutexHeap, SpinHeap};
use super::{Item, Kind, Options};
use crate::random::Random;
use crate::{Error, Result};

/// The most items that go to or come from one sub-queue at a time.
pub const BATCH: usize = 128;

enum SubQueues {
    LockFree(Vec<CachePadded<LockFree>>, Collector),
    TryLock(Vec<CachePadded<SpinHeap>>),
    SingleLock(Vec<CachePadded<MutexHeap>>),
    DecreaseKey(Vec<CachePadded<SpinHeap>>, Places),
}

/// A relaxed priority queue. Each thread pushes and pops through a [`Handle`] of its own.
pub struct MultiQueue {
    sub_queues: SubQueues,
    k: usize,
    /// Never advanced: each handle forks its own.
    random: Random,
    /// Handles given out so far, which numbers their forks.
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
        Ok(Self::of(sub_queues, options))
    }

    /// Try-lock heaps that hold each of the values `0..values` at most once. Pushing one that is
    /// there already lowers its priority in place.
    pub(crate) fn with_decrease_key(options: Options, values: usize) -> Result<Self> {
        let heaps = Options { kind: Kind::TryLock, ..options }.build(SpinHeap::new)?;
        Ok(Self::of(SubQueues::DecreaseKey(heaps, Places::new(values)?), options))
    }

    fn of(sub_queues: SubQueues, Options { k, seed, .. }: Options) -> Self {
        Self { sub_queues, k, random: Random::new(seed), handles: AtomicU64::new(0) }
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

    /// Access for one thread of a search. On the lock-free kind, it keeps to that thread's own
    /// sub-queues, and its batches are longer and unsorted.
    pub(crate) fn handle_for(&self, thread: usize) -> Handle<'_> {
        let mut handle = self.handle();
        if let Access::LockFree(all, local) = handle.access {
            handle.access = Access::Sticky(Sticky::new(all, self.k, thread, local));
        }
        handle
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
    Sticky(Sticky<'a>),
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
            Access::Sticky(sticky) => {
                let $all = sticky.all();
                let $context = &sticky.pin();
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
    pub(crate) fn longest_batch(&self) -> usize {
        if matches!(self.access, Access::Sticky(..)) { LONG_BATCH } else { BATCH }
    }

    /// Adds one item.
    pub fn push(&mut self, item: Item) -> Result<()> {
        self.push_many(&mut [item])
    }

    /// Adds `items`, a batch at a time, and may reorder them.
    pub fn push_many(&mut self, items: &mut [Item]) -> Result<()> {
        for batch in items.chunks_mut(self.longest_batch()) {
            let random = &mut self.random;
            let len = match &mut self.access {
                Access::Sticky(sticky) => sticky.push(batch),
                Access::DecreaseKey(all, places) => decrease_key::push(all, places, random, batch),
                access => {
                    with_sub_queues!(&*access, |all, context| choice::push(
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
        let most = buffer.len().min(self.longest_batch());
        let random = &mut self.random;
        let count = match &mut self.access {
            Access::Sticky(sticky) => sticky.pop(&mut buffer[..most], random),
            access => with_sub_queues!(&*access, |all, context| {
                choice::pop(all, context, random, &mut Quota(&mut buffer[..most]))
            })?,
        };
        Ok(&buffer[..count])
    }

    /// Removes the least item of all. No other thread may be using the queue.
    pub(crate) fn pop_least(&mut self) -> Result<Option<Item>> {
        with_sub_queues!(&self.access, |all, context| choice::pop_least(all, context))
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
