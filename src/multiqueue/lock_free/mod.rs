//! A sub-queue that is one atomic pointer to an immutable snapshot.
//!
//! A push or pop builds the next snapshot aside and installs it with one compare-and-swap. So every
//! item is visible to all threads from that instant on, a thread holds nothing that another needs,
//! and a swap fails only because another succeeded. Snapshots share their runs, which keeps the
//! copy small, and crossbeam-epoch frees them once no thread can be reading.
//!
//! Long merges would always lose the race against pops. They are therefore done after the push has
//! taken effect, and fitted into whatever snapshot is current when they finish.

mod garbage;
mod runs;
mod sort;
pub(super) mod sticky;

use std::sync::atomic::Ordering::{AcqRel, Acquire};

use crossbeam_epoch::{self as epoch, Atomic, Guard, Owned, Shared};

use self::garbage::Garbage;
use self::runs::Snapshot;
use crate::multiqueue::Item;
use crate::multiqueue::choice::{Quota, SubQueue};
use crate::multiqueue::step::step;
use crate::{Result, memory};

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

    /// `old` cannot have been freed and its address used again, since `guard` protects it. It is
    /// left in `garbage`, or else to the collector.
    fn replace(
        &self,
        old: &Snapshot,
        new: Snapshot,
        guard: &Guard,
        garbage: Option<&mut Garbage>,
    ) -> bool {
        step();
        let shared = Shared::from(std::ptr::from_ref(old));
        let swapped =
            self.0.compare_exchange(shared, Owned::new(new), AcqRel, Acquire, guard).is_ok();
        step();
        match garbage {
            _ if !swapped => {}
            // SAFETY: only the swap that unlinked it gets here, and no later load can find it.
            Some(garbage) => unsafe { garbage.add(old, guard) },
            // SAFETY: as above.
            None => unsafe { guard.defer_destroy(shared) },
        }
        swapped
    }

    /// Adds all of `items` and gives the new length, or adds none. It may reorder them.
    fn try_add(
        &self,
        items: &mut [Item],
        guard: &Guard,
        mut garbage: Option<&mut Garbage>,
    ) -> Result<Option<usize>> {
        let mut sorted = memory::collect(items.iter().copied())?;
        sort::sort(&mut sorted, items);
        let old = self.load(guard);
        let pushed = self.replace(old, old.with(sorted)?, guard, garbage.as_deref_mut());
        if pushed {
            self.compact(guard, garbage);
        }
        Ok(pushed.then_some(old.len + items.len()))
    }

    /// Keeps the number of runs logarithmic.
    fn compact(&self, guard: &Guard, mut garbage: Option<&mut Garbage>) {
        while let Some(merge) = self.load(guard).start_merge() {
            loop {
                let current = self.load(guard);
                if self.replace(current, current.after(&merge), guard, garbage.as_deref_mut()) {
                    break;
                }
            }
            if merge.len() >= LONG_MERGE {
                garbage.as_deref_mut().map_or_else(|| guard.flush(), |garbage| garbage.seal(guard));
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
        self.try_add(items, guard, None)
    }

    fn try_pop(&self, top: u64, quota: &mut Quota, guard: &Guard) -> Result<usize> {
        let old = self.load(guard);
        let slots = quota.share_of(old.len);
        let popped =
            old.top == Some(top) && self.replace(old, old.without_least(slots), guard, None);
        Ok(if popped { slots.len() } else { 0 })
    }
}

impl Drop for LockFree {
    fn drop(&mut self) {
        // SAFETY: handles borrow the queue, so none is left, and this snapshot was never retired.
        drop(unsafe { self.0.load(Acquire, epoch::unprotected()).into_owned() });
    }
}
