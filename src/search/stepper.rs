//! One thread's Δ-stepping, a round at a time.
//!
//! A round takes the tickets of the current bucket and scans them. Each offer that lowers its head
//! files a new ticket, perhaps in the same bucket. Between rounds, the tuner may change Δ.
//!
//! A search on one thread calls [`Stepper::step`] until it has what it wants. A parallel one calls
//! the parts of a step itself, to share out rounds and to choose when to enter the next bucket.
//!
//! Unlike the textbook algorithm, light and heavy edges are relaxed together: reading a row twice
//! costs more than the few early relaxations do. A vertex that a negative edge takes back to an
//! earlier bucket joins the current one.

use super::buckets::Buckets;
use super::scan::{Chain, Sink};
use super::trace::Stage;
use super::tuner::Tuner;
use super::{BATCH, CycleWatch, Offer, Piece, Policy, Scan, ScanBuffers, Table, Tally, Ticket};
use super::{Work, scanner};
use crate::distance::Metric;
use crate::memory::prefetch_for_write;
use crate::runtime::Worker;
use crate::{Graph, Result};

/// A round this small is probably walking along paths.
const CHAINS: usize = 4;
/// What a batch costs beside its edges.
const TICKS_PER_BATCH: usize = 16;

/// What a stepper allocates. It can serve one search after another.
pub(crate) struct StepperMemory {
    buckets: Buckets,
    round: Vec<Ticket>,
    buffers: ScanBuffers,
}

impl StepperMemory {
    pub fn new() -> Self {
        Self { buckets: Buckets::new(), round: Vec::new(), buffers: ScanBuffers::new() }
    }
}

/// Between steps, each vertex that it has lowered and that is unscanned at its present key has a
/// ticket in `buckets`, unless the caller has taken that away.
pub(crate) struct Stepper<'a, M: Metric> {
    pub table: Table<'a, M>,
    pub buckets: &'a mut Buckets,
    /// The tickets that the round in progress took from the current bucket.
    pub round: &'a mut Vec<Ticket>,
    pub buffers: &'a mut ScanBuffers,
    pub tuner: Tuner,
    /// What has happened since the tuner last judged Δ.
    pub tally: Tally,
    scanner: Box<dyn Scan<M> + 'a>,
    /// Idle unless weights may be negative.
    cycle_watch: CycleWatch<'a>,
    worker: &'a Worker<'a>,
}

impl<'a, M: Metric> Stepper<'a, M> {
    /// A stepper with no tickets. Without `delta`, it tunes its own.
    pub fn new(
        graph: &'a Graph<'a>,
        table: Table<'a, M>,
        delta: Option<f64>,
        memory: &'a mut StepperMemory,
        worker: &'a Worker<'a>,
    ) -> Result<Self> {
        let StepperMemory { buckets, round, buffers } = memory;
        let tuner = Tuner::new::<M>(graph, delta);
        buckets.reset(tuner.initial())?;
        buffers.work = Work::default();
        Ok(Self {
            table,
            buckets,
            round,
            buffers,
            tuner,
            tally: Tally::default(),
            scanner: scanner(graph, table),
            cycle_watch: CycleWatch::new(graph, table.parents),
            worker,
        })
    }

    /// Files tickets from elsewhere, of which none is nearer than `level`.
    pub fn adopt(&mut self, tickets: &[Ticket], level: f64, policy: &impl Policy) -> Result<()> {
        self.buckets.adopt(tickets, level, self.table, policy)
    }

    /// All that it has scanned.
    pub fn work(&self) -> Work {
        self.buffers.work
    }

    /// Runs one round of the first bucket that has tickets, if there is one.
    #[inline(always)]
    pub fn step(&mut self, policy: &mut impl Policy) -> Result<()> {
        let Some(first) = self.buckets.first() else { return Ok(()) };
        self.enter(first)?;
        self.begin_round(policy)?;
        self.follow_chains_aloud(policy)?;
        self.scan_round(policy)?;
        self.retune(policy).map(drop)
    }

    /// Makes `bucket` current. No earlier one may have tickets.
    #[inline]
    pub fn enter(&mut self, bucket: u64) -> Result<()> {
        self.tally.buckets += u64::from(bucket > self.buckets.current());
        self.buckets.advance(bucket)
    }

    /// Moves the current bucket's tickets to `round`, and gives whether there were any.
    #[inline]
    pub fn begin_round<P: Policy>(&mut self, policy: &P) -> Result<bool> {
        if !self.buckets.take(self.round) {
            return Ok(false);
        }
        if P::FOLLOWS_CHAINS && !M::IS_SIGNED && self.round.len() <= CHAINS {
            let horizon = self.buckets.horizon();
            let mut work = Work::default();
            for ticket in self.round.iter_mut() {
                let vertices = policy.chain_vertices(ticket.vertex);
                let chain = Chain { horizon, vertices, only_writer: policy.is_only_writer() };
                *ticket = self.scanner.follow(*ticket, &chain, &mut work)?;
            }
            self.buffers.work += work;
            self.count(work)?;
        }
        Ok(true)
    }

    #[inline(always)]
    fn follow_chains_aloud<P: Policy>(&mut self, policy: &mut P) -> Result<()> {
        if !P::HEARS_OF_CHAINS || self.round.len() > CHAINS {
            return Ok(());
        }
        let horizon = self.buckets.horizon().min(policy.chain_limit());
        let chain = Chain { horizon, vertices: 0..u32::MAX, only_writer: true };
        let before = self.work();
        let tell =
            &mut |offers: &[Offer]| offers.iter().try_for_each(|&it| policy.lowered(it, true));
        for ticket in self.round.iter_mut() {
            *ticket = self.scanner.follow_and_tell(*ticket, &chain, self.buffers, tell)?;
        }
        let work = self.work().since(before);
        self.tally.work += work;
        self.worker.tick(work.edges as usize)
    }

    #[inline]
    pub fn scan_round(&mut self, policy: &mut impl Policy) -> Result<()> {
        let round = std::mem::take(self.round);
        let outcome = round.chunks(BATCH).try_for_each(|batch| self.scan_batch(batch, policy));
        *self.round = round;
        outcome
    }

    /// Scans up to [`BATCH`] tickets, and accepts their offers.
    #[inline]
    pub fn scan_batch(&mut self, tickets: &[Ticket], policy: &mut impl Policy) -> Result<()> {
        self.relax(policy, |scanner, buffers, sink| scanner.scan(tickets, buffers, sink))
    }

    pub fn scan_piece(&mut self, piece: Piece, policy: &mut impl Policy) -> Result<()> {
        self.relax(policy, |scanner, buffers, sink| scanner.scan_piece(piece, buffers, sink))
    }

    /// Scans up to [`BATCH`] tickets, for a caller that decides who accepts each offer.
    pub fn collect_offers(&mut self, tickets: &[Ticket], sink: &mut Sink) -> Result<()> {
        let before = self.work();
        self.scanner.scan(tickets, self.buffers, sink)?;
        self.count(self.work().since(before))
    }

    /// Lowers the heads of `offers` where they still can be, and files a ticket for each.
    pub fn accept(&mut self, offers: &[Offer], policy: &mut impl Policy) -> Result<()> {
        self.tally.repeats += accept(offers, self.table, self.buckets, policy)?;
        Ok(())
    }

    #[inline(always)]
    fn relax(
        &mut self,
        policy: &mut impl Policy,
        scan: impl FnOnce(&dyn Scan<M>, &mut ScanBuffers, &mut Sink) -> Result<()>,
    ) -> Result<()> {
        let before = self.work();
        let mut last_head = None;
        scan(&*self.scanner, self.buffers, &mut |offers| {
            last_head = offers.last().map(|offer| offer.head).or(last_head);
            self.tally.repeats += accept(offers, self.table, self.buckets, policy)?;
            Ok(())
        })?;
        let work = self.work().since(before);
        if let Some(vertex) = last_head.filter(|_| M::IS_SIGNED) {
            self.cycle_watch.review(vertex, work.edges, self.worker)?;
        }
        self.count(work)
    }

    #[inline(always)]
    fn count(&mut self, work: Work) -> Result<()> {
        self.tally.work += work;
        self.worker.tick(work.edges as usize + TICKS_PER_BATCH)
    }

    /// Lets the tuner judge `tally`. If Δ changes, gives how many tickets were filed again.
    #[inline]
    pub fn retune(&mut self, policy: &impl Policy) -> Result<Option<usize>> {
        let Some(delta) = self.tuner.review(self.buckets.delta(), &mut self.tally) else {
            return Ok(None);
        };
        let level = self.buckets.start_of(self.buckets.current());
        let moved = self.buckets.rebuild(delta, level, self.table, policy)?;
        self.tuner.charge(moved);
        Ok(Some(moved))
    }
}

/// Gives how many of the heads that it lowered were in the current bucket or an earlier one.
#[inline(always)]
fn accept<M: Metric>(
    offers: &[Offer],
    table: Table<M>,
    buckets: &mut Buckets,
    policy: &mut impl Policy,
) -> Result<u64> {
    let only_writer = policy.is_only_writer();
    if !only_writer {
        offers.iter().for_each(|offer| prefetch_for_write(&table.keys[offer.head as usize]));
    }
    let stage = Stage { number: buckets.current(), delta: buckets.delta() };
    let horizon = buckets.horizon();
    let mut repeats = 0;
    for &offer @ Offer { key, head, .. } in offers {
        if policy.admits(offer)
            && let Some(old) = table.lower(head, key, only_writer)
        {
            let is_new = old == table.unreached;
            table.note(offer, stage);
            policy.lowered(offer, is_new)?;
            repeats += u64::from((M::float(old) < horizon) & !is_new);
            if policy.leads_on(key) {
                buckets.push(policy.priority(head, M::float(key)), Ticket::new::<M>(head, key))?;
            }
        }
    }
    Ok(repeats)
}
