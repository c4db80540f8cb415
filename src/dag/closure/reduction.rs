//! The fewest edges of a DAG that keep all its paths.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::sweep::{LastEdge, Listener, Ranked};
use crate::dag::{Method, dfs_labels};
use crate::memory::{self, Word};
use crate::runtime::spans;
use crate::{Graph, Result, Runtime};

/// The positions of the arcs to keep, ascending, or [`Error::Cycle`](crate::Error::Cycle). Of
/// parallel arcs it keeps the first.
pub fn transitive_reduction(graph: &Graph, runtime: &Runtime) -> Result<Vec<u32>> {
    let ranks: Vec<u32> = bytemuck::cast_vec(dfs_labels(graph, Method::Auto, runtime)?.postorder);
    let team = runtime.streaming_team(4 * (graph.num_vertices() + graph.num_edges()));
    let ranked = Ranked::new(graph, &ranks, ranks.len(), false, &team)?;
    let mut dropped = memory::zeroed::<u64>(graph.num_edges().div_ceil(64))?;
    let bits = AtomicU64::share(&mut dropped);
    ranked.sweep(runtime, |_| Dropping(bits))?;
    let pieces = team.map(spans(graph.num_edges(), 1 << 16), |arcs, _| {
        let mut kept = memory::with_capacity(arcs.len())?;
        kept.extend(
            arcs.filter(|arc| dropped[arc / 64] >> (arc % 64) & 1 == 0).map(|it| it as u32),
        );
        Ok(kept)
    })?;
    team.concatenate(pieces)
}

/// A bit for each arc.
struct Dropping<'a>(&'a [AtomicU64]);

impl Listener for Dropping<'_> {
    const HEARS_ALL: bool = false;

    #[inline(always)]
    fn redundant(&mut self, LastEdge { arc, .. }: LastEdge) {
        if let Some(word) = self.0.get(arc as usize / 64) {
            word.fetch_or(1 << (arc % 64), Relaxed);
        }
    }
}
