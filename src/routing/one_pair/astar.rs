//! A*: the stepper, with each vertex filed by its distance plus an estimate of the rest.
//!
//! Estimates need not be consistent. A vertex that is lowered again is scanned again, and until the
//! target has its distance, some vertex of a shortest path has a ticket no later than that.

use super::route::{Route, arcs_through};
use crate::distance::{DistanceType, WideMetric};
use crate::paths::walk;
use crate::routing::local_search::{Parents, Started};
use crate::routing::router::{Router, with_metric};
use crate::runtime::Worker;
use crate::search::{Offer, Policy};
use crate::{Error, Result, Runtime};

struct Guided<'a> {
    parents: Parents<'a>,
    estimates: &'a [f64],
}

impl Policy for Guided<'_> {
    /// A chain may lead away from the target.
    fn chain_limit(&self) -> f64 {
        0.0
    }

    #[inline(always)]
    fn priority(&self, vertex: u32, distance: f64) -> f64 {
        // No rest is below zero, and this also makes NaN harmless.
        distance + self.estimates[vertex as usize].max(0.0)
    }

    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        self.parents.lowered(offer, is_new)
    }
}

impl Router<'_> {
    /// Like [`Self::route`], by A*. `estimates` has a lower bound on each vertex's distance to
    /// `target`.
    pub fn guided_route<T: DistanceType>(
        &self,
        source: u32,
        target: u32,
        estimates: &[f64],
        runtime: &Runtime,
    ) -> Result<Option<Route<T>>> {
        self.refuse_negative()?;
        self.check_type::<T>()?;
        self.graph.check_vertices("vertex", &[source, target])?;
        if estimates.len() != self.graph.num_vertices() {
            return Err(Error::misfit());
        }
        let team = runtime.solo();
        with_metric!(self, |M| self.astar::<M, T>([source, target], estimates, &team.leader()))
    }

    fn astar<M: WideMetric, T: DistanceType>(
        &self,
        [source, target]: [u32; 2],
        estimates: &[f64],
        worker: &Worker,
    ) -> Result<Option<Route<T>>> {
        let mut memory = self.take_memory()?;
        let Started { mut search, parents, .. } =
            memory.start::<M>(&self.graph, source, self.limit, worker)?;
        let mut policy = Guided { parents, estimates };
        search.finish(Some(&[target]), &mut policy)?;
        let mut route = None;
        if search.key(target) < search.ceiling {
            let mut vertices = walk(target, source, policy.parents.0, worker)?;
            vertices.reverse();
            route = self.route_along(source, arcs_through(&self.graph, &vertices)?)?;
        }
        drop(search);
        self.give_back(memory);
        Ok(route)
    }
}
