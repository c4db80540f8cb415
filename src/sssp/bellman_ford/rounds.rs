//! Rounds of relaxations, with a barrier between them, until one changes
//! nothing.
//!
//! A sweep scans every reached vertex in each round, and each thread has a fixed, even share. A
//! frontier round scans only what the round before lowered: a thread starts on the vertices that it
//! lowered itself, and then helps with the others' lists. Most rounds hold back the vertices that
//! are further than the frontier's mean, which are the likeliest to be lowered again (Bertsekas's
//! "large label last"), and those beyond a [`Threshold`] are left out altogether.

use std::iter::repeat;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use crossbeam_utils::CachePadded;

use super::synchronization::{Outcomes, Relax, relaxer_for};
use super::threshold::{Change, NARROW, Spread, Threshold};
use crate::distance::Metric;
use crate::memory::{Grow, Word};
use crate::runtime::{Barrier, Team, Worker, spans};
use crate::search::{
    BATCH, CycleWatch, Detail, Scan, ScanBuffers, Stats, Table, Ticket, Work, scanner,
};
use crate::sssp::{Schedule, Synchronization};
use crate::{Graph, Result};

/// Narrow rounds between two barriers.
const ROUNDS_ALONE: usize = 1024;
/// A sweep deals vertices out in blocks, so that the part of the graph that is changing is shared.
const BLOCKS_PER_THREAD: usize = 16;
/// One round in this many scans the whole frontier, which bounds the rounds by this many times n.
const FULL_ROUND_EVERY: u64 = 8;

/// What one thread did.
struct Report {
    work: Work,
    deferred: u64,
    rounds: u64,
}

pub(crate) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    sync: Synchronization,
    schedule: Schedule,
    team: &Team,
) -> Result<Stats> {
    let shared = Rounds {
        table,
        scanner: &*scanner(graph, table),
        sync_method: &*relaxer_for(sync, graph.num_vertices())?,
        barrier: Barrier::new(team.size()),
        lists: [(); 2].map(|()| (0..team.size()).map(|_| CachePadded::default()).collect()),
    };
    let reports = team.gather(|worker| {
        let mut buffers = ScanBuffers::new();
        buffers.every_edge = shared.sync_method.takes_every_edge();
        let watch = CycleWatch::new(graph, table.parents);
        let outcomes = Outcomes { threshold: f64::INFINITY, ..Outcomes::default() };
        let mut relaxer = Relaxer {
            shared: &shared,
            worker,
            buffers,
            watch,
            outcomes,
            deferred: 0,
            edges_told: 0,
        };
        let rounds = match schedule {
            Schedule::Sweep => relaxer.sweep(team.size()),
            Schedule::Frontier => {
                let own_sources = if worker.id() == 0 { sources } else { &[] };
                relaxer.frontier(own_sources, Threshold::new(graph.num_edges(), M::IS_SIGNED))
            }
        }?;
        Ok(Report { work: relaxer.buffers.work, deferred: relaxer.deferred, rounds })
    })?;
    let rounds = reports.iter().map(|report| report.rounds).max().unwrap_or(0);
    let deferred = reports.iter().map(|report| report.deferred).sum();
    Ok(Stats::new("bellman-ford", team.size(), reports.iter().map(|report| report.work).sum())
        .with("sync", sync.detail())
        .with("schedule", schedule.detail())
        .with("rounds", Detail::Count(rounds))
        .with("deferred", Detail::Count(deferred)))
}

/// What the threads share.
struct Rounds<'a, M: Metric> {
    table: Table<'a, M>,
    scanner: &'a dyn Scan<M>,
    sync_method: &'a dyn Relax<M>,
    /// Carries each thread's part of a [`Frontier`], or of a [`Spread`].
    barrier: Barrier<4>,
    /// Each thread's part of the frontier. The two sets take turns, so one barrier a round will do.
    lists: [Vec<CachePadded<List>>; 2],
}

#[derive(Default)]
struct List {
    /// Written by its owner before the round's barrier, and only read after it.
    tickets: RwLock<Vec<Ticket>>,
    /// Tickets before this have been claimed. It may run past `len`.
    taken: AtomicUsize,
    /// That of `tickets`, to be read without the lock.
    len: AtomicUsize,
}

impl List {
    /// Only its owner may, while no other thread reads it.
    fn swap(&self, tickets: &mut Vec<Ticket>) {
        self.taken.store(0, Relaxed);
        self.len.store(tickets.len(), Relaxed);
        std::mem::swap(&mut *self.tickets.write().unwrap_or_else(PoisonError::into_inner), tickets);
    }
}

/// The vertices that all threads lowered in a round.
#[derive(Default)]
struct Frontier {
    total: usize,
    mean: f64,
    credit: i64,
    /// Scanned to find them.
    edges: u64,
}

/// One thread.
struct Relaxer<'a, M: Metric> {
    shared: &'a Rounds<'a, M>,
    worker: &'a Worker<'a>,
    buffers: ScanBuffers,
    watch: CycleWatch<'a>,
    outcomes: Outcomes,
    deferred: u64,
    /// Its edges scanned, as of the last barrier.
    edges_told: u64,
}

impl<M: Metric> Relaxer<'_, M> {
    /// Gives the number of rounds.
    fn sweep(&mut self, threads: usize) -> Result<u64> {
        let table = self.shared.table;
        let block = table.keys.len().div_ceil(BLOCKS_PER_THREAD * threads).max(1);
        let mut batch = [Ticket::default(); BATCH];
        loop {
            let mut changes = 0;
            self.outcomes.round += 1;
            let share = spans(table.keys.len(), block).skip(self.worker.id()).step_by(threads);
            for (first, end) in
                share.flat_map(|Range { start, end }| (start..end).step_by(BATCH).zip(repeat(end)))
            {
                let mut count = 0;
                for vertex in first..end.min(first + BATCH) {
                    let key = table.keys[vertex].get();
                    batch[count % BATCH] = Ticket::new::<M>(vertex as u32, key);
                    count += usize::from(key != table.unreached);
                }
                self.relax(&batch[..count])?;
                changes += self.outcomes.lowered.drain(..).len();
            }
            self.retry_aside()?;
            changes += self.outcomes.lowered.drain(..).len();
            if self.meet(changes)?.total == 0 {
                return Ok(self.outcomes.round);
            }
        }
    }

    /// Gives the number of rounds that this thread took part in.
    fn frontier(&mut self, sources: &[Ticket], mut threshold: Threshold) -> Result<u64> {
        let id = self.worker.id();
        let mut released = false;
        self.outcomes.lowered.try_extend(sources)?;
        for lists in self.shared.lists.iter().cycle() {
            let count = self.outcomes.lowered.len();
            lists[id].swap(&mut self.outcomes.lowered);
            self.outcomes.lowered.clear();
            let Frontier { total, mean, credit, edges } = self.meet(count)?;
            if !released && let Some(change) = threshold.review(total, credit, edges) {
                // No thread reads these lists now.
                lists[id].swap(&mut self.outcomes.lowered);
                if !self.regroup(change, &mut threshold)? {
                    break;
                }
                released = change == Change::Release;
                continue;
            }
            self.outcomes.round += 1;
            let full = total < NARROW || self.outcomes.round.is_multiple_of(FULL_ROUND_EVERY);
            let hold_above =
                if std::mem::take(&mut released) || full { f64::INFINITY } else { mean };
            if total >= NARROW || id == 0 {
                let mut own_first = lists[id..].iter().chain(&lists[..id]);
                own_first.try_for_each(|list| self.help(list, hold_above))?;
                self.retry_aside()?;
            }
            if total < NARROW {
                self.narrow_rounds()?;
            }
        }
        Ok(self.outcomes.round)
    }

    /// Moves tickets between the frontier and the parked ones. Gives whether any work is left.
    fn regroup(&mut self, change: Change, threshold: &mut Threshold) -> Result<bool> {
        let table = self.shared.table;
        let lowered = &mut self.outcomes.lowered;
        let parked = &mut self.outcomes.parked;
        if change != Change::Cut {
            lowered.try_extend(parked)?;
            parked.clear();
        }
        if change == Change::Release {
            self.outcomes.threshold = threshold.value;
            return Ok(true);
        }
        self.worker.tick(lowered.len())?;
        let heard =
            self.shared.barrier.exchange(self.worker, Spread::of(lowered, table).to_words())?;
        let spread =
            heard.map(Spread::from_words).reduce(Spread::join).expect("a team has a thread");
        match change {
            Change::Cut => threshold.cut(spread),
            _ => threshold.choose(spread),
        }
        self.outcomes.sum = threshold.park(lowered, parked, table)?;
        self.outcomes.credit = lowered.len() as i64;
        self.outcomes.threshold = threshold.value;
        Ok(change == Change::Cut || spread.count > 0)
    }

    /// Goes on alone while the frontier stays narrow.
    fn narrow_rounds(&mut self) -> Result<()> {
        let mut batch = [Ticket::default(); NARROW];
        for _ in 0..ROUNDS_ALONE {
            let count @ 1..NARROW = self.outcomes.lowered.len() else { break };
            batch[..count].copy_from_slice(&self.outcomes.lowered);
            self.outcomes.lowered.clear();
            self.outcomes.sum = 0.0;
            self.outcomes.round += 1;
            self.relax(&batch[..count])?;
            self.retry_aside()?;
        }
        Ok(())
    }

    fn help(&mut self, list: &List, hold_above: f64) -> Result<()> {
        let len = list.len.load(Relaxed);
        if list.taken.load(Relaxed) >= len {
            return Ok(());
        }
        let tickets = list.tickets.read().unwrap_or_else(PoisonError::into_inner);
        // A short list may be all hubs, and should still be shared.
        let step = (len / 4).clamp(NARROW / 4, BATCH);
        loop {
            match list.taken.fetch_add(step, Relaxed) {
                start if start < len => {
                    self.relax_near(&tickets[start..len.min(start + step)], hold_above)?
                }
                _ => return Ok(()),
            }
        }
    }

    /// Scans the tickets up to `hold_above`, and carries the others over to the next round.
    fn relax_near(&mut self, tickets: &[Ticket], hold_above: f64) -> Result<()> {
        let table = self.shared.table;
        let mut near = [Ticket::default(); BATCH];
        let mut far = [Ticket::default(); BATCH];
        let mut near_count = 0;
        let mut far_count = 0;
        tickets.iter().for_each(|ticket| table.prefetch(ticket.vertex as usize));
        for &ticket in tickets {
            let key = table.keys[ticket.vertex as usize].get();
            let fresh = M::tag(key) == ticket.tag;
            let is_far = M::float(key) > hold_above;
            (near[near_count % BATCH], far[far_count % BATCH]) = (ticket, ticket);
            near_count += usize::from(fresh & !is_far);
            far_count += usize::from(fresh & is_far);
            self.outcomes.sum += M::float(key) * f64::from(u8::from(fresh & is_far));
        }
        self.outcomes.lowered.try_extend(&far[..far_count])?;
        self.relax(&near[..near_count])
    }

    fn relax(&mut self, tickets: &[Ticket]) -> Result<()> {
        let shared = self.shared;
        let before = self.buffers.work;
        let known = self.outcomes.lowered.len();
        shared.scanner.scan(tickets, &mut self.buffers, &mut |offers| {
            shared.sync_method.relax_all(offers, shared.table, &mut self.outcomes)?;
            self.worker.tick(4 * offers.len())
        })?;
        let edges = self.buffers.work.since(before).edges;
        if let Some(last) = self.outcomes.lowered[known..].last() {
            self.watch.review(last.vertex, edges, self.worker)?;
        }
        self.worker.tick(edges as usize + BATCH)
    }

    fn retry_aside(&mut self) -> Result<()> {
        let mut wait = self.worker.wait();
        self.deferred += self.outcomes.aside.len() as u64;
        while !self.outcomes.aside.is_empty() {
            let aside = std::mem::take(&mut self.outcomes.aside);
            self.shared.sync_method.relax_all(&aside, self.shared.table, &mut self.outcomes)?;
            wait.snooze()?;
        }
        Ok(())
    }

    /// The barrier. `count` is how many vertices this thread lowered.
    fn meet(&mut self, count: usize) -> Result<Frontier> {
        let sum = std::mem::take(&mut self.outcomes.sum);
        let credit = std::mem::take(&mut self.outcomes.credit);
        let edges = self.buffers.work.edges - self.edges_told;
        self.edges_told += edges;
        let said = [count as u64, sum.to_bits(), credit as u64, edges];
        let mut all = Frontier::default();
        let mut all_sums = 0.0;
        for [count, sum, credit, edges] in self.shared.barrier.exchange(self.worker, said)? {
            all.total += count as usize;
            all.credit += credit as i64;
            all.edges += edges;
            all_sums += f64::from_bits(sum);
        }
        Ok(Frontier { mean: all_sums / all.total as f64, ..all })
    }
}
