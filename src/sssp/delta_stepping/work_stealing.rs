//! The default search: Δ-stepping on shared atomic distances, without barriers.
//!
//! Each thread keeps the vertices that it lowered in its own buckets, so it stays in its own part
//! of the graph. It empties a bucket in rounds, and puts each large round on a shelf where others
//! can take half. Between buckets it looks at the levels that the others have posted: it helps a
//! thread that is behind, goes on if it is about level, and otherwise waits. Order affects only how
//! much is scanned twice, never the result, so none of this has to be exact.

use std::time::Duration;

use super::board::{Board, Post, Survey};
use crate::distance::Metric;
use crate::memory::Grow;
use crate::runtime::{Team, Worker, lock};
use crate::search::{
    BATCH, Detail, Exhaustive, Stats, Stepper, StepperMemory, Table, Ticket, Work,
};
use crate::sssp::Strategy;
use crate::sssp::attempt::Attempt;
use crate::{Graph, Result};

/// In a dense graph, batches shrink to about this many edges. A quarter of a batch is worth stealing.
const BATCH_EDGES: usize = 16_384;
/// After this long, running ahead is better than waiting: some of that work will stand.
const PATIENCE: Duration = Duration::from_micros(100);

pub(crate) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    team: &Team,
) -> Result<Stats> {
    match run_within(graph, table, sources, delta, u64::MAX, team)? {
        Attempt::Finished(stats) => Ok(stats),
        Attempt::GaveUp(_) => unreachable!("no count of edges is above this budget"),
    }
}

/// Gives up when a thread has scanned more than `budget` edges.
pub(crate) fn run_within<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    budget: u64,
    team: &Team,
) -> Result<Attempt<Stats>> {
    let board = Board::new(team.size());
    let reports = team.gather(|worker| {
        let mut memory = StepperMemory::new();
        let mut stepper = Stepper::new(graph, table, delta, &mut memory, worker)?;
        stepper.buffers.pieces = (team.size() > 1).then(Vec::new);
        if worker.id() == 0 {
            stepper.adopt(sources, 0.0)?;
        }
        let member = Member {
            stepper,
            worker,
            board: &board,
            post: &board.posts[worker.id()],
            policy: Exhaustive { only_writer: team.size() == 1 },
            batch: (BATCH_EDGES / graph.mean_degree()).clamp(4, BATCH),
            active: worker.id() == 0,
            stalled: f64::NAN,
        };
        member.run(budget)
    })?;
    let work = reports.iter().map(|report| report.work).sum();
    if board.is_abandoned() {
        return Ok(Attempt::GaveUp(work));
    }
    let busiest = reports.into_iter().max_by_key(|report| report.work.edges).unwrap_or_default();
    Ok(Attempt::Finished(
        Stats::new("delta-stepping", team.size(), work)
            .with("strategy", Strategy::Shared.detail())
            .with("delta", Detail::Distance(delta.unwrap_or(busiest.usual_delta)))
            .with("rounds", Detail::Count(busiest.rounds)),
    ))
}

/// What one thread did.
#[derive(Default)]
struct Report {
    work: Work,
    rounds: u64,
    /// The Δ that lasted for the most edges, and that number.
    usual_delta: f64,
    edges_at_usual_delta: u64,
}

impl Report {
    /// Notes that all `work` since the last call was done at `delta`.
    fn catch_up(&mut self, work: Work, delta: f64) {
        let edges = work.since(self.work).edges;
        if edges > self.edges_at_usual_delta {
            (self.usual_delta, self.edges_at_usual_delta) = (delta, edges);
        }
        self.work = work;
    }
}

/// One thread of the search.
struct Member<'a, M: Metric> {
    stepper: Stepper<'a, M>,
    worker: &'a Worker<'a>,
    board: &'a Board,
    /// Its own.
    post: &'a Post,
    policy: Exhaustive,
    /// Tickets that it takes from its shelf at a time.
    batch: usize,
    /// Whether the board counts it. That is so whenever it holds a ticket or a piece.
    active: bool,
    /// The level of a thread that seems to have lost its core, and is no longer waited for.
    stalled: f64,
}

impl<M: Metric> Member<'_, M> {
    fn run(mut self, budget: u64) -> Result<Report> {
        let mut report = Report { usual_delta: self.stepper.buckets.delta(), ..Report::default() };
        while let Some(bucket) = self.find_bucket()? {
            self.stepper.enter(bucket)?;
            while !self.board.is_abandoned() && self.stepper.begin_round(&self.policy)? {
                report.rounds += 1;
                self.finish_round()?;
                let delta = self.stepper.buckets.delta();
                if self.stepper.retune()?.is_some() {
                    report.catch_up(self.stepper.work(), delta);
                }
                if self.stepper.work().edges > budget {
                    self.board.abandon();
                }
            }
        }
        report.catch_up(self.stepper.work(), self.stepper.buckets.delta());
        Ok(report)
    }

    fn finish_round(&mut self) -> Result<()> {
        if self.policy.only_writer || self.stepper.round.len() <= self.batch {
            self.stepper.scan_round(&mut self.policy)?;
            if !self.has_new_pieces() {
                return Ok(());
            }
        } else {
            let mut shelf = lock(&self.post.shelf);
            std::mem::swap(&mut shelf.tickets, self.stepper.round);
            shelf.next = 0;
        }
        self.clear_shelf()
    }

    fn has_new_pieces(&self) -> bool {
        self.stepper.buffers.pieces.as_ref().is_some_and(|pieces| !pieces.is_empty())
    }

    fn clear_shelf(&mut self) -> Result<()> {
        let mut batch = [Ticket::default(); BATCH];
        loop {
            let mut shelf = lock(&self.post.shelf);
            if let Some(pieces) = &mut self.stepper.buffers.pieces {
                shelf.pieces.make_room(pieces.len())?;
                shelf.pieces.append(pieces);
            }
            let count = self.batch.min(shelf.tickets.len() - shelf.next);
            batch[..count].copy_from_slice(&shelf.tickets[shelf.next..][..count]);
            shelf.next += count;
            let piece = if count == 0 { shelf.pieces.pop() } else { None };
            let is_empty = shelf.stock() == 0;
            self.post.show_stock(&shelf);
            drop(shelf);
            match piece {
                Some(piece) => self.stepper.scan_piece(piece, &mut self.policy)?,
                None => self.stepper.scan_batch(&batch[..count], &mut self.policy)?,
            }
            if is_empty && !self.has_new_pieces() {
                return Ok(());
            }
        }
    }

    /// The next bucket, filled by this thread or with a share of another's. `None` at the end.
    fn find_bucket(&mut self) -> Result<Option<u64>> {
        let mut wait = self.worker.wait();
        let mut shown = None;
        while !self.board.is_abandoned() {
            let first = self.stepper.buckets.first();
            let level = first.map_or(f64::INFINITY, |first| self.stepper.buckets.start_of(first));
            if shown.replace(level) != Some(level) {
                self.post.show_level(level);
            }
            if first.is_none() && std::mem::take(&mut self.active) {
                self.board.leave();
            }
            let Survey { lowest_level, victim } = self.board.survey(level, self.batch / 4);
            if let Some(victim) = victim
                && self.steal(victim)?
            {
                let buckets = &self.stepper.buckets;
                if let Some(stolen) = buckets.first().filter(|&first| first <= buckets.current()) {
                    self.post.show_level(buckets.start_of(stolen));
                    return Ok(Some(stolen));
                }
                shown = None;
                continue;
            }
            let may_go_on = level <= lowest_level + self.stepper.buckets.delta()
                || lowest_level == self.stalled;
            match first {
                Some(bucket) if may_go_on => return Ok(Some(bucket)),
                None if self.board.is_finished() => break,
                _ => {}
            }
            if wait.snooze()? > PATIENCE && !self.worker.is_crowded() {
                self.stalled = lowest_level;
            }
        }
        Ok(None)
    }

    /// Takes about half of the victim's shelf, and gives whether there was anything.
    fn steal(&mut self, victim: &Post) -> Result<bool> {
        let Ok(mut shelf) = victim.shelf.try_lock() else { return Ok(false) };
        if shelf.stock() == 0 {
            return Ok(false);
        }
        if !std::mem::replace(&mut self.active, true) {
            self.board.join();
        }
        let (level, left) = (victim.level(), shelf.tickets.len() - shelf.next);
        // The victim has a batch in hand, which counts towards its half.
        let kept = shelf.tickets.len() - (left + self.batch).div_ceil(2).min(left);
        let mut tickets = std::mem::take(self.stepper.round);
        tickets.clear();
        tickets.try_extend(&shelf.tickets[kept..])?;
        shelf.tickets.truncate(kept);
        let half = shelf.pieces.len() / 2;
        let pieces = shelf.pieces.split_off(half);
        victim.show_stock(&shelf);
        drop(shelf);

        self.stepper.adopt(&tickets, level)?;
        *self.stepper.round = tickets;
        if !pieces.is_empty() {
            self.post.show_level(level);
            self.stepper.buffers.pieces = Some(pieces);
            self.clear_shelf()?;
        }
        Ok(true)
    }
}
