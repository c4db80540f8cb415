//! One thread's Δ-stepping search, which can stop early and costs only what it visits.

use std::sync::atomic::AtomicU64;

use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, Worker};
use crate::sssp::buckets::Buckets;
use crate::sssp::metric::Metric;
use crate::sssp::scan::{self, BATCH, Offer, Scan, scanner};
use crate::sssp::table::{Table, Ticket};
use crate::sssp::tuner::{Tally, Tuner};
use crate::sssp::{Number, shared};
use crate::{Graph, Result};

/// Integers and floats both have 64-bit keys here, and a graph's never change from one to the other.
pub(crate) trait Kind: Metric<Word = AtomicU64> {}

impl<M: Metric<Word = AtomicU64>> Kind for M {}

/// What is kept from one search to the next.
pub(crate) struct Scratch {
    keys: Vec<u64>,
    /// For routes. It is untouched until one needs it.
    pub(super) parents: Vec<u32>,
    state: State,
}

struct State {
    /// The vertices whose keys are set, unless `all_set`.
    reached: Vec<u32>,
    all_set: bool,
    buckets: Buckets,
    round: Vec<Ticket>,
    scan: scan::Scratch,
}

impl Scratch {
    pub(super) fn new(vertices: usize) -> Result<Self> {
        let (reached, round, buckets) = (Vec::new(), Vec::new(), Buckets::new(1.0));
        let state = State { reached, all_set: true, buckets, round, scan: scan::Scratch::new() };
        Ok(Self { keys: memory::zeroed(vertices)?, parents: memory::zeroed(vertices)?, state })
    }

    pub(super) fn fits(&self, graph: &Graph) -> bool {
        self.keys.len() == graph.num_vertices()
    }

    /// Forgets the last search, and gives the new one with the parents.
    pub(super) fn start<'a, M: Kind>(
        &'a mut self,
        graph: &'a Graph<'a>,
        source: u32,
        limit: Option<Number>,
    ) -> Result<(Front<'a, M>, &'a mut [u32])> {
        let (state, unreached) = (&mut self.state, M::ceiling(None));
        if std::mem::take(&mut state.all_set) || state.reached.len() > self.keys.len() / 8 {
            self.keys.fill(unreached);
        } else {
            state.reached.iter().for_each(|&vertex| self.keys[vertex as usize] = unreached);
        }
        state.reached.clear();
        state.reached.try_push(source)?;
        self.keys[source as usize] = M::ZERO;
        let tuner = Tuner::new::<M>(graph, None);
        state.buckets.reset(tuner.initial())?;
        state.buckets.push(0.0, Ticket::new::<M>(source, M::ZERO))?;
        let table =
            Table { keys: Word::share(&mut self.keys), unreached, parents: &[], trace: None };
        let (scanner, ceiling) = (scanner(graph, table), M::ceiling(limit));
        let front = Front {
            graph,
            table,
            scanner,
            ceiling,
            state,
            tuner,
            tally: Tally::default(),
            edges: 0,
        };
        Ok((front, &mut self.parents))
    }
}

pub(super) struct Front<'a, M: Kind> {
    graph: &'a Graph<'a>,
    pub table: Table<'a, M>,
    scanner: Box<dyn Scan<M> + 'a>,
    /// The least key past the limit.
    pub ceiling: u64,
    state: &'a mut State,
    tuner: Tuner,
    tally: Tally,
    /// Scanned so far.
    pub edges: u64,
}

impl<M: Kind> Front<'_, M> {
    /// A distance below which all are final; `None` when the search is over.
    pub fn settled_below(&self) -> Option<f64> {
        // Rounding may put a distance in the bucket after its own.
        self.state.buckets.first().map(|bucket| self.state.buckets.start_of(bucket) * (1.0 - 1e-12))
    }

    pub fn key(&self, vertex: u32) -> Option<u64> {
        Some(self.table.keys[vertex as usize].get()).filter(|&key| key < self.ceiling)
    }

    /// Scans the first bucket once. `lowered` hears of every offer that is taken.
    #[inline(always)]
    pub fn step(&mut self, worker: &Worker, mut lowered: impl FnMut(Offer)) -> Result<()> {
        let State { reached, buckets, round, scan, .. } = self.state;
        let (table, ceiling, tally, before) =
            (self.table, self.ceiling, &mut self.tally, scan.work);
        let Some(first) = buckets.first() else { return Ok(()) };
        tally.buckets += u64::from(first > buckets.current());
        buckets.advance(first)?;
        buckets.take(round);
        let horizon = buckets.horizon();
        for batch in round.chunks(BATCH) {
            let edges = scan.work.edges;
            self.scanner.scan(batch, scan, &mut |offers| {
                let known = reached.len();
                reached.make_room(offers.len())?;
                reached.resize(known + offers.len(), offers.first().map_or(0, |offer| offer.head));
                let mut count = known;
                for &offer in offers.iter().filter(|offer| offer.key < ceiling) {
                    let Some(old) = table.lower(offer.head, offer.key, true) else { continue };
                    reached[count] = offer.head;
                    count += usize::from(old == table.unreached);
                    tally.repeats +=
                        u64::from((M::float(old) < horizon) & (old != table.unreached));
                    buckets.push(M::float(offer.key), Ticket::new::<M>(offer.head, offer.key))?;
                    lowered(offer);
                }
                reached.truncate(count);
                Ok(())
            })?;
            worker.tick((scan.work.edges - edges) as usize + BATCH)?;
        }
        tally.work += scan.work.since(before);
        self.edges += scan.work.since(before).edges;
        if let Some(delta) = self.tuner.review(buckets.delta(), tally) {
            let level = buckets.start_of(buckets.current());
            self.tuner.charge(buckets.rebuild(delta, level, table)?);
        }
        Ok(())
    }

    /// Searches until `targets` are settled, or everything is. With a team, it gives a search that
    /// turns out large to all the threads.
    pub fn finish(
        &mut self,
        targets: Option<&[u32]>,
        team: Option<&Team>,
        worker: &Worker,
    ) -> Result<()> {
        let unbounded = targets.is_none() && self.ceiling == self.table.unreached;
        let share =
            |team: &Team| if unbounded { 0 } else { self.graph.num_edges() / (2 * team.size()) };
        let (mut open, budget) = (targets, team.map_or(usize::MAX, share) as u64);
        while let Some(settled) = self.settled_below() {
            if let Some(open) = &mut open {
                let is_open =
                    |&target: &u32| self.key(target).is_none_or(|key| M::float(key) >= settled);
                let Some(first) = open.iter().position(is_open) else { break };
                *open = &open[first..];
            }
            match team {
                Some(team) if self.edges >= budget => return self.restart_in_parallel(team),
                _ => self.step(worker, |_| ())?,
            }
        }
        Ok(())
    }

    fn restart_in_parallel(&mut self, team: &Team) -> Result<()> {
        self.state.all_set = true;
        let table = Table { unreached: self.ceiling, ..self.table };
        team.for_each(table.keys.chunks(1 << 16), |keys, _| {
            keys.iter().for_each(|key| key.set(table.unreached));
            Ok(())
        })?;
        shared::run(self.graph, table, &table.start(&self.state.reached[..1])?, None, team)
            .map(drop)
    }

    /// The keys and vertices within the limit, nearest first.
    pub fn nearest(&self) -> Result<Vec<(u64, u32)>> {
        let mut found = Vec::new();
        let mut add =
            |vertex: u32| self.key(vertex).map_or(Ok(()), |key| found.try_push((key, vertex)));
        match self.state.all_set {
            true => (0..self.table.keys.len() as u32).try_for_each(add),
            false => self.state.reached.iter().try_for_each(|&vertex| add(vertex)),
        }?;
        found.sort_unstable();
        Ok(found)
    }
}
