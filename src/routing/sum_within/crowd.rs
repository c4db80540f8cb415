//! Where most vertices are sources, those that lie close together see nearly the same
//! neighbourhood. So a crowd of them shares one search, with a lane of a vector for each (after
//! Yanagisawa). A vertex waits under the least of its lanes that have fallen, so one scan serves
//! many lanes.

use std::hint::black_box;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::Decay;
use super::recorded::{CROWD, Entry, Recorder};
use crate::distance::Number;
use crate::graph::{Index, Rows, Weight, vertex_entry, with_heads, with_rows};
use crate::memory::{self, Grow, Word};
use crate::routing::Router;
use crate::runtime::{Spares, Worker, spans};
use crate::search::radix_heap::RadixHeap;
use crate::vectors::widest;
use crate::{Error, Graph, Result, Runtime};

/// How many vertices around its first member a crowd is gathered from.
const GATHERED_FROM: usize = 4 * CROWD;
const NOT_WAITING: u32 = u32::MAX;

/// The upper half of a distance, which orders like it and stands for no more than it.
#[inline(always)]
fn key_of(distance: f64) -> u32 {
    (distance.to_bits() >> 32) as u32
}

/// Parts `sources` into crowds. One that is not full repeats its first member. Which sources go
/// together depends on timing, and no sum depends on that.
pub(crate) fn crowds(graph: &Graph, sources: &[u32], runtime: &Runtime) -> Result<Vec<u32>> {
    graph.check_vertices("source", sources)?;
    let team = runtime.streaming_team(16 * sources.len());
    let mut is_free = memory::zeroed::<u32>(graph.num_vertices())?;
    let is_free = AtomicU32::share(&mut is_free);
    team.for_each(sources.chunks(1 << 14), |sources, _| {
        sources.iter().try_for_each(|&at| vertex_entry(is_free, at as usize).map(|it| it.set(1)))
    })?;
    let claim = |vertex: u32| {
        is_free.get(vertex as usize).is_some_and(|it| it.get() == 1 && it.swap(0, Relaxed) == 1)
    };
    let pieces = team.map(spans(sources.len(), 1 << 12), |span, _| {
        let mut members = Vec::new();
        let mut around = Vec::with_capacity(GATHERED_FROM);
        for &first in sources[span].iter().filter(|&&source| claim(source)) {
            let full = members.len() + CROWD;
            members.make_room(CROWD)?;
            members.push(first);
            around.clear();
            around.push(first);
            let mut next = 0;
            while let Some(&tail) = around.get(next).filter(|_| members.len() < full) {
                with_heads!(graph, |rows| {
                    for head in rows.heads_of(tail as usize)?.iter().take(GATHERED_FROM) {
                        let head = head.index() as u32;
                        if around.len() < GATHERED_FROM && !around.contains(&head) {
                            around.push(head);
                            members.extend((members.len() < full && claim(head)).then_some(head));
                        }
                    }
                });
                next += 1;
            }
            members.resize(full, first);
        }
        Ok(members)
    })?;
    team.concatenate(pieces)
}

impl Router<'_> {
    /// As [`Self::sum_within`], for sources in the order that [`crowds`] gives. Integer distances
    /// are exact only below 2^53, so the limit must be.
    pub(crate) fn sum_within_crowds(
        &self,
        sources: &[u32],
        left_out: &[u32],
        amounts: &[f64],
        decay: Decay,
        recorder: Option<&Recorder>,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        self.refuse_negative()?;
        if amounts.len() != self.graph.num_vertices() {
            return Err(Error::misfit());
        }
        let limit = self.limit.map_or(f64::MAX, Number::float_at_most).min(f64::MAX);
        let mut sums = memory::zeroed(sources.len())?;
        let turns = sums.chunks_mut(CROWD).zip(spans(sources.len(), CROWD));
        let make = || Search::new(amounts.len(), limit);
        let team = runtime.fastest_team(sources.len() / 256);
        team.for_each_with(turns, &Spares::default(), make, |(sums, span), search, worker| {
            with_rows!(self.graph, |rows| search.run(rows, &sources[span.clone()], worker))?;
            let found =
                search.finish(left_out.get(span.clone()).unwrap_or_default(), amounts, decay);
            sums.copy_from_slice(&found[..sums.len()]);
            if let Some(recorder) = recorder {
                recorder.keep(span.start / CROWD, search.reached.len(), || search.entries());
            }
            search.clear();
            Ok(())
        })?;
        Ok(sums)
    }
}

/// A vertex that some lane has reached.
#[derive(Clone, Copy)]
struct Place {
    /// `beyond` for a lane that has not.
    distances: [f64; CROWD],
    /// The key under which it is in the heap.
    waits_at: u32,
}

struct Search {
    /// For each vertex, one more than its position in `places`; or zero.
    slots: Vec<u32>,
    places: Vec<Place>,
    reached: Vec<u32>,
    heap: RadixHeap,
    /// The least distance past the limit.
    beyond: f64,
}

impl Search {
    fn new(vertices: usize, limit: f64) -> Result<Self> {
        let slots = memory::zeroed(vertices)?;
        let heap = RadixHeap::new();
        let beyond = limit.next_up();
        Ok(Self { slots, places: Vec::new(), reached: Vec::new(), heap, beyond })
    }

    #[inline(always)]
    fn place(&mut self, vertex: usize) -> Result<&mut Place> {
        if *vertex_entry(&self.slots, vertex)? == 0 {
            self.places
                .try_push(Place { distances: [self.beyond; CROWD], waits_at: NOT_WAITING })?;
            self.reached.try_push(vertex as u32)?;
            self.slots[vertex] = self.places.len() as u32;
        }
        Ok(&mut self.places[self.slots[vertex] as usize - 1])
    }

    fn run<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        sources: &[u32],
        worker: &Worker,
    ) -> Result<()> {
        self.heap.restart();
        for (lane, &source) in sources.iter().enumerate() {
            let place = self.place(source as usize)?;
            (place.distances[lane], place.waits_at) = (0.0, 0);
            self.heap.push(0, source)?;
        }
        widest(
            #[inline(always)]
            || {
                while let Some(entry) = self.heap.pop(|_| ())? {
                    let place = self.place(entry.vertex as usize)?;
                    if u64::from(place.waits_at) != entry.key {
                        continue;
                    }
                    place.waits_at = NOT_WAITING;
                    let distances = place.distances;
                    let edges = rows.edges(entry.vertex as usize)?;
                    worker.tick(4 * edges.len() + 4)?;
                    for (head, weight) in edges {
                        if weight.float() < 0.0 {
                            return Err(Error::NegativeWeight);
                        }
                        // No lane that has fallen since the last scan is nearer than the key.
                        if f64::from_bits(entry.key << 32) + weight.float() < self.beyond {
                            self.relax(head, &distances, weight.float())?;
                        }
                    }
                }
                Ok(())
            },
        )
    }

    #[inline(always)]
    fn relax(&mut self, head: usize, from: &[f64; CROWD], weight: f64) -> Result<()> {
        let place = self.place(head)?;
        let mut key = NOT_WAITING;
        // A length that the compiler cannot see keeps this a loop, which it vectorises better.
        for (old, from) in place.distances[..black_box(CROWD)].iter_mut().zip(from) {
            let offer = from + weight;
            key = key.min(if offer < *old { key_of(offer) } else { NOT_WAITING });
            *old = old.min(offer);
        }
        if key < place.waits_at {
            place.waits_at = key;
            self.heap.push(key.into(), head as u32)?;
        }
        Ok(())
    }

    /// Gives each lane's sum.
    fn finish(&mut self, left_out: &[u32], amounts: &[f64], decay: Decay) -> [f64; CROWD] {
        for (lane, &vertex) in left_out.iter().enumerate() {
            if let Some(&slot @ 1..) = self.slots.get(vertex as usize) {
                self.places[slot as usize - 1].distances[lane] = self.beyond;
            }
        }
        // In this order, a lane's sum does not depend on the others.
        self.reached.sort_unstable();
        match decay {
            Decay::None => self.add_up(amounts, |_| 1.0),
            Decay::Linear(reach) => self.add_up(amounts, |at| Decay::Linear(reach).share(at)),
            Decay::Exponential(_) => self.add_up(amounts, |at| decay.share(at)),
        }
    }

    fn entries(&self) -> Result<Vec<Entry>> {
        let mut entries = memory::with_capacity(self.reached.len())?;
        widest(
            #[inline(always)]
            || {
                for &vertex in &self.reached {
                    let place = &self.places[self.slots[vertex as usize] as usize - 1];
                    let bit = |lane: usize| u32::from(place.distances[lane] < self.beyond) << lane;
                    entries.push(Entry { vertex, lanes: (0..CROWD).map(bit).sum() });
                }
            },
        );
        Ok(entries)
    }

    fn clear(&mut self) {
        self.reached.drain(..).for_each(|vertex| self.slots[vertex as usize] = 0);
        self.places.clear();
    }

    #[inline(never)]
    fn add_up(&self, amounts: &[f64], share: impl Fn(f64) -> f64) -> [f64; CROWD] {
        widest(
            #[inline(always)]
            || {
                let mut sums = [0.0; CROWD];
                for &vertex in &self.reached {
                    let place = &self.places[self.slots[vertex as usize] as usize - 1];
                    let amount = amounts[vertex as usize];
                    for (sum, &distance) in sums.iter_mut().zip(&place.distances) {
                        *sum += if distance < self.beyond { amount * share(distance) } else { 0.0 };
                    }
                }
                sums
            },
        )
    }
}
