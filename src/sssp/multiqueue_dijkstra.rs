//! Parallel Dijkstra on a MultiQueue.
//!
//! Threads pop batches of nearly the nearest vertices, scan them, and push whatever they lowered.
//! A vertex that came out too early is simply lowered and scanned again. There are no rounds, so a
//! thread that loses its core holds up nobody.
//!
//! Where only one vertex at a time is worth scanning, nearly all of that is wasted. So after
//! several passes over the edges, one thread finishes the search with pops that look at every
//! sub-queue.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::Queue;
use crate::distance::Metric;
use crate::memory::{Grow, prefetch_for_write};
use crate::multiqueue::{Activity, Handle, Item, Kind, MultiQueue, Options};
use crate::runtime::{Team, Worker};
use crate::search::trace::NO_STAGE;
use crate::search::{
    BATCH, Chain, Detail, Offer, Scan, ScanBuffers, Stats, Table, Ticket, Work, scanner,
};
use crate::select::{BLOCK, passing};
use crate::{Graph, Result};

/// Batches shrink to about this many edges: scanning a hub too early is costly.
const BATCH_EDGES: u64 = 16_384;
/// With more threads than cores, each gives up its core after this many edges, while it holds no
/// vertex. Otherwise it would be stopped in mid-batch, and the others would run far ahead.
const TURN_EDGES: u64 = 1 << 12;

/// Passes over the edges after which pops are exact.
const RELAXED_PASSES: u64 = 8;
/// A thread adds to the team's count of edges when it has scanned this many.
const REPORT_EDGES: u64 = 1 << 15;

/// The fields of [`Method::MultiQueue`](super::Method::MultiQueue).
pub(super) struct QueueShape {
    pub queue: Queue,
    pub k: usize,
    pub reserve: Option<usize>,
}

/// What one thread did.
struct Report {
    work: Work,
    pushes: u64,
    stale_pops: u64,
    exact_pops: u64,
    largest_sub_queue: usize,
}

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    QueueShape { queue: kind, k, reserve }: QueueShape,
    team: &Team,
) -> Result<Stats> {
    let options = Options { k, reserve, ..Options::new(team.size()) };
    let of_kind = |kind| MultiQueue::new(Options { kind, ..options });
    let queue = match kind {
        Queue::LockFree => of_kind(Kind::LockFree),
        Queue::TryLock => of_kind(Kind::TryLock),
        Queue::SingleLock => of_kind(Kind::SingleLock),
        Queue::DecreaseKey => MultiQueue::with_decrease_key(options, graph.num_vertices()),
    }?;
    let scanner = &*scanner(graph, table);
    let activity = Activity::new();
    let budget = Budget { most: RELAXED_PASSES * graph.num_edges() as u64, spent: 0.into() };
    let mut reports = team.gather(|worker| {
        let mut searcher =
            Searcher::new(table, scanner, worker, team.size() == 1, queue.handle_for(worker.id()));
        if worker.id() == 0 {
            let item = |source: &Ticket| Item { priority: M::ZERO, value: source.vertex.into() };
            sources.iter().try_for_each(|source| searcher.lowered.try_push(item(source)))?;
        }
        searcher.run(&activity, &budget).map(|()| searcher.report())
    })?;
    if !queue.is_empty() {
        let leader = team.leader();
        let mut searcher = Searcher::new(table, scanner, &leader, true, queue.handle());
        searcher.run_exactly()?;
        reports.try_push(searcher.report())?;
    }
    let largest = reports.iter().map(|report| report.largest_sub_queue).max().unwrap_or(0);
    Ok(Stats::new("multiqueue", team.size(), reports.iter().map(|report| report.work).sum())
        .with("queue", kind.detail())
        .with("pushes", Detail::Count(reports.iter().map(|report| report.pushes).sum()))
        .with("stale_pops", Detail::Count(reports.iter().map(|report| report.stale_pops).sum()))
        .with("exact_pops", Detail::Count(reports.iter().map(|report| report.exact_pops).sum()))
        .with("largest_sub_queue", Detail::Count(largest as u64)))
}

struct Searcher<'a, M: Metric> {
    table: Table<'a, M>,
    scanner: &'a dyn Scan<M>,
    worker: &'a Worker<'a>,
    /// Whether the team is this thread alone.
    solo: bool,
    handle: Handle<'a>,
    buffers: ScanBuffers,
    /// Lowered by the last batch and not pushed yet. The thread stays active until they are.
    lowered: Vec<Item>,
    pushes: u64,
    stale_pops: u64,
    exact_pops: u64,
}

/// The edges that may be scanned in relaxed order.
struct Budget {
    most: u64,
    /// Behind by up to [`REPORT_EDGES`] for each thread.
    spent: AtomicU64,
}

impl<'a, M: Metric> Searcher<'a, M> {
    fn new(
        table: Table<'a, M>,
        scanner: &'a dyn Scan<M>,
        worker: &'a Worker<'a>,
        solo: bool,
        handle: Handle<'a>,
    ) -> Self {
        let buffers = ScanBuffers::new();
        let lowered = Vec::new();
        Self {
            table,
            scanner,
            worker,
            solo,
            handle,
            buffers,
            lowered,
            pushes: 0,
            stale_pops: 0,
            exact_pops: 0,
        }
    }

    fn report(&self) -> Report {
        Report {
            work: self.buffers.work,
            pushes: self.pushes,
            stale_pops: self.stale_pops,
            exact_pops: self.exact_pops,
            largest_sub_queue: self.handle.largest_sub_queue(),
        }
    }

    fn run_exactly(&mut self) -> Result<()> {
        while let Some(item) = self.handle.pop_least()? {
            self.exact_pops += 1;
            self.scan(&mut [Ticket::new::<M>(item.value as u32, item.priority)])?;
            self.push_lowered()?;
        }
        Ok(())
    }

    fn run(&mut self, activity: &Activity, budget: &Budget) -> Result<()> {
        let mut reported = 0;
        let longest = self.handle.longest_batch();
        let mut popped = vec![Item::default(); longest];
        let mut tickets = vec![Ticket::default(); longest];
        let mut active = self.worker.id() == 0;
        let mut size = 1;
        let mut turn_ends = TURN_EDGES;
        loop {
            self.push_lowered()?;
            let unreported = self.buffers.work.edges - reported;
            if unreported >= REPORT_EDGES {
                reported += unreported;
                if budget.spent.fetch_add(unreported, Relaxed) > budget.most {
                    activity.leave();
                    return Ok(());
                }
            }
            if self.worker.is_crowded() && self.buffers.work.edges > turn_ends {
                turn_ends = self.buffers.work.edges + TURN_EDGES;
                std::thread::yield_now();
            }
            let mut wait = self.worker.wait();
            let pause = || wait.snooze().map(drop);
            let count =
                activity.next_batch(&mut active, &mut self.handle, &mut popped[..size], pause)?;
            if count == 0 {
                return Ok(());
            }
            for (ticket, item) in tickets.iter_mut().zip(&popped[..count]) {
                *ticket = Ticket::new::<M>(item.value as u32, item.priority);
            }
            let edges = self.scan(&mut tickets[..count])?;
            size = ((count as u64 * BATCH_EDGES / (edges + 1)) as usize)
                .clamp(1, longest.min(2 * size));
        }
    }

    /// Gives the number of edges.
    fn scan(&mut self, tickets: &mut [Ticket]) -> Result<u64> {
        let table = self.table;
        let solo = self.solo;
        let start = self.buffers.work;
        if let [only] = tickets
            && self.handle.is_empty()
        {
            // Along a path, the next vertex would be pushed only to be popped at once.
            let chain = Chain { horizon: f64::INFINITY, vertices: 0..u32::MAX, only_writer: solo };
            *only = self.scanner.follow(*only, &chain, &mut self.buffers.work)?;
        }
        let before = self.buffers.work;
        let mut accept = |offers: &[Offer]| {
            if !solo {
                offers
                    .iter()
                    .for_each(|offer| prefetch_for_write(&table.keys[offer.head as usize]));
            }
            for block in offers.chunks(BLOCK) {
                let wins =
                    |offer: &Offer| offer.key < table.lower_blindly(offer.head, offer.key, solo);
                for offer in passing(block.iter().map(wins)).map(|at| block[at]) {
                    table.note(offer, NO_STAGE);
                    self.lowered
                        .try_push(Item { priority: offer.key, value: offer.head.into() })?;
                }
            }
            Ok(())
        };
        for batch in tickets.chunks(BATCH) {
            self.scanner.scan(batch, &mut self.buffers, &mut accept)?;
        }
        self.stale_pops += tickets.len() as u64 - self.buffers.work.since(before).scans;
        let edges = self.buffers.work.since(start).edges;
        self.worker.tick(edges as usize + BATCH).map(|()| edges)
    }

    fn push_lowered(&mut self) -> Result<()> {
        for items in self.lowered.chunks_mut(8 * BATCH) {
            self.handle.push_many(items)?;
            self.worker.tick(4 * items.len())?;
        }
        self.pushes += self.lowered.len() as u64;
        self.lowered.clear();
        Ok(())
    }
}
