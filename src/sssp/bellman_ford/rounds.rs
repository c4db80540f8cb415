//! Rounds of relaxations, with a barrier between them, until one changes
//! nothing.
//!
//! A sweep scans every reached vertex in each round, and each thread has a fixed, even share. A
//! frontier round scans only what the round before lowered: a thread starts on the vertices that it
//! lowered itself, and then helps with the others' lists. Most rounds hold back the vertices that
//! are further than the frontier's mean, which are the likeliest to be lowered again (Bertsekas's
//! "large label last").

use std::iter::repeat;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};

use crossbeam_utils::CachePadded;

use super::synchronization::{Outcomes, Relax, relaxer_for};
use crate::distance::Metric;
use crate::memory::{Grow, Word};
use crate::runtime::{Barrier, Team, Worker, spans};
use crate::search::{
    BATCH, CycleWatch, Detail, Scan, ScanBuffers, Stats, Table, Ticket, Work, scanner,
};
use crate::sssp::{Schedule, Synchronization};
use crate::{Graph, Result};

/// A frontier smaller than this is not worth a barrier, so one thread runs its rounds alone.
const NARROW: usize = 64;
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
        let outcomes = Outcomes::default();
        let mut relaxer =
            Relaxer { shared: &shared, worker, buffers, watch, outcomes, deferred: 0 };
        let rounds = match schedule {
            Schedule::Sweep => relaxer.sweep(team.size()),
            Schedule::Frontier => relaxer.frontier(if worker.id() == 0 { sources } else { &[] }),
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
    /// Carries each thread's count of lowered vertices, and the sum of their distances.
    barrier: Barrier<2>,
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

/// The vertices that all threads lowered in a round.
struct Frontier {
    total: usize,
    mean: f64,
}

/// One thread.
struct Relaxer<'a, M: Metric> {
    shared: &'a Rounds<'a, M>,
    worker: &'a Worker<'a>,
    buffers: ScanBuffers,
    watch: CycleWatch<'a>,
    outcomes: Outcomes,
    deferred: u64,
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
    fn frontier(&mut self, sources: &[Ticket]) -> Result<u64> {
        let id = self.worker.id();
        self.outcomes.lowered.try_extend(sources)?;
        for lists in self.shared.lists.iter().cycle() {
            let count = self.outcomes.lowered.len();
            let mut own = lists[id].tickets.write().unwrap_or_else(PoisonError::into_inner);
            std::mem::swap(&mut *own, &mut self.outcomes.lowered);
            drop(own);
            self.outcomes.lowered.clear();
            lists[id].taken.store(0, Relaxed);
            lists[id].len.store(count, Relaxed);
            let Frontier { total, mean } = self.meet(count)?;
            if total == 0 {
                break;
            }
            self.outcomes.round += 1;
            let full = total < NARROW || self.outcomes.round.is_multiple_of(FULL_ROUND_EVERY);
            let threshold = if full { f64::INFINITY } else { mean };
            if total >= NARROW || id == 0 {
                let mut own_first = lists[id..].iter().chain(&lists[..id]);
                own_first.try_for_each(|list| self.help(list, threshold))?;
                self.retry_aside()?;
            }
            let mut batch = [Ticket::default(); NARROW];
            while total < NARROW && (1..NARROW).contains(&self.outcomes.lowered.len()) {
                let batch = &mut batch[..self.outcomes.lowered.len()];
                batch.copy_from_slice(&self.outcomes.lowered);
                self.outcomes.lowered.clear();
                self.outcomes.sum = 0.0;
                self.outcomes.round += 1;
                self.relax(batch)?;
                self.retry_aside()?;
            }
        }
        Ok(self.outcomes.round)
    }

    fn help(&mut self, list: &List, threshold: f64) -> Result<()> {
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
                    self.relax_near(&tickets[start..len.min(start + step)], threshold)?
                }
                _ => return Ok(()),
            }
        }
    }

    /// Scans the tickets up to `threshold`, and carries the others over to the next round.
    fn relax_near(&mut self, tickets: &[Ticket], threshold: f64) -> Result<()> {
        let table = self.shared.table;
        let (mut near, mut far) = ([Ticket::default(); BATCH], [Ticket::default(); BATCH]);
        let (mut near_count, mut far_count) = (0, 0);
        tickets.iter().for_each(|ticket| table.prefetch(ticket.vertex as usize));
        for &ticket in tickets {
            let key = table.keys[ticket.vertex as usize].get();
            let (fresh, is_far) = (M::tag(key) == ticket.tag, M::float(key) > threshold);
            (near[near_count % BATCH], far[far_count % BATCH]) = (ticket, ticket);
            near_count += usize::from(fresh & !is_far);
            far_count += usize::from(fresh & is_far);
            self.outcomes.sum += M::float(key) * f64::from(u8::from(fresh & is_far));
        }
        self.outcomes.lowered.try_extend(&far[..far_count])?;
        self.relax(&near[..near_count])
    }

    fn relax(&mut self, tickets: &[Ticket]) -> Result<()> {
        let (shared, before, known) = (self.shared, self.buffers.work, self.outcomes.lowered.len());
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
        let said = [count as u64, std::mem::take(&mut self.outcomes.sum).to_bits()];
        let (mut total, mut sum) = (0, 0.0);
        for [count, their_sum] in self.shared.barrier.exchange(self.worker, said)? {
            total += count as usize;
            sum += f64::from_bits(their_sum);
        }
        Ok(Frontier { total, mean: sum / total as f64 })
    }
}
