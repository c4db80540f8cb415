//! A thread that keeps to its own sub-queues, after Postnikova's stealing MultiQueue.
//!
//! In a search, what a thread pushes lies next to what it has just scanned. Popping that itself
//! keeps both the graph and the queue in its own cache. Its sub-queues are no less shared than any
//! others, and each pop looks at other threads', so nothing is left behind with a stalled thread.

use crossbeam_epoch::{Guard, LocalHandle};
use crossbeam_utils::CachePadded;

use super::LockFree;
use super::garbage::Garbage;
use super::runs::Snapshot;
use crate::Result;
use crate::multiqueue::Item;
use crate::multiqueue::choice::SubQueue;
use crate::random::Random;

/// The most items in one push or pop.
pub(crate) const LONG_BATCH: usize = 1024;
/// A thread moves on to its next sub-queue when that is this much shorter.
const SPILL: usize = if cfg!(any(test, crossbeam_loom)) { 2 } else { 512 };

pub(crate) struct Sticky<'a> {
    all: &'a [CachePadded<LockFree>],
    /// Sub-queues for each thread.
    k: usize,
    thread: usize,
    /// The one of its own that it pushes to.
    target: usize,
    local: LocalHandle,
    garbage: Garbage,
}

/// A sub-queue, as it was a moment ago.
#[derive(Clone, Copy)]
struct Seen<'a> {
    queue: &'a LockFree,
    snapshot: &'a Snapshot,
}

impl<'a> Sticky<'a> {
    pub fn new(
        all: &'a [CachePadded<LockFree>],
        k: usize,
        thread: usize,
        local: LocalHandle,
    ) -> Self {
        Self {
            all,
            k,
            thread: thread % (all.len() / k),
            target: 0,
            local,
            garbage: Garbage::default(),
        }
    }

    pub fn all(&self) -> &'a [CachePadded<LockFree>] {
        self.all
    }

    pub fn pin(&self) -> Guard {
        self.local.pin()
    }

    fn queues_of(&self, thread: usize) -> &'a [CachePadded<LockFree>] {
        &self.all[thread * self.k..][..self.k]
    }

    /// The items to take from one run; several runs give about as much again. Many threads take
    /// less, since their parts of the graph touch more.
    fn share(&self, snapshot: &Snapshot) -> usize {
        let parts = if self.all.len() <= 2 * self.k { 2 } else { 3 };
        snapshot.len.div_ceil(parts).min(LONG_BATCH / parts)
    }

    /// Whether more than a batch of theirs comes before all of this thread's. Stealing for less
    /// would mix the threads' parts of the graph, and gain little.
    fn is_well_before(&self, theirs: Seen, own: Seen) -> bool {
        Some(theirs.snapshot.priority_after(3 * self.share(theirs.snapshot) / 2)) < own.snapshot.top
    }

    /// Gives the new length of the sub-queue that took the items.
    pub fn push(&mut self, items: &mut [Item]) -> Result<usize> {
        let own = self.queues_of(self.thread);
        let guard = &self.pin();
        let next = (self.target + 1) % self.k;
        if own[self.target].len(guard) > own[next].len(guard) + SPILL {
            self.target = next;
        }
        loop {
            if let Some(len) = own[self.target].try_add(items, guard, Some(&mut self.garbage))? {
                return Ok(len);
            }
        }
    }

    /// Gives how many items it put in `buffer`: none only if it saw every sub-queue empty.
    pub fn pop(&mut self, buffer: &mut [Item], random: &mut Random) -> usize {
        let threads = self.all.len() / self.k;
        let guard = &self.pin();
        loop {
            let own = best(self.queues_of(self.thread), guard);
            // Among many threads, one look would seldom find those that are behind.
            let others = (0..threads.ilog2()).filter_map(|_| {
                let other = (self.thread + 1 + random.below(threads - 1)) % threads;
                best(self.queues_of(other), guard)
            });
            let chosen = match (own, others.min_by_key(|seen| seen.snapshot.top)) {
                (Some(own), Some(theirs)) if !self.is_well_before(theirs, own) => Some(own),
                (Some(own), None) => Some(own),
                (_, theirs) => theirs.or_else(|| best(self.all, guard)),
            };
            let Some(Seen { queue, snapshot }) = chosen else { return 0 };
            let (count, rest) = snapshot.without_front(self.share(snapshot), buffer);
            if count == 0 || queue.replace(snapshot, rest, guard, Some(&mut self.garbage)) {
                return count;
            }
        }
    }
}

impl Drop for Sticky<'_> {
    fn drop(&mut self) {
        self.garbage.hand_over(&self.local.pin());
    }
}

fn best<'a>(queues: &'a [CachePadded<LockFree>], guard: &'a Guard) -> Option<Seen<'a>> {
    let seen = queues.iter().map(|queue| Seen { queue, snapshot: queue.load(guard) });
    seen.filter(|seen| seen.snapshot.len > 0).min_by_key(|seen| seen.snapshot.top)
}

#[cfg(all(test, not(crossbeam_loom)))]
mod tests {
    use crate::multiqueue::{Item, MultiQueue, Options};
    use crate::random::Random;

    #[test]
    fn a_batch_from_one_sub_queue_is_exactly_its_least_items() {
        for spread in [1, 5, 1000, usize::MAX] {
            let queue = MultiQueue::new(Options { k: 1, ..Options::new(1) }).unwrap();
            let mut handle = queue.handle_for(0);
            let mut held = Vec::new();
            let mut random = Random::new(0);
            for _ in 0..300 {
                let item = |_| Item { priority: random.below(spread) as u64, value: 0 };
                let mut items: Vec<_> = (0..90).map(item).collect();
                held.extend_from_slice(&items);
                handle.push_many(&mut items).unwrap();
                let mut buffer = vec![Item::default(); 1 + random.below(400)];
                let mut popped = handle.pop_batch(&mut buffer).unwrap().to_vec();
                popped.sort_unstable();
                held.sort_unstable();
                assert!(!popped.is_empty() && held.drain(..popped.len()).eq(popped));
            }
        }
    }
}
