//! Brandes's method from one source. A search counts the shortest paths to each vertex. Then, from
//! the furthest back, each vertex hands the paths that end at it or pass it to the arcs before it.

use bytemuck::{Pod, Zeroable};

use super::path_count::PathCount;
use super::tally::Tally;
use crate::distance::{Float, Metric, Number, UNREACHABLE, Wide};
use crate::graph::{Index, Rows, Weight, vertex_entry};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::search::radix_heap::RadixHeap;
use crate::{Error, Result};

/// All zero for a vertex that the search has not reached.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Place {
    /// The key of its distance, with every bit flipped: so the nearer, the greater.
    nearness: u64,
    paths: PathCount,
    is_settled: u32,
    /// What each of `paths.digits` carries on to it and beyond. Zero until that is known.
    onward: f64,
}

pub(super) struct Brandes {
    places: Vec<Place>,
    /// The vertices as they were settled.
    order: Vec<u32>,
    heap: RadixHeap,
    /// A float length ties with one that is up to this many times as long.
    stretch: f64,
    /// Whether two lengths have tied without being equal. Which do so in the end shows only then.
    has_near_ties: bool,
    limit: Option<Number>,
}

#[inline(always)]
fn key_of(nearness: u64) -> u64 {
    !nearness
}

/// Zero where the arc is closed.
#[inline(always)]
fn nearness_beyond<W: Weight>(nearness: u64, weight: W) -> u64 {
    match W::IS_FLOAT {
        true => Some(Float::extend(key_of(nearness), weight))
            .filter(|&key| key < f64::INFINITY.to_bits())
            .map_or(0, |key| !key),
        false => !Wide::extend(key_of(nearness), weight),
    }
}

/// Whether an offer is as near as `best`, which it does not beat.
#[inline(always)]
fn ties<W: Weight>(offer: u64, best: u64, stretch: f64) -> bool {
    match W::IS_FLOAT {
        // The zero of a closed arc or an unreached vertex is NaN here.
        true => Float::float(key_of(offer)) <= Float::float(key_of(best)) * stretch,
        false => offer == best,
    }
}

impl Brandes {
    pub const BYTES_PER_VERTEX: usize = size_of::<Place>() + 4;

    pub fn new(vertices: usize, tolerance: f64, limit: Option<Number>) -> Result<Self> {
        let places = memory::zeroed(vertices)?;
        let order = memory::with_capacity(vertices)?;
        Ok(Self {
            places,
            order,
            heap: RadixHeap::new(),
            stretch: 1.0 + tolerance,
            has_near_ties: false,
            limit,
        })
    }

    /// No path ends at `left_out`, if that is a vertex.
    pub fn run<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        [source, left_out]: [u32; 2],
        tally: &mut Tally,
        worker: &Worker,
    ) -> Result<()> {
        let start = Place { nearness: !0, paths: PathCount::ONE, ..Place::zeroed() };
        if let Some(barred) = self.places.get_mut(left_out as usize) {
            *barred = Place { is_settled: 1, ..start };
        }
        *self.places.get_mut(source as usize).ok_or_else(Error::changed)? = start;
        self.count_paths(rows, source, worker)?;
        // An offer just past the limit is not kept, so a later one cannot be seen to tie with it.
        let may_have_missed_ties = W::IS_FLOAT && self.limit.is_some() && self.stretch > 1.0;
        if std::mem::take(&mut self.has_near_ties) || may_have_missed_ties {
            self.count_again(rows, worker)?;
        }
        self.hand_back(rows, tally, worker)?;
        for vertex in self.order.drain(..).chain([left_out]) {
            if let Some(place) = self.places.get_mut(vertex as usize) {
                *place = Place::zeroed();
            }
        }
        Ok(())
    }

    /// Without weights, the order itself is the queue.
    fn count_paths<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        source: u32,
        worker: &Worker,
    ) -> Result<()> {
        let by_hops = size_of::<W>() == 0;
        let ceiling =
            if W::IS_FLOAT { Float::ceiling(self.limit) } else { Wide::ceiling(self.limit) };
        self.heap.restart();
        self.order.push(source);
        let mut next = 0;
        while let Some(&vertex) = self.order.get(next) {
            let place = &mut self.places[vertex as usize];
            (place.paths, place.is_settled) = (place.paths.settled(), 1);
            let Place { nearness, paths, .. } = *place;
            let edges = rows.edges(vertex as usize)?;
            if !W::IS_FLOAT && key_of(nearness) == UNREACHABLE as u64 {
                return Err(Error::Overflow);
            }
            worker.tick(2 * edges.len() + 8)?;
            for (head, weight) in edges {
                let offer = nearness_beyond(nearness, weight);
                let place = self.places.get_mut(head).ok_or_else(Error::changed)?;
                if W::IS_FLOAT {
                    let worse = offer.min(place.nearness);
                    let better = offer.max(place.nearness);
                    let is_open = place.is_settled == 0;
                    self.has_near_ties |=
                        is_open & (worse != better) & ties::<W>(worse, better, self.stretch);
                }
                // A weight that is lost in rounding can tie with a vertex that is settled.
                if offer < place.nearness || key_of(offer) >= ceiling || place.is_settled == 1 {
                    continue;
                }
                if offer == place.nearness {
                    place.paths = place.paths.plus(paths);
                    continue;
                }
                (place.nearness, place.paths) = (offer, paths);
                rows.indptr.prefetch(head);
                match by_hops {
                    true => self.order.try_push(head as u32),
                    false => self.heap.push(key_of(offer), head as u32),
                }?;
            }
            next += 1;
            while !by_hops && next == self.order.len() {
                let soon = |vertex: u32| prefetch(&self.places, vertex as usize);
                let Some(entry) = self.heap.pop(soon)? else { break };
                if self.places[entry.vertex as usize].is_settled == 0 {
                    self.order.try_push(entry.vertex)?;
                }
            }
        }
        Ok(())
    }

    /// Counts along the arcs that tie with the final distances, and lead to a later vertex.
    fn count_again<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        worker: &Worker,
    ) -> Result<()> {
        for &vertex in &self.order[1..] {
            let place = &mut self.places[vertex as usize];
            (place.paths, place.is_settled) = (PathCount::zeroed(), 0);
        }
        for &vertex in &self.order {
            let place = &mut self.places[vertex as usize];
            (place.paths, place.is_settled) = (place.paths.settled(), 1);
            let Place { nearness, paths, .. } = *place;
            let edges = rows.edges(vertex as usize)?;
            worker.tick(2 * edges.len() + 8)?;
            for (head, weight) in edges {
                let place = self.places.get_mut(head).ok_or_else(Error::changed)?;
                let offer = nearness_beyond(nearness, weight);
                if place.is_settled == 0 && ties::<W>(offer, place.nearness, self.stretch) {
                    place.paths = place.paths.plus(paths);
                }
            }
        }
        Ok(())
    }

    fn hand_back<I: Index, W: Weight>(
        &mut self,
        rows: Rows<I, W>,
        tally: &mut Tally,
        worker: &Worker,
    ) -> Result<()> {
        for (position, &vertex) in self.order.iter().enumerate().rev() {
            let Place { nearness, paths, .. } = self.places[vertex as usize];
            let arcs = rows.indptr.span(vertex as usize)?;
            let mut passing = 0.0;
            worker.tick(2 * arcs.len() + 8)?;
            for (arc, (head, weight)) in arcs.zip(rows.edges(vertex as usize)?) {
                let beyond = vertex_entry(&self.places, head)?;
                let is_tight =
                    ties::<W>(nearness_beyond(nearness, weight), beyond.nearness, self.stretch);
                let onward = std::hint::select_unpredictable(is_tight, beyond.onward, 0.0);
                let share = paths.digits_beside(beyond.paths) * onward;
                passing += share;
                if tally.is_of_arcs() {
                    tally.add(arc, share)?;
                }
            }
            self.places[vertex as usize].onward = (1.0 + passing) / paths.digits;
            if position > 0 && !tally.is_of_arcs() {
                tally.add(vertex as usize, passing)?;
            }
        }
        Ok(())
    }
}
