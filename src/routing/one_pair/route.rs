//! One path, with its arcs and its length.

use crate::distance::{DistanceType, convert_number};
use crate::graph::{Index, with_indices, with_rows};
use crate::routing::router::Router;
use crate::routing::two_sided::{Outcome, TwoSided};
use crate::{Error, Graph, Result, Runtime, memory};

/// A shortest path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Route<T> {
    /// Its length.
    pub distance: T,
    /// From the source to the target.
    pub vertices: Vec<u32>,
    /// The position of each arc between them. Of parallel ones it is the lightest, then the first.
    pub arcs: Vec<usize>,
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
        let mut searches = TwoSided::new(self, runtime)?;
        let mut memory = Default::default();
        let team = runtime.solo();
        let mut outcome = searches.find([source, target], &mut memory, &team.leader())?;
        if matches!(outcome, Outcome::Stale) {
            searches.refresh(runtime)?;
            outcome = searches.find([source, target], &mut memory, &team.leader())?;
        }
        searches.give_back(memory);
        match outcome {
            Outcome::Path(arcs) => self.route_along(source, arcs),
            Outcome::NoPath => Ok(None),
            Outcome::Stale => Err(Error::GraphChanged),
        }
    }

    /// `None` if it is longer than the limit.
    pub(super) fn route_along<T: DistanceType>(
        &self,
        source: u32,
        arcs: Vec<usize>,
    ) -> Result<Option<Route<T>>> {
        let Some(length) = self.length_of(&arcs) else { return Ok(None) };
        let mut vertices = memory::with_capacity(arcs.len() + 1)?;
        vertices.push(source);
        with_indices!(self.graph.indices, |heads| {
            vertices.extend(arcs.iter().map(|&arc| heads[arc].index() as u32));
        });
        Ok(Some(Route { distance: convert_number(length)?, vertices, arcs }))
    }
}

pub(super) fn arcs_through(graph: &Graph, vertices: &[u32]) -> Result<Vec<usize>> {
    let mut arcs = memory::with_capacity(vertices.len())?;
    for ends in vertices.windows(2) {
        arcs.push(with_rows!(graph, |rows| rows.lightest_arc(ends[0], ends[1]))?);
    }
    Ok(arcs)
}
