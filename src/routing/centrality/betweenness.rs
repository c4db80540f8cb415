//! Shares out the sources of a call for betweenness, and picks the search for each batch.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::brandes::Brandes;
use super::brandes_batch::{BETWEENNESS_BATCH, BrandesBatch};
use super::brandes_flat::BrandesFlat;
use super::tally::{Scores, Tally};
use crate::distance::Number;
use crate::graph::{with_heads, with_rows};
use crate::routing::Router;
use crate::routing::router::with_metric;
use crate::{Error, Result, Runtime, memory};

/// Fewer sources are faster one by one.
const SMALLEST_BATCH: usize = 4;

/// A search takes memory only once it is needed.
fn made<T>(slot: &mut Option<T>, make: impl FnOnce() -> Result<T>) -> Result<&mut T> {
    let value = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(value))
}

impl Router<'_> {
    /// Adds the shortest paths from each source to the vertices that they pass, or to their arcs.
    /// Weights must be above zero. `left_out` is as for [`Self::sum_within`]. Float lengths tie
    /// if they differ by at most `tolerance` of their size.
    #[doc(hidden)]
    pub fn betweenness(
        &self,
        sources: &[u32],
        left_out: &[u32],
        tolerance: f64,
        scores: Scores,
        runtime: &Runtime,
    ) -> Result<()> {
        self.refuse_negative()?;
        self.graph.check_vertices("source", sources)?;
        let vertices = self.graph.num_vertices();
        let arcs = self.graph.num_edges();
        if scores.sums.len() != if scores.of_arcs { arcs } else { vertices } {
            return Err(Error::misfit());
        }
        let ladder = self.ladder(runtime)?;
        let by_hops = ladder.is_some();
        let hops =
            ladder.filter(|_| self.limit.is_some()).map(|it| it.take(vertices + 1).count() - 1);
        let limit = hops.map(|hops| Number::Integer(hops as i64)).or(self.limit);
        let graph = if by_hops { self.graph.unweighted() } else { self.graph };
        let in_batches = by_hops && self.cache.is_shallow(&graph, runtime)?;
        let (turn, bytes) = match in_batches {
            true => (BETWEENNESS_BATCH, BrandesBatch::BYTES_PER_VERTEX),
            false => (
                (sources.len() / 1024).clamp(1, 16),
                if by_hops { Brandes::BYTES_PER_VERTEX } else { BrandesFlat::BYTES_PER_VERTEX },
            ),
        };
        let left_out = |at: usize| left_out.get(at).copied().unwrap_or(u32::MAX);
        let ends = memory::collect((0..sources.len()).map(|at| [sources[at], left_out(at)]))?;
        let useful = self.threads_for(sources.len(), runtime).min(sources.len().div_ceil(turn));
        let team = runtime.team_within_memory(useful, bytes * vertices, vertices + arcs);

        let taken = AtomicUsize::new(0);
        team.run(|worker| {
            let mut tally = Tally::new(scores)?;
            let mut alone = None;
            let mut together = None;
            let mut flat = None;
            while let Some(ends) = ends.chunks(turn).nth(taken.fetch_add(1, Relaxed)) {
                if in_batches && ends.len() >= SMALLEST_BATCH {
                    let search = made(&mut together, || BrandesBatch::new(vertices, hops))?;
                    if with_heads!(graph, |rows| search.run(rows, ends, &mut tally, worker))? {
                        continue;
                    }
                }
                for &ends in ends {
                    if !by_hops {
                        let search = made(&mut flat, || BrandesFlat::new(vertices, tolerance))?;
                        if with_metric!(self, |M| search
                            .run::<M>(&graph, ends, limit, &mut tally, worker))?
                        {
                            continue;
                        }
                    }
                    let search = made(&mut alone, || Brandes::new(vertices, tolerance, limit))?;
                    with_rows!(graph, |rows| search.run(rows, ends, &mut tally, worker))?;
                }
            }
            tally.hand_in()
        })
    }
}
