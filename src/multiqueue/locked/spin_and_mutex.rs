//! Heaps behind locks. Their tops and lengths are copied out, to be read without locking.

use std::sync::PoisonError;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use super::heap::{Heap, Track};
use crate::Result;
use crate::multiqueue::Item;
use crate::multiqueue::choice::{Quota, SubQueue};
use crate::multiqueue::step::step;
use crate::sync::{AtomicBool, AtomicU64, AtomicUsize, Mutex, UnsafeCell};

pub(crate) type SpinHeap = Locked<SpinFlag>;
pub(crate) type MutexHeap = Locked<Mutex<Heap>>;

pub(crate) trait Lock {
    /// Whether it waits its turn. Then there is no other heap to draw, so any top will do.
    const WAITS: bool;
    fn around(heap: Heap) -> Self;
    fn try_with<R>(&self, change: impl FnOnce(&mut Heap) -> R) -> Option<R>;
}

pub(crate) struct SpinFlag {
    taken: AtomicBool,
    heap: UnsafeCell<Heap>,
}

// SAFETY: the heap is reached only by the thread that has set `taken`.
unsafe impl Sync for SpinFlag {}

impl Lock for SpinFlag {
    const WAITS: bool = false;

    fn around(heap: Heap) -> Self {
        Self { taken: AtomicBool::new(false), heap: UnsafeCell::new(heap) }
    }

    fn try_with<R>(&self, change: impl FnOnce(&mut Heap) -> R) -> Option<R> {
        if self.taken.compare_exchange(false, true, Acquire, Relaxed).is_err() {
            return None;
        }
        // SAFETY: this thread has set `taken`, and clears it only after the reference is gone.
        let result = self.heap.with_mut(|heap| change(unsafe { &mut *heap }));
        self.taken.store(false, Release);
        Some(result)
    }
}

impl Lock for Mutex<Heap> {
    const WAITS: bool = true;

    fn around(heap: Heap) -> Self {
        Self::new(heap)
    }

    fn try_with<R>(&self, change: impl FnOnce(&mut Heap) -> R) -> Option<R> {
        Some(change(&mut self.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

pub(crate) struct Locked<L> {
    top: AtomicU64,
    len: AtomicUsize,
    lock: L,
}

impl<L: Lock> Locked<L> {
    pub fn new(reserve: usize) -> Result<Self> {
        let lock = L::around(Heap::with_capacity(reserve)?);
        Ok(Self { top: AtomicU64::new(0), len: AtomicUsize::new(0), lock })
    }

    pub fn try_with<R>(&self, change: impl FnOnce(&mut Heap) -> R) -> Option<R> {
        step();
        self.lock.try_with(|heap| {
            step();
            let result = change(heap);
            self.top.store(heap.top().unwrap_or(u64::MAX), Relaxed);
            self.len.store(heap.len(), Release);
            step();
            result
        })
    }
}

impl<L: Lock, T: Track> SubQueue<T> for Locked<L> {
    fn len(&self, _: &T) -> usize {
        self.len.load(Acquire)
    }

    fn top(&self, track: &T) -> Option<u64> {
        (self.len(track) > 0).then(|| self.top.load(Relaxed))
    }

    fn try_push(&self, items: &mut [Item], track: &T) -> Result<Option<usize>> {
        self.try_with(|heap| heap.extend(items, track).map(|()| heap.len())).transpose()
    }

    fn try_pop(&self, top: u64, quota: &mut Quota, track: &T) -> Result<usize> {
        let count = self.try_with(|heap| match L::WAITS || heap.top() == Some(top) {
            true => heap.pop_into(quota.share_of(heap.len()), track),
            false => 0,
        });
        Ok(count.unwrap_or(0))
    }
}
