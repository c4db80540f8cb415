//! Shares a run of narrow levels among threads, as on roads, where a level takes microseconds.
//!
//! The threads stay together from level to level. Each level is cut into equal slices, and thread
//! `i` takes slice `i`, which is mostly what it found itself and so is in its own cache. A slice
//! that its thread has not begun goes to whoever is free, so nobody waits for a thread that is
//! away. Whoever finishes the last slice opens the next level.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::time::{Duration, Instant};

use crossbeam_utils::CachePadded;

use super::follow::Follower;
use super::shared::Shared;
use crate::Result;
use crate::graph::{Heads, Index};
use crate::runtime::{Team, Worker, lock};

/// The vertices of a level that pay for one more thread.
pub(super) const SLICE: usize = 256;
/// A level that takes this long has waited for a thread that lost its core.
const STALL: Duration = Duration::from_millis(1);
const OVER: usize = usize::MAX;

#[derive(Default)]
struct Slice {
    /// The last level at which some thread began it.
    begun: AtomicUsize,
    /// The start and the length of what it found, at odd and even levels.
    found: [[AtomicUsize; 2]; 2],
}

struct Run<'a, F> {
    shared: &'a Shared<'a>,
    /// The open level, from 1, or `OVER`. Storing it publishes all that the last one found.
    level: CachePadded<AtomicUsize>,
    /// The slices of all levels that are finished.
    finished: CachePadded<AtomicUsize>,
    slices: Vec<CachePadded<Slice>>,
    /// Only the thread that closes a level takes the lock.
    closer: Mutex<(Instant, F)>,
}

/// Goes on from `frontier` for as long as `close` says so. That hears where the new level ends, and
/// whether it stalled. Gives the edges that were followed.
pub(super) fn run<I: Index>(
    rows: Heads<I>,
    shared: &Shared,
    frontier: Range<usize>,
    team: &Team,
    close: impl FnMut(usize, bool) -> Result<bool> + Send,
) -> Result<u64> {
    let threads = (frontier.len() / SLICE).clamp(1, team.size());
    let run = Run {
        shared,
        level: AtomicUsize::new(1).into(),
        finished: CachePadded::default(),
        slices: (0..threads).map(|_| CachePadded::default()).collect(),
        closer: Mutex::new((Instant::now(), close)),
    };
    run.slices[0].found[0][0].store(frontier.start, Relaxed);
    run.slices[0].found[0][1].store(frontier.len(), Relaxed);
    let edges =
        team.gather(|worker| if worker.id() < threads { run.work(rows, worker) } else { Ok(0) })?;
    Ok(edges.into_iter().sum())
}

impl<F: FnMut(usize, bool) -> Result<bool>> Run<'_, F> {
    fn work<I: Index>(&self, rows: Heads<I>, worker: &Worker) -> Result<u64> {
        let mut follower = Follower::new();
        let mut tails = Vec::new();
        let mut found = Vec::new();
        let count = self.slices.len();
        let mut level = 0;
        let mut edges = 0;
        loop {
            let mut wait = worker.wait();
            while self.level.load(Relaxed) == level {
                wait.snooze()?;
            }
            level = self.level.load(Acquire);
            if level == OVER {
                return Ok(edges);
            }
            for number in (worker.id()..count).chain(0..worker.id()) {
                let slice = &self.slices[number];
                if slice.begun.load(Relaxed) >= level
                    || slice.begun.fetch_max(level, Relaxed) >= level
                {
                    continue;
                }
                self.read_slice(level, number, &mut tails)?;
                found.clear();
                edges += follower
                    .follow(rows, &tails, worker, |it| self.shared.claim(it, &mut found))?;
                let [start, len] = &slice.found[level % 2];
                start.store(self.shared.append(&found)?, Relaxed);
                len.store(found.len(), Relaxed);
                if self.finished.fetch_add(1, AcqRel) + 1 == level * count {
                    self.close(level)?;
                }
            }
        }
    }

    /// The frontier is what each slice found, in the order of the slices.
    fn read_slice(&self, level: usize, number: usize, tails: &mut Vec<u32>) -> Result<()> {
        let found = |slice: &CachePadded<Slice>| {
            slice.found[(level - 1) % 2].each_ref().map(|word| word.load(Relaxed))
        };
        let width: usize = self.slices.iter().map(|slice| found(slice)[1]).sum();
        let (from, to) =
            (width * number / self.slices.len(), width * (number + 1) / self.slices.len());
        let mut before = 0;
        tails.clear();
        for [start, len] in self.slices.iter().map(found) {
            let place = |at: usize| start + at.saturating_sub(before).min(len);
            self.shared.read(place(from)..place(to), tails)?;
            before += len;
        }
        Ok(())
    }

    fn close(&self, level: usize) -> Result<()> {
        let (opened, close) = &mut *lock(&self.closer);
        let has_stalled = std::mem::replace(opened, Instant::now()) + STALL < *opened;
        let goes_on = close(self.shared.len(), has_stalled)?;
        self.level.store(if goes_on { level + 1 } else { OVER }, Release);
        Ok(())
    }
}
