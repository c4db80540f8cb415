//! Δ-stepping on shared atomic distances, without barriers.
//!
//! Each thread keeps the vertices that it lowered in its own buckets, so it stays in its own part
//! of the graph. It empties a bucket in rounds, and puts each large round on a shelf where others
//! can take half. Between buckets it looks at the levels that the others have posted: it helps a
//! thread that is behind, goes on if it is about level, and otherwise waits. Order affects only how
//! much is scanned twice, never the result, so none of this has to be exact.
//!
//! Unlike the textbook algorithm, light and heavy edges are relaxed together: reading a row twice
//! costs more than the few early relaxations do. A vertex that a negative edge takes back to an
//! earlier bucket joins the current one.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Duration;

use crossbeam_utils::CachePadded;

use super::buckets::Buckets;
use super::cycles::Watch;
use super::metric::Metric;
use super::scan::{BATCH, Offer, Piece, Scan, Scratch, Sink, Work, scanner};
use super::table::{Table, Ticket};
use super::tuner::{Tally, Tuner};
use super::{Detail, Stats, Strategy};
use crate::memory::{Grow, prefetch_for_write};
use crate::runtime::{Team, Worker, into_inner, lock};
use crate::{Error, Graph, Result};

/// A round this small is probably walking along paths.
const CHAINS: usize = 4;
/// In a dense graph, batches shrink to about this many edges. A quarter of a batch is worth stealing.
const BATCH_EDGES: usize = 16_384;
/// After this long, running ahead is better than waiting: some of that work will stand.
const PATIENCE: Duration = Duration::from_micros(100);

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    team: &Team,
) -> Result<Stats> {
    run_within(graph, table, sources, delta, u64::MAX, team)?.ok_or(Error::Interrupted)
}

/// Gives up, with `None`, when a thread has scanned more than `budget` edges.
pub(super) fn run_within<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    budget: u64,
    team: &Team,
) -> Result<Option<Stats>> {
    let search = Search {
        graph,
        table,
        scanner: &*scanner(graph, table),
        posts: (0..team.size()).map(|_| CachePadded::default()).collect(),
        batch: (BATCH_EDGES / graph.mean_degree()).clamp(4, BATCH),
        active: AtomicUsize::new(1).into(),
    };
    let outcomes = Mutex::new(Vec::new());
    let gave_up = AtomicBool::new(false);
    let outcome = team.run(|worker| {
        let mut stepper = Stepper::new(&search, worker, Tuner::new::<M>(graph, delta));
        if worker.id() == 0 {
            stepper.active = true;
            stepper.buckets.adopt(sources, 0.0, table)?;
        }
        if !stepper.run(budget)? {
            gave_up.store(true, Relaxed);
            return Err(Error::Overflow);
        }
        lock(&outcomes).push((stepper.scratch.work, stepper.rounds, stepper.busiest.1));
        Ok(())
    });
    match outcome {
        Err(Error::Overflow) if gave_up.into_inner() => return Ok(None),
        outcome => outcome?,
    }
    let outcomes = into_inner(outcomes);
    let mut work = Work::default();
    outcomes.iter().for_each(|outcome| work += outcome.0);
    let (_, rounds, usual) =
        outcomes.into_iter().max_by_key(|(work, ..)| work.edges).unwrap_or_default();
    Ok(Some(
        Stats::new("delta-stepping", team.size(), work)
            .with("strategy", Strategy::Shared.detail())
            .with("delta", Detail::Distance(delta.unwrap_or(usual)))
            .with("rounds", Detail::Count(rounds)),
    ))
}

struct Search<'a, M: Metric> {
    graph: &'a Graph<'a>,
    table: Table<'a, M>,
    scanner: &'a dyn Scan<M>,
    posts: Vec<CachePadded<Post>>,
    batch: usize,
    /// Threads that hold work. A thief joins the count before it lets go of its victim's shelf, so
    /// zero means that the search is over.
    active: CachePadded<AtomicUsize>,
}

/// What one thread shows the others.
struct Post {
    /// The bits of the distance at which its bucket starts; infinite when it has none.
    level: AtomicU64,
    /// About how much there is on the shelf, in tickets.
    stock: AtomicUsize,
    shelf: CachePadded<Mutex<Shelf>>,
}

impl Default for Post {
    fn default() -> Self {
        Self { level: f64::INFINITY.to_bits().into(), stock: 0.into(), shelf: Default::default() }
    }
}

#[derive(Default)]
struct Shelf {
    /// The owner takes from `next` on, and thieves from the end.
    tickets: Vec<Ticket>,
    next: usize,
    pieces: Vec<Piece>,
}

impl Shelf {
    fn stock(&self) -> usize {
        self.tickets.len() - self.next + BATCH * self.pieces.len()
    }
}

struct Stepper<'a, M: Metric> {
    search: &'a Search<'a, M>,
    worker: &'a Worker<'a>,
    post: &'a Post,
    solo: bool,
    active: bool,
    buckets: Buckets,
    round: Vec<Ticket>,
    scratch: Scratch,
    watch: Watch<'a>,
    tuner: Tuner,
    tally: Tally,
    rounds: u64,
    /// The level of a thread that seems to have lost its core, and is no longer waited for.
    stalled: f64,
    /// The most edges scanned at one Δ, and that Δ.
    busiest: (u64, f64),
    edges_before_delta: u64,
}

impl<'a, M: Metric> Stepper<'a, M> {
    fn new(search: &'a Search<'a, M>, worker: &'a Worker<'a>, tuner: Tuner) -> Self {
        let solo = search.posts.len() == 1;
        let mut scratch = Scratch::new();
        scratch.pieces = (!solo).then(Vec::new);
        Self {
            search,
            worker,
            post: &search.posts[worker.id()],
            solo,
            active: false,
            buckets: Buckets::new(tuner.initial()),
            round: Vec::new(),
            scratch,
            watch: Watch::new(search.graph, search.table.parents),
            busiest: (0, tuner.initial()),
            tuner,
            tally: Tally::default(),
            rounds: 0,
            stalled: f64::NAN,
            edges_before_delta: 0,
        }
    }

    /// Gives whether it finished within `budget`.
    fn run(&mut self, budget: u64) -> Result<bool> {
        while self.find_bucket()? {
            self.tally.buckets += 1;
            while self.buckets.take(&mut self.round) {
                self.rounds += 1;
                self.finish_round()?;
                self.retune()?;
                if self.scratch.work.edges > budget {
                    return Ok(false);
                }
            }
        }
        self.note_delta();
        Ok(true)
    }

    fn finish_round(&mut self) -> Result<()> {
        let mut round = std::mem::take(&mut self.round);
        if round.len() <= CHAINS && !M::IS_SIGNED {
            let (horizon, mut work) = (self.buckets.horizon(), Work::default());
            for ticket in &mut round {
                *ticket = self.search.scanner.follow(*ticket, horizon, self.solo, &mut work)?;
            }
            self.scratch.work += work;
            self.tally.work += work;
            self.worker.tick(work.edges as usize)?;
        }
        if self.solo || round.len() <= self.search.batch {
            for batch in round.chunks(BATCH) {
                self.relax(|scanner, scratch, sink| scanner.scan(batch, scratch, sink))?;
            }
            self.round = round;
            if self.scratch.pieces.as_ref().is_none_or(Vec::is_empty) {
                return Ok(());
            }
        } else {
            let mut shelf = lock(&self.post.shelf);
            self.round = std::mem::replace(&mut shelf.tickets, round);
            shelf.next = 0;
        }
        self.clear_shelf()
    }

    fn clear_shelf(&mut self) -> Result<()> {
        let mut batch = [Ticket::default(); BATCH];
        loop {
            let mut shelf = lock(&self.post.shelf);
            if let Some(pieces) = self.scratch.pieces.as_mut().filter(|new| !new.is_empty()) {
                shelf.pieces.make_room(pieces.len())?;
                shelf.pieces.append(pieces);
            }
            let count = self.search.batch.min(shelf.tickets.len() - shelf.next);
            batch[..count].copy_from_slice(&shelf.tickets[shelf.next..][..count]);
            shelf.next += count;
            let piece = if count == 0 { shelf.pieces.pop() } else { None };
            let stock = shelf.stock();
            self.post.stock.store(stock, Relaxed);
            drop(shelf);
            match piece {
                Some(piece) => {
                    self.relax(|scanner, scratch, sink| scanner.scan_piece(piece, scratch, sink))?
                }
                None => self
                    .relax(|scanner, scratch, sink| scanner.scan(&batch[..count], scratch, sink))?,
            }
            if stock == 0 && self.scratch.pieces.as_ref().is_none_or(Vec::is_empty) {
                return Ok(());
            }
        }
    }

    /// Runs `scan`, and files every vertex that its offers lower.
    fn relax(
        &mut self,
        scan: impl FnOnce(&dyn Scan<M>, &mut Scratch, &mut Sink) -> Result<()>,
    ) -> Result<()> {
        let (table, solo, before) = (self.search.table, self.solo, self.scratch.work);
        let mut last = None;
        scan(self.search.scanner, &mut self.scratch, &mut |offers| {
            last = offers.last().map(|offer| offer.head).or(last);
            self.tally.repeats += accept(offers, table, solo, &mut self.buckets)?;
            Ok(())
        })?;
        let work = self.scratch.work.since(before);
        self.tally.work += work;
        if let Some(vertex) = last.filter(|_| M::IS_SIGNED) {
            self.watch.review(vertex, work.edges, self.worker)?;
        }
        self.worker.tick(work.edges as usize + BATCH)
    }

    fn retune(&mut self) -> Result<()> {
        if let Some(delta) = self.tuner.review(self.buckets.delta(), &mut self.tally) {
            self.note_delta();
            let level = self.buckets.start_of(self.buckets.current());
            self.tuner.charge(self.buckets.rebuild(delta, level, self.search.table)?);
        }
        Ok(())
    }

    fn note_delta(&mut self) {
        let edges = self.scratch.work.edges - self.edges_before_delta;
        if edges > self.busiest.0 {
            self.busiest = (edges, self.buckets.delta());
        }
        self.edges_before_delta = self.scratch.work.edges;
    }

    /// Moves to the next bucket, this thread's or a share of another's. False when all is done.
    fn find_bucket(&mut self) -> Result<bool> {
        let mut wait = self.worker.wait();
        let mut posted = None;
        loop {
            let first = self.buckets.first();
            let level = first.map_or(f64::INFINITY, |bucket| self.buckets.start_of(bucket));
            if posted.replace(level) != Some(level) {
                self.post.level.store(level.to_bits(), Relaxed);
            }
            if first.is_none() && std::mem::take(&mut self.active) {
                self.search.active.fetch_sub(1, AcqRel);
            }
            let (lowest, victim) = self.survey(level);
            if let Some(victim) = victim
                && self.steal(victim)?
            {
                posted = None;
                if let Some(bucket) = self.buckets.first().filter(|&b| b <= self.buckets.current())
                {
                    self.post.level.store(self.buckets.start_of(bucket).to_bits(), Relaxed);
                    self.buckets.advance(bucket)?;
                    return Ok(true);
                }
                continue;
            }
            match first {
                Some(bucket)
                    if level <= lowest + self.buckets.delta() || lowest == self.stalled =>
                {
                    self.buckets.advance(bucket)?;
                    return Ok(true);
                }
                None if self.search.active.load(Acquire) == 0 => return Ok(false),
                _ if wait.snooze()? > PATIENCE && !self.worker.is_crowded() => {
                    self.stalled = lowest
                }
                _ => {}
            }
        }
    }

    /// The lowest level posted, and the best stocked thread that is below `level`.
    fn survey(&self, level: f64) -> (f64, Option<&'a Post>) {
        let (mut lowest, mut victim, mut most) = (level, None, self.search.batch / 4 - 1);
        for post in &self.search.posts {
            let theirs = f64::from_bits(post.level.load(Relaxed));
            let stock = post.stock.load(Relaxed);
            lowest = lowest.min(theirs);
            if theirs < level && stock > most {
                (victim, most) = (Some(&**post), stock);
            }
        }
        (lowest, victim)
    }

    fn steal(&mut self, victim: &Post) -> Result<bool> {
        let Ok(mut shelf) = victim.shelf.try_lock() else { return Ok(false) };
        if shelf.stock() == 0 {
            return Ok(false);
        }
        if !std::mem::replace(&mut self.active, true) {
            self.search.active.fetch_add(1, AcqRel);
        }
        let level = f64::from_bits(victim.level.load(Relaxed));
        let left = shelf.tickets.len() - shelf.next;
        let kept = shelf.tickets.len() - (left + self.search.batch).div_ceil(2).min(left);
        self.round.clear();
        self.round.try_extend(&shelf.tickets[kept..])?;
        shelf.tickets.truncate(kept);
        let half = shelf.pieces.len() / 2;
        let pieces = shelf.pieces.split_off(half);
        victim.stock.store(shelf.stock(), Relaxed);
        drop(shelf);

        self.buckets.adopt(&self.round, level, self.search.table)?;
        if !pieces.is_empty() {
            self.post.level.store(level.to_bits(), Relaxed);
            self.scratch.pieces = Some(pieces);
            self.clear_shelf()?;
        }
        Ok(true)
    }
}

/// Lowers the heads of `offers` and files them. Gives how many were below the horizon already.
#[inline(always)]
pub(super) fn accept<M: Metric>(
    offers: &[Offer],
    table: Table<M>,
    only_writer: bool,
    buckets: &mut Buckets,
) -> Result<u64> {
    if !only_writer {
        offers.iter().for_each(|offer| prefetch_for_write(&table.keys[offer.head as usize]));
    }
    let (horizon, stage, mut repeats) =
        (buckets.horizon(), (buckets.current(), buckets.delta()), 0);
    for &offer @ Offer { key, head, .. } in offers {
        if let Some(old) = table.lower(head, key, only_writer) {
            table.note(offer, stage);
            repeats += u64::from((M::float(old) < horizon) & (old != table.unreached));
            buckets.push(M::float(key), Ticket::new::<M>(head, key))?;
        }
    }
    Ok(repeats)
}
