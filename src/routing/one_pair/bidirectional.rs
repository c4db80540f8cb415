//! The shortest path between two vertices, by searches from both ends.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use super::route::{Route, walk};
use crate::distance::{DistanceType, WideMetric};
use crate::graph::Reverse;
use crate::memory::{Grow, Word, out_of_memory};
use crate::routing::local_search::{Parents, Started};
use crate::routing::router::{Router, with_metric};
use crate::runtime::Worker;
use crate::search::{Offer, Policy, Table};
use crate::{Error, Result, Runtime};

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
        self.refuse_negative()?;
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
        let mut found = search(&*self.cache.incoming.reverse(&self.graph, runtime)?);
        if matches!(found, Ok(Found::StaleReverse) | Err(Error::NegativeWeight)) {
            found = search(&*self.cache.incoming.renew_reverse(&self.graph, runtime)?);
        }
        let vertices = match found? {
            Found::Path(vertices) => vertices,
            Found::NoPath => return Ok(None),
            Found::StaleReverse => return Err(Error::GraphChanged),
        };
        Route::through::<M>(&self.graph, &vertices, self.limit)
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
        let key = if source == target { M::ZERO } else { forward.search.ceiling };
        let best = meet(&mut forward, &mut backward, Meeting { key, vertex: source })?;
        let found = if !reverse.agrees_with(&self.graph, Some(backward.search.touched()))? {
            Found::StaleReverse
        } else if best.key < forward.search.ceiling {
            let to_source = walk(best.vertex, source, forward.parents.0, worker)?;
            Found::Path(join(to_source, &walk(best.vertex, target, backward.parents.0, worker)?)?)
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

/// Records parents, and looks out for the search from the other end.
struct Lookout<'a, 'b, M: WideMetric> {
    parents: &'b mut Parents<'a>,
    other: Table<'a, M>,
    best: &'b mut Meeting,
}

impl<M: WideMetric> Policy for Lookout<'_, '_, M> {
    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        let rest = self.other.keys[offer.head as usize].get();
        if rest != self.other.unreached && M::add(offer.key, rest) < self.best.key {
            *self.best = Meeting { key: M::add(offer.key, rest), vertex: offer.head };
        }
        self.parents.lowered(offer, is_new)
    }
}

/// Steps whichever search has done less, until no path can be shorter than the best.
fn meet<'a, M: WideMetric>(
    forward: &mut Started<'a, M>,
    backward: &mut Started<'a, M>,
    mut best: Meeting,
) -> Result<Meeting> {
    // A shorter path would have a vertex that both sides have settled or reached by now.
    while let (Some(ahead), Some(behind)) =
        (forward.search.settled_below(), backward.search.settled_below())
        && (best.key == forward.search.ceiling || ahead + behind < M::float(best.key))
    {
        let (side, other) = match backward.search.edges_scanned() < forward.search.edges_scanned() {
            true => (&mut *backward, forward.search.table()),
            false => (&mut *forward, backward.search.table()),
        };
        side.search.step(&mut Lookout { parents: &mut side.parents, other, best: &mut best })?;
    }
    Ok(best)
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
