//! A search from each source, until k targets are settled.

use super::result::{Label, Nearest, Places};
use crate::distance::{DistanceType, WideMetric};
use crate::memory::{self, Grow};
use crate::routing::local_search::{DistancesOnly, LocalSearch};
use crate::routing::router::Router;
use crate::{Result, Runtime};

/// The places, to be looked up by vertex.
struct Lookup {
    /// Vertex and position, ascending.
    sorted: Vec<[u32; 2]>,
    /// A bit for the low bits of each vertex, which rules out nearly all others.
    filter: Vec<u64>,
}

impl Lookup {
    fn new(places: Places) -> Result<Self> {
        let both = places.vertices.iter().zip(places.positions);
        let mut sorted = memory::collect(both.map(|(&vertex, &position)| [vertex, position]))?;
        sorted.sort_unstable();
        let mut filter = memory::zeroed::<u64>(sorted.len().next_power_of_two())?;
        let last = filter.len() - 1;
        sorted
            .iter()
            .for_each(|&[vertex, _]| filter[(vertex as usize / 64) & last] |= 1 << (vertex % 64));
        Ok(Self { sorted, filter })
    }

    #[inline(always)]
    fn at(&self, vertex: u32) -> &[[u32; 2]] {
        if self.filter[(vertex as usize / 64) & (self.filter.len() - 1)] >> (vertex % 64) & 1 == 0 {
            return &[];
        }
        let rest = &self.sorted[self.sorted.partition_point(|place| place[0] < vertex)..];
        &rest[..rest.partition_point(|place| place[0] == vertex)]
    }
}

pub(super) fn run<M: WideMetric, T: DistanceType>(
    router: &Router,
    sources: &[u32],
    places: Places,
    found: &mut Nearest<T>,
    runtime: &Runtime,
) -> Result<()> {
    let lookup = Lookup::new(places)?;
    let k = found.k();
    router.side_by_side(
        sources.iter().zip(found.rows(1)),
        runtime,
        |(&source, mut row), memory, worker| {
            let mut search = memory.start::<M>(&router.graph, source, router.limit, worker)?.search;
            row.write::<M>(0, nearest(&mut search, &lookup, k)?.into_iter())
        },
    )
}

fn nearest<M: WideMetric>(
    search: &mut LocalSearch<M>,
    lookup: &Lookup,
    k: usize,
) -> Result<Vec<Label>> {
    let mut seen = Vec::new();
    let mut looked_at = 0;
    let mut enough_at = None;
    let mut next_ranking = 0;
    loop {
        for &vertex in &search.touched()[looked_at..] {
            let here = lookup.at(vertex);
            seen.try_extend(&here[..here.len().min(k)])?;
        }
        looked_at = search.touched().len();
        let settled = search.settled_below();
        let has_all = seen.len() == lookup.sorted.len();
        let wanted = if has_all { 1 } else { k };
        // Keys only fall, so the k-th target is no further than it was at the last ranking.
        if seen.len() >= wanted && search.edges_scanned() >= next_ranking {
            next_ranking = search.edges_scanned() * 9 / 8 + seen.len() as u64;
            let labels = ranked(&seen, search)?;
            let last =
                if has_all { labels.get(k - 1).or(labels.last()) } else { labels.get(k - 1) };
            enough_at = last.map(|label| M::float(label.key));
        }
        if settled.is_none_or(|settled| enough_at.is_some_and(|enough| enough < settled)) {
            return ranked(&seen, search);
        }
        search.step(&mut DistancesOnly)?;
    }
}

/// Each target once, at its nearest place.
fn ranked<M: WideMetric>(seen: &[[u32; 2]], search: &LocalSearch<M>) -> Result<Vec<Label>> {
    let label = |&[vertex, position]: &[u32; 2]| Label { key: search.key(vertex), position };
    let mut labels = memory::collect(seen.iter().map(label))?;
    labels.sort_unstable_by_key(|label| (label.position, label.key));
    labels.dedup_by_key(|label| label.position);
    labels.sort_unstable();
    Ok(labels)
}
