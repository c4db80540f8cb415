//! The shortest path between two vertices, by searches from both ends.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::local_search::LocalSearch;
use super::router::{Router, with_metric};
use crate::distance::{DistanceType, WideMetric, convert_key, write_all};
use crate::graph::{Reverse, with_rows};
use crate::memory::{Grow, Word, out_of_memory};
use crate::runtime::Worker;
use crate::search::Offer;
use crate::{Error, Graph, Result, Runtime};

/// A shortest path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Route<T> {
    /// Its length.
    pub distance: T,
    /// From the source to the target.
    pub vertices: Vec<u32>,
}

/// The best path so far: the key of its length, and a vertex on it that both searches have reached.
#[derive(Clone, Copy)]
struct Meeting {
    key: u64,
    vertex: u32,
}

impl Router<'_> {
    /// A shortest path, if there is one. The first call reverses the graph, and keeps that copy.
    pub fn route<T: DistanceType>(
        &self,
        source: u32,
        target: u32,
        runtime: &Runtime,
    ) -> Result<Option<Route<T>>> {
        self.check_type::<T>()?;
        self.graph.check_vertices("vertex", &[source, target])?;
        with_metric!(self, |M| self.route_as::<M, T>(source, target, runtime))
    }

    fn route_as<M: WideMetric, T: DistanceType>(
        &self,
        source: u32,
        target: u32,
        runtime: &Runtime,
    ) -> Result<Option<Route<T>>> {
        let team = runtime.solo();
        let search = |reverse: &Reverse| self.search::<M>(reverse, source, target, &team.leader());
        let mut found = search(&*self.cache.reverse(&self.graph, runtime)?)?;
        if matches!(found, Found::StaleReverse) {
            found = search(&*self.cache.renew_reverse(&self.graph, runtime)?)?;
        }
        let vertices = match found {
            Found::Path(vertices) => vertices,
            Found::NoPath => return Ok(None),
            Found::StaleReverse => return Err(Error::GraphChanged),
        };
        // Summed from the source, so that floats round as in any other search.
        let (key, ceiling) = (length::<M>(&self.graph, &vertices)?, M::ceiling(self.limit));
        let mut distance = [T::NO_PATH];
        write_all(&mut distance, |_, _| convert_key::<M, T>(key, ceiling))?;
        Ok((key < ceiling).then_some(Route { distance: distance[0], vertices }))
    }

    fn search<M: WideMetric>(
        &self,
        reverse: &Reverse,
        source: u32,
        target: u32,
        worker: &Worker,
    ) -> Result<Found> {
        let (mut ahead, mut behind, turned) =
            (self.take_memory()?, self.take_memory()?, reverse.view()?);
        if turned.weights.is_float() != M::IS_FLOAT {
            return Ok(Found::StaleReverse);
        }
        let mut forward = ahead.start::<M>(&self.graph, source, self.limit, worker)?;
        let mut backward = behind.start::<M>(&turned, target, self.limit, worker)?;
        let key = if source == target { M::ZERO } else { forward.ceiling };
        let best = meet(&mut forward, &mut backward, Meeting { key, vertex: source })?;
        let found = if !reverse.agrees_with(&self.graph, backward.touched())? {
            Found::StaleReverse
        } else if best.key < forward.ceiling {
            let to_source = walk(best.vertex, source, forward.parents, worker)?;
            Found::Path(join(to_source, &walk(best.vertex, target, backward.parents, worker)?)?)
        } else {
            Found::NoPath
        };
        drop((forward, backward));
        self.give_back(ahead);
        self.give_back(behind);
        Ok(found)
    }
}

enum Found {
    Path(Vec<u32>),
    NoPath,
    /// The backward search used a weight that has been changed in place.
    StaleReverse,
}

/// Steps whichever search has done less, until no path can be shorter than the best.
fn meet<'a, M: WideMetric>(
    forward: &mut LocalSearch<'a, M>,
    backward: &mut LocalSearch<'a, M>,
    mut best: Meeting,
) -> Result<Meeting> {
    // A shorter path would have a vertex that both sides have settled or reached by now.
    while let (Some(ahead), Some(behind)) = (forward.settled_below(), backward.settled_below())
        && (best.key == forward.ceiling || ahead + behind < M::float(best.key))
    {
        let (search, other) = match backward.edges_scanned() < forward.edges_scanned() {
            true => (&mut *backward, forward.table()),
            false => (&mut *forward, backward.table()),
        };
        search.step_with_parents(|Offer { key, head, .. }| {
            let rest = other.keys[head as usize].get();
            if rest != other.unreached && M::add(key, rest) < best.key {
                best = Meeting { key: M::add(key, rest), vertex: head };
            }
        })?;
    }
    Ok(best)
}

/// The vertices from `start` up to `end`, by their parents.
fn walk(start: u32, end: u32, parents: &[u32], worker: &Worker) -> Result<Vec<u32>> {
    let mut path = vec![start];
    while let Some(&last) = path.last().filter(|&&last| last != end) {
        if path.len() > parents.len() {
            return Err(Error::GraphChanged);
        }
        path.try_push(parents[last as usize])?;
        worker.tick(1)?;
    }
    Ok(path)
}

/// Both halves start where the searches met. Where rounding absorbs weights they may share further
/// vertices, and the loop between those is left out.
fn join(mut to_source: Vec<u32>, to_target: &[u32]) -> Result<Vec<u32>> {
    let mut places = HashMap::with_hasher(FixedState::default());
    places.try_reserve(to_target.len()).map_err(|_| out_of_memory::<u64>(to_target.len()))?;
    places.extend(to_target.iter().zip(0u32..));
    to_source.reverse();
    let shared = |(at, vertex)| Some((at, *places.get(vertex)?));
    let (at, place) = to_source.iter().enumerate().find_map(shared).ok_or_else(Error::changed)?;
    to_source.truncate(at);
    to_source.try_extend(&to_target[place as usize..])?;
    Ok(to_source)
}

fn length<M: WideMetric>(graph: &Graph, path: &[u32]) -> Result<u64> {
    with_rows!(graph, |rows| path.windows(2).try_fold(M::ZERO, |key, ends| {
        rows.lightest_arc(ends[0], ends[1])
            .map(|arc| rows.weights[arc])
            .map(|weight| M::extend(key, weight))
    }))
}
