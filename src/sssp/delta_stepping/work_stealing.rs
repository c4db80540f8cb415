//! The default search: Δ-stepping on shared atomic distances, without barriers.
//!
//! Each thread keeps the vertices that it lowered in its own buckets, so it stays in its own part
//! of the graph. It empties a bucket in rounds, and puts each large round on a shelf where others
//! can take half. Between buckets it looks at the levels that the others have posted: it helps a
//! thread that is behind, goes on if it is about level, and otherwise waits. Order affects only how
//! much is scanned twice, never the result, so none of this has to be exact.

use std::time::Duration;

use super::board::Board;
use super::member::{Frontier, Member};
use crate::distance::Metric;
use crate::runtime::{Team, Wait, Worker};
use crate::search::{
    BATCH, Detail, Exhaustive, Piece, Stats, Stepper, StepperMemory, Table, Ticket, Work,
};
use crate::sssp::Strategy;
use crate::sssp::attempt::Attempt;
use crate::{Graph, Result};

/// In a dense graph, batches shrink to about this many edges. A quarter of a batch is worth
/// stealing.
const BATCH_EDGES: usize = 16_384;
/// When the thread behind has not moved for this long, running ahead is better than waiting: some
/// of that work will stand.
const PATIENCE: Duration = Duration::from_micros(100);
/// A thread tells the board of its work after this many edges.
const REPORT_EDGES: u64 = 1 << 15;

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

/// Gives up when the threads have scanned more than `budget` edges.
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
        stepper.buffers.cuts_hubs = team.size() > 1;
        let policy = Exhaustive { only_writer: team.size() == 1 };
        if worker.id() == 0 {
            stepper.adopt(sources, 0.0, &policy)?;
        }
        let frontier = OwnBuckets {
            report: Report { usual_delta: stepper.buckets.delta(), ..Report::default() },
            stepper,
            policy,
            board: &board,
            budget,
            own_edges: 0,
            team_edges: 0,
            worker,
            wait: worker.wait(),
        };
        let batch = (BATCH_EDGES / graph.mean_degree()).clamp(4, BATCH);
        let mut member = Member::new(&board, worker.id(), frontier, batch);
        member.run()?;
        let OwnBuckets { stepper, mut report, .. } = member.frontier;
        report.catch_up(stepper.work(), stepper.buckets.delta());
        Ok(Report { steals: member.steals, ..report })
    })?;
    let work = reports.iter().map(|report| report.work).sum();
    if board.is_abandoned() {
        return Ok(Attempt::GaveUp(work));
    }
    let steals = reports.iter().map(|report| report.steals).sum();
    let busiest = reports.into_iter().max_by_key(|report| report.work.edges).unwrap_or_default();
    Ok(Attempt::Finished(
        Stats::new("delta-stepping", team.size(), work)
            .with("strategy", Strategy::Shared.detail())
            .with("delta", Detail::Distance(delta.unwrap_or(busiest.usual_delta)))
            .with("rounds", Detail::Count(busiest.rounds))
            .with("steals", Detail::Count(steals)),
    ))
}

/// What one thread did.
#[derive(Default)]
struct Report {
    work: Work,
    rounds: u64,
    steals: u64,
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

/// One thread's stepper, as its [`Member`] drives it.
struct OwnBuckets<'a, M: Metric> {
    stepper: Stepper<'a, M>,
    policy: Exhaustive,
    report: Report,
    board: &'a Board<Ticket, Piece>,
    /// For the whole team, in edges.
    budget: u64,
    /// The edges that it had scanned when it last told the board, and the team's then.
    own_edges: u64,
    team_edges: u64,
    worker: &'a Worker<'a>,
    wait: Wait<'a>,
}

impl<M: Metric> OwnBuckets<'_, M> {
    fn tell_the_board(&mut self) {
        let own = self.stepper.work().edges - self.own_edges;
        if own < REPORT_EDGES {
            return;
        }
        let total = self.board.spend(own);
        self.stepper.tuner.note_others(total - self.team_edges - own);
        (self.own_edges, self.team_edges) = (self.own_edges + own, total);
        if total > self.budget {
            self.board.abandon();
        }
    }
}

impl<M: Metric> Frontier for OwnBuckets<'_, M> {
    type Ticket = Ticket;
    type Piece = Piece;

    fn level(&self) -> f64 {
        let buckets = &self.stepper.buckets;
        buckets.first().map_or(f64::INFINITY, |first| buckets.start_of(first))
    }

    fn delta(&self) -> f64 {
        self.stepper.buckets.delta()
    }

    fn enter(&mut self) -> Result<()> {
        self.stepper.buckets.first().map_or(Ok(()), |first| self.stepper.enter(first))
    }

    fn begin_round(&mut self) -> Result<bool> {
        self.stepper.begin_round(&self.policy)
    }

    fn round(&mut self) -> &mut Vec<Ticket> {
        self.stepper.round
    }

    fn scan(&mut self, tickets: &[Ticket]) -> Result<()> {
        tickets.chunks(BATCH).try_for_each(|batch| self.stepper.scan_batch(batch, &mut self.policy))
    }

    fn scan_piece(&mut self, piece: Piece) -> Result<()> {
        self.stepper.scan_piece(piece, &mut self.policy)
    }

    fn pieces(&mut self) -> &mut Vec<Piece> {
        &mut self.stepper.buffers.pieces
    }

    fn end_round(&mut self) -> Result<()> {
        self.report.rounds += 1;
        self.tell_the_board();
        let delta = self.delta();
        if self.stepper.retune(&self.policy)?.is_some() {
            self.report.catch_up(self.stepper.work(), delta);
        }
        Ok(())
    }

    fn adopt(&mut self, tickets: &[Ticket], level: f64, victims_delta: f64) -> Result<()> {
        if self.stepper.buckets.first().is_none() && victims_delta != self.delta() {
            self.report.catch_up(self.stepper.work(), self.delta());
            self.stepper.buckets.rebuild(victims_delta, level, self.stepper.table, &self.policy)?;
        }
        self.stepper.adopt(tickets, level, &self.policy)
    }

    fn pause(&mut self, anew: bool) -> Result<bool> {
        if anew {
            self.wait = self.worker.wait();
        }
        Ok(self.wait.snooze()? > PATIENCE && !self.worker.is_crowded())
    }
}
