//! A sub-queue that is one atomic pointer to an immutable snapshot.
//!
//! A push or pop builds the next snapshot aside and installs it with one compare-and-swap. So every
//! item is visible to all threads from that instant on, a thread holds nothing that another needs,
//! and a swap fails only because another succeeded. Snapshots share their runs, which keeps the
//! copy small, and crossbeam-epoch frees them once no thread can be reading.
//!
//! Long merges would always lose the race against pops. They are therefore done after the push has
//! taken effect, and fitted into whatever snapshot is current when they finish.

mod runs;

use std::sync::atomic::Ordering::{AcqRel, Acquire};

use crossbeam_epoch::{self as epoch, Atomic, Guard, Owned, Shared};

use self::runs::Snapshot;
use crate::Result;
use crate::multiqueue::Item;
use crate::multiqueue::choice::{Quota, SubQueue};
use crate::multiqueue::sync::step;

/// A merge this long leaves garbage that should not wait for more to pile up.
const LONG_MERGE: usize = 1 << 12;

/// The pointer is never null. All guards come from the queue's one collector.
pub(super) struct LockFree(Atomic<Snapshot>);

impl LockFree {
    pub fn new() -> Self {
        Self(Atomic::new(Snapshot::default()))
    }

    fn load<'g>(&self, guard: &'g Guard) -> &'g Snapshot {
        step();
        // SAFETY: it is not null, and once replaced it is freed only after `guard` is dropped.
        unsafe { self.0.load(Acquire, guard).deref() }
    }

    /// `old` cannot have been freed and its address used again, since `guard` protects it.
    fn replace<'g>(&self, old: &'g Snapshot, new: Snapshot, guard: &'g Guard) -> bool {
        step();
        let old = Shared::from(std::ptr::from_ref(old));
        let swapped = self.0.compare_exchange(old, Owned::new(new), AcqRel, Acquire, guard).is_ok();
        step();
        if swapped {
            // SAFETY: only the swap that unlinked it gets here, and no later load can find it.
            unsafe { guard.defer_destroy(old) };
        }
        swapped
    }

    /// Keeps the number of runs logarithmic.
    fn compact(&self, guard: &Guard) {
        while let Some(merge) = self.load(guard).start_merge() {
            loop {
                let current = self.load(guard);
                if self.replace(current, current.after(&merge), guard) {
                    break;
                }
            }
            if merge.len() >= LONG_MERGE {
                guard.flush();
            }
        }
    }
}

impl SubQueue<Guard> for LockFree {
    fn len(&self, guard: &Guard) -> usize {
        self.load(guard).len
    }

    fn top(&self, guard: &Guard) -> Option<u64> {
        self.load(guard).top
    }

    fn try_push(&self, items: &mut [Item], guard: &Guard) -> Result<Option<usize>> {
        items.sort_unstable_by_key(|item| item.priority);
        let old = self.load(guard);
        let pushed = self.replace(old, old.with(items)?, guard);
        if pushed {
            self.compact(guard);
        }
        Ok(pushed.then_some(old.len + items.len()))
    }

    fn try_pop(&self, top: u64, quota: &mut Quota, guard: &Guard) -> Result<usize> {
        let old = self.load(guard);
        let slots = quota.share_of(old.len);
        let popped = old.top == Some(top) && self.replace(old, old.without_least(slots), guard);
        Ok(if popped { slots.len() } else { 0 })
    }
}

impl Drop for LockFree {
    fn drop(&mut self) {
        // SAFETY: handles borrow the queue, so none is left, and this snapshot was never retired.
        drop(unsafe { self.0.load(Acquire, epoch::unprotected()).into_owned() });
    }
}
