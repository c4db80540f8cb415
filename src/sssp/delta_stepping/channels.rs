//! Meyer and Sanders's Δ-stepping, with an owner for every vertex.
//!
//! Only its owner writes a vertex's distance or keeps it in a bucket. In each phase a thread scans
//! its share of the current bucket and relaxes the light edges, those up to Δ. A relaxation of
//! another thread's vertex goes to the owner in a batch over a channel. A barrier ends the phase.
//! When the bucket stays empty everywhere, the heavy edges are relaxed and all move on together.
//!
//! Two things differ from the paper. A row is read once, so heavy requests are put aside while the
//! bucket is emptied. And a sender reads the head's distance, to drop requests that cannot win.

use std::ops::Range;

use crossbeam_channel::{Receiver, Sender, unbounded};

use crate::distance::Metric;
use crate::memory::{Grow, Word};
use crate::runtime::{Barrier, Team, Worker};
use crate::search::{
    BATCH, Detail, Offer, Policy, Stats, Stepper, StepperMemory, Table, Tally, Ticket, Work,
};
use crate::sssp::Strategy;
use crate::{Graph, Result};

/// Vertices are dealt out in this many blocks a thread: enough that any wavefront crosses all
/// owners, few enough that most edges of a well-numbered graph stay with one.
const BLOCKS_PER_THREAD: usize = 64;
/// A thread that keeps refilling its own bucket still meets the others after this many edges.
const PHASE_EDGES: u64 = 1 << 15;
const NO_BUCKET: u64 = u64::MAX;

pub(crate) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    delta: Option<f64>,
    team: &Team,
) -> Result<Stats> {
    let threads = team.size();
    let shift = graph.num_vertices().div_ceil(BLOCKS_PER_THREAD * threads).max(1).ilog2();
    let (senders, receivers) = (0..threads).map(|_| unbounded()).unzip();
    let network = Network {
        owners: (0..=graph.num_vertices() >> shift).map(|block| (block % threads) as u16).collect(),
        shift,
        senders,
        receivers,
        barrier: Barrier::new(threads),
    };
    let reports = team.gather(|worker| {
        let mut memory = StepperMemory::new();
        let stepper = Stepper::new(graph, table, delta, &mut memory, worker)?;
        for &source in sources.iter().filter(|source| network.owner(source.vertex) == worker.id()) {
            stepper.buckets.push(0.0, source)?;
        }
        let mut owner = Owner::new(&network, worker, stepper);
        owner.run()?;
        let Owner { stepper, phases, sent, .. } = owner;
        Ok(Report { work: stepper.work(), sent, phases, last_delta: stepper.buckets.delta() })
    })?;
    // The threads go through the same phases and the same Δ.
    let Report { phases, last_delta, .. } = reports[0];
    Ok(Stats::new("delta-stepping", threads, reports.iter().map(|report| report.work).sum())
        .with("strategy", Strategy::Channels.detail())
        .with("delta", Detail::Distance(delta.unwrap_or(last_delta)))
        .with("rounds", Detail::Count(phases))
        .with("requests_sent", Detail::Count(reports.iter().map(|report| report.sent).sum())))
}

/// What one thread did.
struct Report {
    work: Work,
    sent: u64,
    phases: u64,
    last_delta: f64,
}

/// What the threads share.
struct Network {
    /// The owner of each block of `1 << shift` vertices.
    owners: Vec<u16>,
    shift: u32,
    /// A channel to each owner. All that is sent before a barrier is received after it.
    senders: Vec<Sender<Vec<Offer>>>,
    receivers: Vec<Receiver<Vec<Offer>>>,
    /// Carries a bucket, and a tally's scans, edges and repeats.
    barrier: Barrier<4>,
}

impl Network {
    #[inline(always)]
    fn owner(&self, vertex: u32) -> usize {
        self.owners[(vertex >> self.shift) as usize].into()
    }
}

/// Follows a chain as far as the end of its block, all of which has one owner.
struct OwnBlock {
    shift: u32,
}

impl Policy for OwnBlock {
    const FOLLOWS_CHAINS: bool = true;

    fn chain_vertices(&self, start: u32) -> Range<u32> {
        let first = start >> self.shift << self.shift;
        first..first + (1 << self.shift)
    }
}

/// One thread.
struct Owner<'a, M: Metric> {
    network: &'a Network,
    worker: &'a Worker<'a>,
    /// Its buckets hold only this owner's vertices, and its tally is since the last barrier.
    stepper: Stepper<'a, M>,
    /// Requests for each owner, this one included: light ones at even places, heavy ones at odd.
    requests: Vec<Vec<Offer>>,
    /// Batches that were received, kept to send in.
    spare: Vec<Vec<Offer>>,
    /// The team's since the last review: the same on every thread.
    team_tally: Tally,
    phases: u64,
    sent: u64,
}

const LIGHT: usize = 0;
const HEAVY: usize = 1;

impl<'a, M: Metric> Owner<'a, M> {
    fn new(network: &'a Network, worker: &'a Worker<'a>, stepper: Stepper<'a, M>) -> Self {
        Self {
            network,
            worker,
            stepper,
            requests: vec![Vec::new(); 2 * network.senders.len()],
            spare: Vec::new(),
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
            self.team_tally.buckets += self.network.senders.len() as u64;
            self.retune()?;
            match self.meet(self.stepper.buckets.first().unwrap_or(NO_BUCKET))? {
                NO_BUCKET => return Ok(()),
                next => self.stepper.buckets.advance(next)?,
            }
        }
    }

    /// Gives whether any thread may still have something in the current bucket.
    fn light_phase(&mut self) -> Result<bool> {
        self.phases += 1;
        let before = self.stepper.work();
        let mut unfinished = false;
        while !unfinished && self.stepper.begin_round(&OwnBlock { shift: self.network.shift })? {
            self.scan_round()?;
            unfinished = self.stepper.work().since(before).edges > PHASE_EDGES;
        }
        unfinished |= self.send(LIGHT)?;
        let go_on = self.meet(if unfinished { 0 } else { NO_BUCKET })? != NO_BUCKET;
        self.receive()?;
        Ok(go_on)
    }

    fn scan_round(&mut self) -> Result<()> {
        let table = self.stepper.table;
        let delta = self.stepper.buckets.delta();
        let round = std::mem::take(self.stepper.round);
        for batch in round.chunks(BATCH) {
            self.stepper.collect_offers(batch, &mut |offers| {
                for &offer in offers {
                    let from = table.keys[offer.tail as usize].get();
                    let heavy = M::float(offer.key) - M::float(from) > delta;
                    let place = 2 * self.network.owner(offer.head) + usize::from(heavy);
                    self.requests[place].try_push(offer)?;
                }
                Ok(())
            })?;
            self.accept_own(LIGHT)?;
        }
        *self.stepper.round = round;
        Ok(())
    }

    fn accept(&mut self, offers: &[Offer]) -> Result<()> {
        for offers in offers.chunks(BATCH) {
            offers.iter().for_each(|offer| self.stepper.table.prefetch(offer.head as usize));
            self.stepper.accept(offers, &mut OwnBlock { shift: self.network.shift })?;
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
        for (owner, sender) in self.network.senders.iter().enumerate() {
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
        for mut batch in self.network.receivers[self.worker.id()].try_iter() {
            self.accept(&batch)?;
            if self.spare.len() < self.network.senders.len() {
                batch.clear();
                self.spare.push(batch);
            }
        }
        Ok(())
    }

    /// The barrier. Pools the tallies, and gives the least `bucket` that any thread named.
    fn meet(&mut self, bucket: u64) -> Result<u64> {
        let Tally { work, repeats, .. } = std::mem::take(&mut self.stepper.tally);
        let said = [bucket, work.scans, work.edges, repeats];
        let mut least = NO_BUCKET;
        for [bucket, scans, edges, repeats] in self.network.barrier.exchange(self.worker, said)? {
            least = least.min(bucket);
            self.team_tally.work += Work { scans, edges };
            self.team_tally.repeats += repeats;
        }
        Ok(least)
    }

    /// Every thread has the same tally, so all choose the same Δ.
    fn retune(&mut self) -> Result<()> {
        let own_tally = std::mem::replace(&mut self.stepper.tally, self.team_tally);
        let moved = self.stepper.retune(&OwnBlock { shift: self.network.shift })?;
        self.team_tally = std::mem::replace(&mut self.stepper.tally, own_tally);
        if let Some(moved) = moved {
            let all = self.network.barrier.exchange(self.worker, [moved as u64, 0, 0, 0])?;
            self.stepper.tuner.charge(all.map(|[moved, ..]| moved as usize).sum());
        }
        Ok(())
    }
}
