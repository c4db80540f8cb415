//! Immutable sorted runs, and the snapshots that the lock-free sub-queue makes of them.
//!
//! Among equal priorities the older run comes first, in a pop as in a merge. So whatever pops take
//! of two neighbouring runs is a prefix of their merge.

use std::hint::select_unpredictable;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use smallvec::SmallVec;

use crate::multiqueue::Item;
use crate::multiqueue::step::step;
use crate::sync::AtomicBool;
use crate::{Result, memory};

/// A run stays open, and is copied by every push, until it has this many items.
const OPEN_RUN: usize = if cfg!(any(test, crossbeam_loom)) { 2 } else { 64 };

struct Run {
    items: Vec<Item>,
    open: bool,
    /// Set by the one thread that merges this run away. Nobody waits for it.
    claimed: AtomicBool,
}

/// What is left of a run; never nothing.
#[derive(Clone)]
pub(super) struct Rest {
    run: Arc<Run>,
    start: usize,
}

impl Rest {
    fn of(items: Vec<Item>, open: bool) -> Self {
        Self { run: Arc::new(Run { items, open, claimed: AtomicBool::new(false) }), start: 0 }
    }

    fn items(&self) -> &[Item] {
        &self.run.items[self.start..]
    }

    fn skip(&self, count: usize) -> Option<Self> {
        (count < self.items().len())
            .then(|| Self { run: self.run.clone(), start: self.start + count })
    }

    fn is_free(&self) -> bool {
        !self.run.open && !self.run.claimed.load(Relaxed)
    }

    fn claim(&self) -> bool {
        step();
        !self.run.claimed.swap(true, Relaxed)
    }
}

#[derive(Default)]
pub(super) struct Snapshot {
    pub top: Option<u64>,
    pub len: usize,
    /// Oldest first. Only the last can be open.
    runs: SmallVec<[Rest; 6]>,
}

impl Snapshot {
    fn of(runs: impl Iterator<Item = Rest>) -> Self {
        let all: SmallVec<[Rest; 6]> = runs.collect();
        let top = all.iter().map(|rest| rest.items()[0].priority).min();
        Self { top, len: all.iter().map(|rest| rest.items().len()).sum(), runs: all }
    }

    /// This snapshot with `sorted` added.
    pub fn with(&self, sorted: Vec<Item>) -> Result<Self> {
        let (closed, items) = match self.runs.split_last() {
            Some((last, closed)) if last.run.open => (closed, merge(last.items(), &sorted)?),
            _ => (&self.runs[..], sorted),
        };
        let open = items.len() < OPEN_RUN;
        Ok(Self::of(closed.iter().cloned().chain([Rest::of(items, open)])))
    }

    /// The priority with about `count` items before it, or the greatest if there are fewer.
    pub fn priority_after(&self, count: usize) -> u64 {
        let bounds = self.runs.iter().filter_map(|rest| rest.items().get(count));
        let last = || self.runs.iter().filter_map(|rest| rest.items().last()).max();
        bounds.min().or_else(last).map_or(u64::MAX, |item| item.priority)
    }

    /// Copies the least items to `slots`, in no order, and gives how many, and the snapshot without
    /// them. It takes `from_one` items from one run, and no more from any other, so the cost is for
    /// each run and not for each item.
    pub fn without_front(&self, from_one: usize, slots: &mut [Item]) -> (usize, Self) {
        let longest = self.runs.iter().map(|rest| rest.items().len()).max().unwrap_or(0);
        let from_one = from_one.min(longest).min(slots.len() / self.runs.len().max(1));
        if from_one == 0 {
            let count = slots.len().min(self.len).min(1);
            return (count, self.without_least(&mut slots[..count]));
        }
        let ends = self.runs.iter().map(|rest| rest.items().get(from_one - 1));
        let ends = ends.zip(0..).filter_map(|(end, age)| Some((end?.priority, age)));
        let (cutoff, cutoff_age): (u64, usize) = ends.min().expect("the longest run has an end");
        let mut count = 0;
        let left = self.runs.iter().enumerate().filter_map(|(age, rest)| {
            let front = &rest.items()[..from_one.min(rest.items().len())];
            let taken = front.partition_point(|item| (item.priority, age) <= (cutoff, cutoff_age));
            slots[count..][..taken].copy_from_slice(&front[..taken]);
            count += taken;
            rest.skip(taken)
        });
        let rest = Self::of(left);
        (count, rest)
    }

    /// Copies the least items to `slots`, and gives the snapshot without them.
    pub fn without_least(&self, slots: &mut [Item]) -> Self {
        if let [only] = &self.runs[..] {
            slots.copy_from_slice(&only.items()[..slots.len()]);
            return Self::of(only.skip(slots.len()).into_iter());
        }
        let mut fronts: SmallVec<[_; 16]> =
            self.runs.iter().map(|rest| (rest.items()[0].priority, rest.items())).collect();
        let fronts = &mut fronts[..];
        for slot in slots {
            let lesser = |a: (u64, usize), b: (u64, usize)| select_unpredictable(b.0 < a.0, b, a);
            let ranks = fronts.iter().enumerate().map(|(at, front)| (front.0, at));
            let mut least = ranks.fold((u64::MAX, 0), lesser).1;
            // A used-up run ranks like the greatest item, and so can tie with it.
            while fronts[least].1.is_empty() {
                least += 1;
            }
            let (first, items) = &mut fronts[least];
            (*slot, *items) = (items[0], &items[1..]);
            *first = items.first().map_or(u64::MAX, |item| item.priority);
        }
        let runs = self.runs.iter().zip(&*fronts);
        let left = runs.filter_map(|(rest, front)| rest.skip(rest.items().len() - front.1.len()));
        Self::of(left)
    }

    /// Claims two neighbouring runs of which the older is not much longer, and merges them.
    pub fn start_merge(&self) -> Option<Merge> {
        let [older, newer] = self.runs.windows(2).rev().find_map(|pair| {
            let pair: &[Rest; 2] = pair.try_into().ok()?;
            let similar = pair[0].items().len() <= 2 * pair[1].items().len();
            (similar && pair.iter().all(Rest::is_free)).then_some(pair)
        })?;
        if !older.claim() {
            return None;
        }
        let unclaim = |rest: &Rest| rest.run.claimed.store(false, Relaxed);
        // Without the memory for it, the runs simply stay apart.
        let merged = newer.claim().then(|| merge(older.items(), newer.items()));
        let Some(items) = merged.and_then(|items| items.inspect_err(|_| unclaim(newer)).ok())
        else {
            unclaim(older);
            return None;
        };
        Some(Merge { parts: [older.clone(), newer.clone()], whole: Rest::of(items, false) })
    }

    /// This snapshot with the merged run in the place of its parts, which pops may have shortened
    /// or used up since the merge began. Nothing else removes a claimed run.
    pub fn after(&self, merge: &Merge) -> Self {
        let is_part =
            |rest: &&Rest| merge.parts.iter().any(|part| Arc::ptr_eq(&part.run, &rest.run));
        let left: usize = self.runs.iter().filter(is_part).map(|rest| rest.items().len()).sum();
        let mut whole = merge.whole.skip(merge.len() - left);
        let runs = self.runs.iter().filter_map(|rest| match is_part(&rest) {
            true => whole.take(),
            false => Some(rest.clone()),
        });
        Self::of(runs)
    }
}

pub(super) struct Merge {
    parts: [Rest; 2],
    whole: Rest,
}

impl Merge {
    pub fn len(&self) -> usize {
        self.whole.items().len()
    }
}

/// Merges from both ends at once: each step waits for the one before, so two chains run in the time
/// of one.
fn merge(mut a: &[Item], mut b: &[Item]) -> Result<Vec<Item>> {
    let mut merged = memory::with_capacity(a.len() + b.len())?;
    merged.resize(a.len() + b.len(), Item::default());
    let mut free = &mut merged[..];
    while let ([a_first, .., a_last], [b_first, .., b_last]) = (a, b) {
        let b_leads = b_first.priority < a_first.priority;
        let b_trails = b_last.priority >= a_last.priority;
        let [front, middle @ .., back] = free else { break };
        *front = *select_unpredictable(b_leads, b_first, a_first);
        *back = *select_unpredictable(b_trails, b_last, a_last);
        a = &a[usize::from(!b_leads)..a.len() - usize::from(!b_trails)];
        b = &b[usize::from(b_leads)..b.len() - usize::from(b_trails)];
        free = middle;
    }
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let precedes = |other: &Item, item: &Item| match a.len() < b.len() {
        true => other.priority < item.priority,
        false => other.priority <= item.priority,
    };
    let at = short.first().map_or(0, |item| long.partition_point(|other| precedes(other, item)));
    free[..at].copy_from_slice(&long[..at]);
    free[at..][..short.len()].copy_from_slice(short);
    free[at + short.len()..].copy_from_slice(&long[at..]);
    Ok(merged)
}
