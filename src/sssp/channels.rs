//! Meyer and Sanders's Δ-stepping, with an owner for every vertex.
//!
//! Only its owner writes a vertex's distance or keeps it in a bucket. In each phase a thread scans
//! its share of the current bucket and relaxes the light edges, those up to Δ. A relaxation of
//! another thread's vertex goes to the owner in a batch over a channel. A barrier ends the phase.
//! When the bucket stays empty everywhere, the heavy edges are relaxed and all move on together.
//!
//! Two things differ from the paper. A row is read once, so heavy requests are put aside while the
//! bucket is emptied. And a sender reads the head's distance, to drop requests that cannot win.

use std::sync::Mutex;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::buckets::Buckets;
use super::metric::Metric;
use super::scan::{BATCH, Offer, Scan, Scratch, Work, scanner};
use super::shared::accept;
use super::table::{Table, Ticket};
use super::tuner::{Tally, Tuner};
use super::{Detail, Stats, Strategy};
use crate::memory::{Grow, Word};
use crate::runtime::{Barrier, Team, Worker, into_inner, lock};
use crate::{Graph, Result};

/// Vertices are dealt out in this many blocks a thread: enough that any wavefront crosses all
/// owners, few enough that most edges of a well-numbered graph stay with one.
const BLOCKS_PER_THREAD: usize = 64;
/// A thread that keeps refilling its own bucket still meets the others after this many edges.
const PHASE_EDGES: u64 = 1 << 15;
const NO_BUCKET: u64 = u64::MAX;

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    team: &Team,
) -> Result<Stats> {
    let threads = team.size();
    let shift = graph.num_vertices().div_ceil(BLOCKS_PER_THREAD * threads).max(1).ilog2();
    let (senders, receivers) = (0..threads).map(|_| unbounded()).unzip();
    let search = Search {
        table,
        scanner: &*scanner(graph, table),
        owners: (0..=graph.num_vertices() >> shift).map(|block| (block % threads) as u16).collect(),
        shift,
        senders,
        receivers,
        barrier: Barrier::new(threads),
    };
    let totals = Mutex::new((Work::default(), 0, 0, 0.0));
    team.run(|worker| {
        let mut owner = Owner::new(&search, worker, Tuner::new::<M>(graph, delta));
        for &source in sources.iter().filter(|source| search.owner(source.vertex) == worker.id()) {
            owner.buckets.push(0.0, source)?;
        }
        owner.run()?;
        let (work, sent, phases, last_delta) = &mut *lock(&totals);
        *work += owner.scratch.work;
        *sent += owner.sent;
        (*phases, *last_delta) = (owner.phases, owner.buckets.delta());
        Ok(())
    })?;
    let (work, sent, phases, last_delta) = into_inner(totals);
    Ok(Stats::new("delta-stepping", threads, work)
        .with("strategy", Strategy::Channels.detail())
        .with("delta", Detail::Distance(delta.unwrap_or(last_delta)))
        .with("rounds", Detail::Count(phases))
        .with("requests_sent", Detail::Count(sent)))
}

struct Search<'a, M: Metric> {
    table: Table<'a, M>,
    scanner: &'a dyn Scan<M>,
    /// The owner of each block of `1 << shift` vertices.
    owners: Vec<u16>,
    shift: u32,
    senders: Vec<Sender<Vec<Offer>>>,
    receivers: Vec<Receiver<Vec<Offer>>>,
    barrier: Barrier<4>,
}

impl<M: Metric> Search<'_, M> {
    #[inline(always)]
    fn owner(&self, vertex: u32) -> usize {
        self.owners[(vertex >> self.shift) as usize].into()
    }
}

struct Owner<'a, M: Metric> {
    search: &'a Search<'a, M>,
    worker: &'a Worker<'a>,
    buckets: Buckets,
    round: Vec<Ticket>,
    scratch: Scratch,
    /// Requests for each owner, this one included: light ones at even places, heavy ones at odd.
    requests: Vec<Vec<Offer>>,
    /// Batches that were received, kept to send in.
    spare: Vec<Vec<Offer>>,
    tuner: Tuner,
    /// This thread's since the last barrier, and the team's since the last review.
    own_tally: Tally,
    team_tally: Tally,
    phases: u64,
    sent: u64,
}

const LIGHT: usize = 0;
const HEAVY: usize = 1;

impl<'a, M: Metric> Owner<'a, M> {
    fn new(search: &'a Search<'a, M>, worker: &'a Worker<'a>, tuner: Tuner) -> Self {
        Self {
            search,
            worker,
            buckets: Buckets::new(tuner.initial()),
            round: Vec::new(),
            scratch: Scratch::new(),
            requests: vec![Vec::new(); 2 * search.senders.len()],
            spare: Vec::new(),
            tuner,
            own_tally: Tally::default(),
            team_tally: Tally::default(),
            phases: 0,
            sent: 0,
        }
    }

    fn run(&mut self) -> Result<()> {
        loop {
            while self.light_phase()? {
                self.retune()?;
            }
            self.send(HEAVY)?;
            self.accept_own(HEAVY)?;
            self.meet(NO_BUCKET)?;
            self.receive()?;
            self.team_tally.buckets += self.search.senders.len() as u64;
            self.retune()?;
            match self.meet(self.buckets.first().unwrap_or(NO_BUCKET))? {
                NO_BUCKET => return Ok(()),
                next => self.buckets.advance(next)?,
            }
        }
    }

    /// Gives whether any thread may still have something in the current bucket.
    fn light_phase(&mut self) -> Result<bool> {
        self.phases += 1;
        let before = self.scratch.work;
        let mut unfinished = false;
        while !unfinished && self.buckets.take(&mut self.round) {
            self.scan_round()?;
            unfinished = self.scratch.work.since(before).edges > PHASE_EDGES;
        }
        self.own_tally.work += self.scratch.work.since(before);
        unfinished |= self.send(LIGHT)?;
        let go_on = self.meet(if unfinished { 0 } else { NO_BUCKET })? != NO_BUCKET;
        self.receive()?;
        Ok(go_on)
    }

    fn scan_round(&mut self) -> Result<()> {
        let (search, delta) = (self.search, self.buckets.delta());
        let round = std::mem::take(&mut self.round);
        for batch in round.chunks(BATCH) {
            let before = self.scratch.work;
            search.scanner.scan(batch, &mut self.scratch, &mut |offers| {
                for &offer in offers {
                    let from = search.table.keys[offer.tail as usize].get();
                    let heavy = M::float(offer.key) - M::float(from) > delta;
                    self.requests[2 * search.owner(offer.head) + usize::from(heavy)]
                        .try_push(offer)?;
                }
                Ok(())
            })?;
            self.accept_own(LIGHT)?;
            self.worker.tick(self.scratch.work.since(before).edges as usize + BATCH)?;
        }
        self.round = round;
        Ok(())
    }

    fn accept(&mut self, offers: &[Offer]) -> Result<()> {
        let table = self.search.table;
        for offers in offers.chunks(BATCH) {
            offers.iter().for_each(|offer| table.prefetch(offer.head as usize));
            self.own_tally.repeats += accept(offers, table, true, &mut self.buckets)?;
            self.worker.tick(offers.len())?;
        }
        Ok(())
    }

    fn accept_own(&mut self, class: usize) -> Result<()> {
        let place = 2 * self.worker.id() + class;
        let mut offers = std::mem::take(&mut self.requests[place]);
        self.accept(&offers)?;
        offers.clear();
        self.requests[place] = offers;
        Ok(())
    }

    /// Sends the other owners their requests, and gives whether there were any.
    fn send(&mut self, class: usize) -> Result<bool> {
        let before = self.sent;
        for (owner, sender) in self.search.senders.iter().enumerate() {
            let batch = &mut self.requests[2 * owner + class];
            if owner != self.worker.id() && !batch.is_empty() {
                self.sent += batch.len() as u64;
                let batch = std::mem::replace(batch, self.spare.pop().unwrap_or_default());
                sender.send(batch).expect("receivers outlive the search");
            }
        }
        Ok(self.sent > before)
    }

    fn receive(&mut self) -> Result<()> {
        let search = self.search;
        for mut batch in search.receivers[self.worker.id()].try_iter() {
            self.accept(&batch)?;
            if self.spare.len() < search.senders.len() {
                batch.clear();
                self.spare.push(batch);
            }
        }
        Ok(())
    }

    /// The barrier. Pools the tallies, and gives the least `bucket` that any thread named.
    fn meet(&mut self, bucket: u64) -> Result<u64> {
        let Tally { work, repeats, .. } = std::mem::take(&mut self.own_tally);
        let said = [bucket, work.scans, work.edges, repeats];
        let mut least = NO_BUCKET;
        for [bucket, scans, edges, repeats] in self.search.barrier.exchange(self.worker, said)? {
            least = least.min(bucket);
            self.team_tally.work += Work { scans, edges };
            self.team_tally.repeats += repeats;
        }
        Ok(least)
    }

    /// Every thread has the same tally, so all choose the same Δ.
    fn retune(&mut self) -> Result<()> {
        if let Some(delta) = self.tuner.review(self.buckets.delta(), &mut self.team_tally) {
            let level = self.buckets.start_of(self.buckets.current());
            let moved = self.buckets.rebuild(delta, level, self.search.table)? as u64;
            let all = self.search.barrier.exchange(self.worker, [moved, 0, 0, 0])?;
            self.tuner.charge(all.map(|[moved, ..]| moved as usize).sum());
        }
        Ok(())
    }
}
