//! Measures a [`MultiQueue`]'s throughput and how far it strays from exact order.
//!
//! The queue is filled, and then each thread pops a batch and pushes it back with later priorities,
//! again and again. An item's rank error is the number of items in the queue that are ahead of it
//! when it is popped. That comes from replaying a log, in a run of its own since logging is slow.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::{BATCH, Item, MultiQueue, Options};
use crate::memory::{self, Grow};
use crate::random::Random;
use crate::runtime::{Barrier, Worker, into_inner, lock};
use crate::{Error, Result, Runtime};

const SPREAD: usize = 1 << 40;

/// What to do to a queue.
#[derive(Debug, Clone, Copy)]
pub struct Trial {
    /// The queue. The runtime decides how many threads use it.
    pub options: Options,
    /// Items in the queue.
    pub held: usize,
    /// Pops by all threads together, each followed by a push.
    pub pops: usize,
    /// Items in one push or pop.
    pub batch: usize,
}

/// Rank errors over all pops.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Quality {
    /// Their mean.
    pub mean: f64,
    /// The largest.
    pub worst: u64,
}

struct Event {
    time: u64,
    priority: u64,
    is_pop: bool,
}

impl Trial {
    /// Items pushed and popped in a second.
    pub fn throughput(&self, runtime: &Runtime) -> Result<f64> {
        let (seconds, _) = self.run(runtime, None)?;
        Ok(2.0 * self.pops as f64 / seconds)
    }

    /// How far pops are from exact order.
    pub fn quality(&self, runtime: &Runtime) -> Result<Quality> {
        let (_, log) = self.run(runtime, Some(&AtomicU64::new(0)))?;
        replay(log, &runtime.solo().leader())
    }

    fn run(&self, runtime: &Runtime, clock: Option<&AtomicU64>) -> Result<(f64, Vec<Event>)> {
        let team = runtime.team(self.options.threads)?;
        if !(1..=BATCH).contains(&self.batch) || self.held < self.batch * team.size() {
            return Err(Error::Invalid(format!(
                "batch must be from 1 to {BATCH}, and held at least batch * threads"
            )));
        }
        let queue = MultiQueue::new(self.options)?;
        let barrier = Barrier::new(team.size());
        let events = Mutex::new(Vec::new());
        let seconds = Mutex::new(0.0);
        team.run(|worker| {
            let share = |total: usize| (total + worker.id()) / team.size();
            let mut handle = queue.handle();
            let mut log = Vec::new();
            let mut random = Random::new(!self.options.seed).fork(worker.id() as u64);
            // A push is stamped before it and a pop after it, so no item leaves before it came.
            let mut note = |items: &[Item], is_pop: bool| {
                let Some(time) = clock.map(|clock| clock.fetch_add(1, Relaxed)) else {
                    return Ok(());
                };
                let event = |item: &Item| Event { time, priority: item.priority, is_pop };
                items.iter().try_for_each(|item| log.try_push(event(item)))
            };
            let mut buffer = [Item::default(); BATCH];
            let mut started = Instant::now();
            for (mut left, filling) in [(share(self.held), true), (share(self.pops), false)] {
                started = barrier.exchange(worker, []).map(|_| Instant::now())?;
                while left > 0 {
                    let mut count = self.batch.min(left);
                    if filling {
                        buffer.fill(Item::default());
                    } else {
                        count = handle.pop_batch(&mut buffer[..count])?.len();
                        note(&buffer[..count], true)?;
                    }
                    for item in &mut buffer[..count] {
                        item.priority = item.priority.saturating_add(random.below(SPREAD) as u64);
                    }
                    note(&buffer[..count], false)?;
                    handle.push_many(&mut buffer[..count])?;
                    left -= count;
                    worker.tick(16 * (count + 1))?;
                }
            }
            barrier.exchange(worker, []).map(drop)?;
            let mut longest = lock(&seconds);
            *longest = started.elapsed().as_secs_f64().max(*longest);
            let mut events = lock(&events);
            events.make_room(log.len()).map(|()| events.append(&mut log))
        })?;
        assert_eq!(queue.len(), self.held, "the queue lost or repeated items");
        Ok((into_inner(seconds), into_inner(events)))
    }
}

/// Counts the items ahead of each pop in a Fenwick tree over the priorities.
fn replay(mut log: Vec<Event>, worker: &Worker) -> Result<Quality> {
    log.sort_unstable_by_key(|event| (event.time, event.priority));
    let mut priorities = memory::collect(log.iter().map(|event| event.priority))?;
    priorities.sort_unstable();
    priorities.dedup();
    let mut counts = memory::zeroed::<i64>(priorities.len())?;
    let mut total = 0;
    let mut pops = 0;
    let mut worst = 0;
    for event in log {
        let position = priorities.partition_point(|&priority| priority < event.priority);
        let mut at = position;
        while let Some(count) = counts.get_mut(at) {
            *count += if event.is_pop { -1 } else { 1 };
            at |= at + 1;
        }
        if event.is_pop {
            let ends =
                std::iter::successors(Some(position), |&end| Some(end & end.wrapping_sub(1)));
            let ahead: i64 = ends.take_while(|&end| end > 0).map(|end| counts[end - 1]).sum();
            (total, pops, worst) = (total + ahead, pops + 1, worst.max(ahead));
        }
        worker.tick(64)?;
    }
    Ok(Quality { mean: total as f64 / f64::max(pops as f64, 1.0), worst: worst as u64 })
}
