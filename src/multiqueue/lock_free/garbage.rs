//! Replaced snapshots, freed by the thread that replaced them.
//!
//! crossbeam-epoch lets any thread free any garbage, and threads then queue for each other's part
//! of the allocator. Here it only says when a bag has become safe to free.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};

use crossbeam_epoch::{Guard, Shared};

use super::runs::Snapshot;
use crate::sync::AtomicBool;

const BAG: usize = if cfg!(any(test, crossbeam_loom)) { 2 } else { 32 };

/// Snapshots that are no longer in any sub-queue. All guards come from the queue's collector.
#[derive(Default)]
pub(super) struct Garbage {
    open: Vec<*const Snapshot>,
    /// Oldest first.
    sealed: VecDeque<Bag>,
}

struct Bag {
    snapshots: Vec<*const Snapshot>,
    /// Set once every guard is gone that was held when the bag was sealed.
    is_unseen: Arc<AtomicBool>,
}

impl Garbage {
    /// # Safety
    ///
    /// The caller's own swap has just taken `snapshot` out of its sub-queue.
    pub unsafe fn add(&mut self, snapshot: &Snapshot, guard: &Guard) {
        self.open.push(snapshot);
        if self.open.len() >= BAG {
            self.seal(guard);
        }
    }

    pub fn seal(&mut self, guard: &Guard) {
        let is_unseen = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&is_unseen);
        guard.defer(move || flag.store(true, Release));
        guard.flush();
        let snapshots = std::mem::replace(&mut self.open, Vec::with_capacity(BAG));
        self.sealed.push_back(Bag { snapshots, is_unseen });
        while self.sealed.front().is_some_and(|bag| bag.is_unseen.load(Acquire)) {
            for snapshot in self.sealed.pop_front().into_iter().flat_map(|bag| bag.snapshots) {
                // SAFETY: it was added once, and no thread that could have loaded it still may use
                // it.
                drop(unsafe { Shared::from(snapshot).into_owned() });
            }
        }
    }

    /// Leaves the rest to the collector. Without this, it leaks.
    pub fn hand_over(&mut self, guard: &Guard) {
        let sealed = self.sealed.drain(..).flat_map(|bag| bag.snapshots);
        for snapshot in sealed.chain(self.open.drain(..)) {
            // SAFETY: it was added once, and no later load can find it.
            unsafe { guard.defer_destroy(Shared::from(snapshot)) };
        }
    }
}
