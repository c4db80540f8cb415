//! The shortest path between two vertices, by searches from both ends.

use super::local_search::LocalSearch;
use super::router::{Router, with_metric};
use crate::distance::{DistanceType, WideMetric, convert_key, write_all};
use crate::memory::{Grow, Word};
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
    /// A shortest path, if there is one. `reverse` is the graph with its edges turned round.
    pub fn route<T: DistanceType>(
        &self,
        reverse: &Graph,
        source: u32,
        target: u32,
        runtime: &Runtime,
    ) -> Result<Option<Route<T>>> {
        self.check_type::<T>()?;
        self.graph.check_vertices("vertex", &[source, target])?;
        if reverse.weights.is_float() != self.graph.weights.is_float() {
            return Err(Error::GraphChanged);
        }
        let team = runtime.solo();
        with_metric!(self, |M| self.route_as::<M, T>(reverse, source, target, &team.leader()))
    }

    fn route_as<M: WideMetric, T: DistanceType>(
        &self,
        reverse: &Graph,
        source: u32,
        target: u32,
        worker: &Worker,
    ) -> Result<Option<Route<T>>> {
        let (mut ahead, mut behind) = (self.take_memory()?, self.take_memory()?);
        let mut forward = ahead.start::<M>(&self.graph, source, self.limit, worker)?;
        let mut backward = behind.start::<M>(reverse, target, self.limit, worker)?;
        let ceiling = forward.ceiling;
        let start =
            Meeting { key: if source == target { M::ZERO } else { ceiling }, vertex: source };
        let best = meet(&mut forward, &mut backward, start)?;
        let mut route = None;
        if best.key < ceiling {
            let mut vertices = vec![best.vertex];
            extend_to(source, forward.parents, &mut vertices, worker)?;
            vertices.reverse();
            extend_to(target, backward.parents, &mut vertices, worker)?;
            let mut distance = [T::NO_PATH];
            write_all(&mut distance, |_, _| convert_key::<M, T>(best.key, ceiling))?;
            route = Some(Route { distance: distance[0], vertices });
        }
        drop((forward, backward));
        self.give_back(ahead);
        self.give_back(behind);
        Ok(route)
    }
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

/// Follows parents from the last vertex of `path` up to `end`.
fn extend_to(end: u32, parents: &[u32], path: &mut Vec<u32>, worker: &Worker) -> Result<()> {
    while let Some(&last) = path.last().filter(|&&last| last != end) {
        if path.len() > 2 * parents.len() {
            return Err(Error::GraphChanged);
        }
        path.try_push(parents[last as usize])?;
        worker.tick(1)?;
    }
    Ok(())
}
