//! Chooses the kernel, and makes sure that the reverse which it read is not out of date.

use std::sync::Arc;

use super::by_hops::HopsMemory;
use super::meeting::Met;
use super::near_overflow::{forward_path, is_in_doubt};
use super::{by_rounds, by_vertices};
use crate::distance::{Metric, Wide};
use crate::graph::{Reverse, Rounding};
use crate::routing::local_search::SearchMemory;
use crate::routing::router::{Router, with_metric};
use crate::runtime::Worker;
use crate::{Error, Result, Runtime, Weights};

/// From this degree at the end of a usual edge, one row too many matters.
const HUB_DEGREE: f64 = 16.0;

pub(crate) enum Outcome {
    /// Its arcs. It may be longer than the limit.
    Path(Vec<usize>),
    NoPath,
    /// The search used a weight that has been changed in place.
    Stale,
}

/// What any number of threads need to search from both ends.
pub(crate) struct TwoSided<'a> {
    pub router: &'a Router<'a>,
    reverse: Arc<Reverse>,
    /// Whether all of `reverse` has been found to agree with the graph.
    is_current: bool,
    counts_hops: bool,
}

/// One thread's, which it takes from the router as it needs it.
#[derive(Default)]
pub(crate) struct Memory {
    by_weight: Option<[SearchMemory; 2]>,
    by_hops: Option<HopsMemory>,
    scanned: Vec<u32>,
}

impl<'a> TwoSided<'a> {
    /// The first call reverses the graph, and keeps that copy.
    pub fn new(router: &'a Router<'a>, runtime: &Runtime) -> Result<Self> {
        let reverse = router.cache.incoming.reverse(&router.graph, runtime)?;
        let counts_hops = matches!(router.graph.weights, Weights::Unit);
        Ok(Self { router, reverse, is_current: false, counts_hops })
    }

    /// Checks the whole reverse, so that no search has to check what it reads.
    pub fn refresh(&mut self, runtime: &Runtime) -> Result<()> {
        if !self.counts_hops {
            self.reverse =
                self.router.cache.incoming.current_reverse(&self.router.graph, runtime)?;
            self.is_current = true;
        }
        Ok(())
    }

    /// It may then take another of two tied paths.
    pub fn count_hops_if_weights_are_equal(&mut self, runtime: &Runtime) -> Result<()> {
        self.counts_hops |= self.router.ladder(runtime)?.is_some();
        Ok(())
    }

    /// Shares out items that take a search each.
    pub fn side_by_side<T>(
        &self,
        items: impl ExactSizeIterator<Item = T> + Send,
        runtime: &Runtime,
        search: impl Fn(T, &mut Memory, &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        let team =
            runtime.fastest_team(self.router.threads_for(items.len(), runtime).min(items.len()));
        let spares = Default::default();
        team.for_each_with(items, &spares, || Ok(Memory::default()), search)?;
        while let Some(memory) = spares.take() {
            self.give_back(memory);
        }
        Ok(())
    }

    pub fn give_back(&self, memory: Memory) {
        memory.by_weight.into_iter().flatten().for_each(|side| self.router.give_back(side));
        memory.by_hops.into_iter().for_each(|both| self.router.cache.hops_memory.keep(both));
    }

    pub fn find(&self, ends: [u32; 2], memory: &mut Memory, worker: &Worker) -> Result<Outcome> {
        let met = match self.counts_hops {
            true => self.by_hops(ends, memory, worker),
            false => self.by_weight(ends, memory, worker),
        };
        match met {
            // That weight may have been put right since.
            Err(Error::NegativeWeight) if !self.is_current => Ok(Outcome::Stale),
            Err(error) => Err(error),
            Ok(Met { rows_read, .. })
                if !self.is_current
                    && !self.reverse.agrees_with(&self.router.graph, rows_read)? =>
            {
                Ok(Outcome::Stale)
            }
            Ok(Met { arcs, .. }) => Ok(arcs.map_or(Outcome::NoPath, Outcome::Path)),
        }
    }

    fn by_hops(
        &self,
        ends: [u32; 2],
        memory: &mut Memory,
        worker: &Worker,
    ) -> Result<Met<'static>> {
        let Router { graph, limit, cache, .. } = self.router;
        let kept = memory.by_hops.take().or_else(|| cache.hops_memory.take());
        let both =
            memory.by_hops.insert(kept.map_or_else(|| HopsMemory::new(graph.num_vertices()), Ok)?);
        let most_hops = Wide::ceiling(limit.filter(|_| matches!(graph.weights, Weights::Unit))) - 1;
        Ok(Met {
            arcs: both.search(graph, &self.reverse, ends, most_hops, worker)?,
            rows_read: &[],
        })
    }

    fn by_weight<'m>(
        &self,
        ends: [u32; 2],
        memory: &'m mut Memory,
        worker: &Worker,
    ) -> Result<Met<'m>> {
        let router = self.router;
        let reverse = &*self.reverse;
        let sides = match memory.by_weight.take() {
            Some(sides) => sides,
            None => [router.take_memory()?, router.take_memory()?],
        };
        let sides = memory.by_weight.insert(sides);
        let turned = reverse.view()?;
        if turned.weights.is_float() != router.graph.weights.is_float() {
            // The weights have changed their type, and will be found not to agree.
            return Ok(Met { arcs: None, rows_read: &[] });
        }
        let has_hubs =
            router.graph.summary.edge_degree.max(turned.summary.edge_degree) >= HUB_DEGREE;
        let met = with_metric!(router, |M| match has_hubs {
            true =>
                by_vertices::search::<M>(router, reverse, ends, sides, &mut memory.scanned, worker),
            false => by_rounds::search::<M>(router, reverse, ends, sides, worker),
        })?;
        let length = || met.arcs.as_ref().and_then(|arcs| router.length_of(arcs));
        if reverse.rounding == Rounding::MayOverflow && is_in_doubt(length()) {
            return Ok(Met { arcs: forward_path(router, ends, worker)?, rows_read: &[] });
        }
        Ok(met)
    }
}
