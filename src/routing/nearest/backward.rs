//! One search from all the targets on the reverse graph, in which a vertex keeps its k best labels.
//!
//! Each vertex has an owner. In a round the threads scan their labels within Δ of the nearest,
//! meet, and then accept what was offered to their own vertices. The k best of a set do not depend
//! on the order in which they come, so every round ends the same on any number of threads.

use std::sync::Mutex;
use std::sync::atomic::AtomicU32;

use crossbeam_utils::CachePadded;

use super::labels::{Labels, OwnedLabels, SCANNED};
use super::result::{Label, Nearest, Places};
use crate::distance::{DistanceType, WideMetric};
use crate::graph::{Index, Rows, Weight, vertex_entry, with_rows};
use crate::memory::{Grow, Word, prefetch};
use crate::routing::router::Router;
use crate::runtime::{Barrier, Team, Worker, lock};
use crate::search::Tuner;
use crate::search::radix_heap::{Entry, RadixHeap};
use crate::select::{BLOCK, passing};
use crate::sssp::EDGES_PER_THREAD;
use crate::{Error, Graph, Result, Runtime};

/// Vertices are dealt out in this many blocks a thread.
const BLOCKS_PER_THREAD: usize = 16;
/// Labels in a round beyond which a wider one gains nothing.
const FULL_ROUND: u64 = 4096;
const AHEAD: usize = 8;

pub(super) fn run<M: WideMetric, T: DistanceType>(
    router: &Router,
    sources: &[u32],
    places: Places,
    found: &mut Nearest<T>,
    runtime: &Runtime,
) -> Result<()> {
    let graph = &router.graph;
    let k = found.k().min(places.vertices.len()).max(1);
    let reverse = router.cache.incoming.current_reverse(graph, runtime)?;
    let team = runtime.fastest_team(graph.num_edges().saturating_mul(k) / EDGES_PER_THREAD);
    let mut owned = OwnedLabels::empty(graph.num_vertices(), k, M::ceiling(router.limit), &team)?;
    let labels = owned.share();
    spread::<M>(&reverse.view()?, places, labels, &team)?;
    team.for_each(sources.chunks(1 << 12).zip(found.rows(1 << 12)), |(sources, mut rows), _| {
        let mut sources = sources.iter().enumerate();
        sources.try_for_each(|(row, &source)| rows.write::<M>(row, labels.of(source)))
    })
}

#[derive(Clone, Copy)]
struct Offer {
    label: Label,
    vertex: u32,
}

/// What the threads share.
struct Network<'a> {
    labels: Labels<'a>,
    /// The [`coarse`] key of each vertex's last label. These fit a cache, where the labels do not.
    bounds: &'a [AtomicU32],
    /// The owner of each block of `1 << shift` vertices.
    owners: Vec<u16>,
    shift: u32,
    /// Offers for each owner. They are added between two barriers, and taken after the second.
    inboxes: Vec<CachePadded<Mutex<Vec<Offer>>>>,
    /// Carries a thread's nearest key, and its labels scanned and wasted in the last round.
    barrier: Barrier<3>,
}

impl Network<'_> {
    #[inline(always)]
    fn owner(&self, vertex: u32) -> usize {
        self.owners[(vertex >> self.shift) as usize].into()
    }
}

/// A key in 32 bits. Keys keep their order, but near ones may become equal.
#[inline(always)]
fn coarse<M: WideMetric>(key: u64) -> u64 {
    if M::IS_FLOAT { key >> 32 } else { key.min(u32::MAX.into()) }
}

fn spread<M: WideMetric>(
    reverse: &Graph,
    places: Places,
    labels: Labels,
    team: &Team,
) -> Result<()> {
    let threads = team.size();
    let vertices = reverse.num_vertices();
    let shift = vertices.div_ceil(BLOCKS_PER_THREAD * threads).max(1).ilog2();
    let mut bounds = team.tabulate(vertices, |_| coarse::<M>(labels.ceiling) as u32)?;
    let network = Network {
        labels,
        bounds: Word::share(&mut bounds),
        owners: (0..=vertices >> shift).map(|block| (block % threads) as u16).collect(),
        shift,
        inboxes: (0..threads).map(|_| CachePadded::default()).collect(),
        barrier: Barrier::new(threads),
    };
    team.run(|worker| {
        let heap = RadixHeap::new();
        let due = Vec::new();
        let outboxes = vec![Vec::new(); threads];
        let mut owner = Owner { network: &network, worker, heap, due, outboxes, wasted: 0 };
        for (&vertex, &position) in places.vertices.iter().zip(places.positions) {
            if vertex as usize >= vertices || position >= SCANNED {
                return Err(Error::misfit());
            } else if network.owner(vertex) == worker.id() {
                owner.accept::<M>(&[Offer { label: Label { key: M::ZERO, position }, vertex }])?;
            }
        }
        owner.run::<M>(reverse)
    })
}

/// One thread.
struct Owner<'a> {
    network: &'a Network<'a>,
    worker: &'a Worker<'a>,
    /// An entry for each of its labels that is not scanned, and stale ones.
    heap: RadixHeap,
    /// The labels of this round.
    due: Vec<Offer>,
    outboxes: Vec<Vec<Offer>>,
    /// Labels that were pushed out after they had been scanned, in this round.
    wasted: u64,
}

impl Owner<'_> {
    fn run<M: WideMetric>(&mut self, reverse: &Graph) -> Result<()> {
        let id = self.worker.id();
        let mut delta = Tuner::new::<M>(reverse, None).initial();
        loop {
            let said =
                [self.nearest_key()?, self.due.len() as u64, std::mem::take(&mut self.wasted)];
            let mut nearest = u64::MAX;
            let mut scanned = 0;
            let mut wasted = 0;
            for [key, their_scanned, their_wasted] in
                self.network.barrier.exchange(self.worker, said)?
            {
                (nearest, scanned, wasted) =
                    (nearest.min(key), scanned + their_scanned, wasted + their_wasted);
            }
            if nearest == u64::MAX {
                return Ok(());
            }
            if 8 * wasted > scanned {
                delta = (delta / 4.0).max(f64::from_bits(1));
            } else if scanned < FULL_ROUND && 32 * wasted <= scanned {
                delta = (delta * 1.25).min(f64::MAX / 2.0);
            }
            let last = if M::IS_FLOAT {
                M::extend(nearest, delta)
            } else {
                M::extend(nearest, delta as i64)
            };
            self.take_due(last)?;
            with_rows!(reverse, |rows| self.scan::<_, _, M>(rows))?;
            for (inbox, offers) in self.network.inboxes.iter().zip(&mut self.outboxes) {
                if !offers.is_empty() {
                    lock(inbox).try_extend(offers)?;
                    offers.clear();
                }
            }
            self.network.barrier.exchange(self.worker, [0; 3]).map(drop)?;
            let mut inbox = lock(&self.network.inboxes[id]);
            self.accept::<M>(&inbox)?;
            inbox.clear();
        }
    }

    /// Of its labels that are not scanned. Stale entries depend on timing, so they must not count.
    fn nearest_key(&mut self) -> Result<u64> {
        let labels = self.network.labels;
        while let Some(Entry { key, vertex }) = self.heap.pop(|_| ())? {
            let is_due = |cell: usize| {
                labels.keys[cell].get() == key && labels.positions[cell].get() < SCANNED.into()
            };
            if labels.cells(vertex).any(is_due) {
                return self.heap.push(key, vertex).map(|()| key);
            }
        }
        Ok(u64::MAX)
    }

    fn take_due(&mut self, last_key: u64) -> Result<()> {
        let labels = self.network.labels;
        self.due.clear();
        while let Some(Entry { key, vertex }) =
            self.heap.pop(|soon| labels.prefetch(soon as usize))?
        {
            if key > last_key {
                return self.heap.push(key, vertex);
            }
            for cell in labels.cells(vertex) {
                let position = labels.positions[cell].get();
                if labels.keys[cell].get() == key && position < SCANNED.into() {
                    labels.positions[cell].set(position | u64::from(SCANNED));
                    self.due.try_push(Offer { label: labels.get(cell), vertex })?;
                }
            }
            self.worker.tick(8)?;
        }
        Ok(())
    }

    /// No label changes meanwhile, so offers that cannot win are dropped here.
    fn scan<I: Index, W: Weight, M: WideMetric>(&mut self, rows: Rows<I, W>) -> Result<()> {
        let network = self.network;
        let labels = self.network.labels;
        let later = |at: usize| self.due.get(at).map_or(0, |due| due.vertex as usize);
        for (at, &Offer { label, vertex }) in self.due.iter().enumerate() {
            rows.indptr.prefetch(later(at + 3 * AHEAD));
            rows.prefetch_edge(rows.indptr.span(later(at + 2 * AHEAD))?.start);
            rows.heads_of(later(at + AHEAD))?
                .iter()
                .take(8)
                .for_each(|head| prefetch(network.bounds, head.index()));
            let (heads, weights) = rows.slice(rows.indptr.span(vertex as usize)?)?;
            self.worker.tick(heads.len() + 4)?;
            for (heads, weights) in heads.chunks(BLOCK).zip(weights.chunks(BLOCK)) {
                let mut evidence = 0;
                let hopeful = passing(heads.iter().zip(weights).map(|(head, &weight)| {
                    let key = M::extend(label.key, weight);
                    evidence |= M::evidence(label.key, weight, key);
                    network.bounds.get(head.index()).is_none_or(|it| coarse::<M>(key) <= it.get())
                }));
                M::check(evidence)?;
                hopeful.clone().for_each(|at| labels.prefetch(heads[at].index()));
                for at in hopeful {
                    let key = M::extend(label.key, weights[at]);
                    let offer =
                        Offer { label: Label { key, ..label }, vertex: heads[at].index() as u32 };
                    vertex_entry(network.bounds, heads[at].index())?;
                    if labels.rival(offer.vertex, offer.label).is_some() {
                        self.outboxes[network.owner(offer.vertex)].try_push(offer)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn accept<M: WideMetric>(&mut self, offers: &[Offer]) -> Result<()> {
        let labels = self.network.labels;
        for (at, offer) in offers.iter().enumerate() {
            labels.prefetch(offers.get(at + 2 * AHEAD).map_or(0, |later| later.vertex as usize));
            if let Some(was_scanned) = labels.insert(offer.vertex, offer.label) {
                self.wasted += u64::from(was_scanned);
                let bound = coarse::<M>(labels.last_key(offer.vertex));
                self.network.bounds[offer.vertex as usize].set(bound);
                self.heap.push(offer.label.key, offer.vertex)?;
            }
            self.worker.tick(4)?;
        }
        Ok(())
    }
}
