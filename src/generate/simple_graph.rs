//! From drawn edges to a graph with no loops or repeats.

use std::ops::Range;

use crate::graph::{EdgeBlock, Index, OwnedIndices, OwnedWeights, Weight, with_indices};
use crate::memory::Grow;
use crate::runtime::{Team, Worker, spans};
use crate::{OwnedGraph, Result};

/// The undirected graph of the edges that `draw` gives for each span of `0..count`, with sorted
/// rows and no loops or repeats. `weigh` must not depend on the order of its arguments.
pub(super) fn simple_graph<W: Weight>(
    vertices: usize,
    spans: impl Iterator<Item = Range<usize>> + Send,
    draw: impl Fn(Range<usize>, &mut EdgeBlock<()>, &Worker) -> Result<()> + Sync,
    weigh: impl Fn(u32, u32) -> W + Sync,
    team: &Team,
) -> Result<OwnedGraph>
where
    OwnedWeights: From<Vec<W>>,
{
    let blocks = team.map(spans, |span, worker| {
        let mut block = EdgeBlock::default();
        draw(span, &mut block, worker).map(|()| block)
    })?;
    let OwnedGraph { indptr, indices, .. } =
        OwnedGraph::from_blocks::<()>(blocks, vertices, false, team)?;
    let blocks = distinct_edges(&indptr, &indices, weigh, team)?;
    drop((indptr, indices));
    OwnedGraph::from_blocks(blocks, vertices, true, team)
}

fn distinct_edges<W: Weight>(
    indptr: &OwnedIndices,
    heads: &[i32],
    weigh: impl Fn(u32, u32) -> W + Sync,
    team: &Team,
) -> Result<Vec<EdgeBlock<W>>> {
    let indptr = indptr.view();
    team.map(spans(indptr.len() - 1, 1 << 12), |tails, worker| {
        let edges = with_indices!(indptr, |all| all[tails.end].index() - all[tails.start].index());
        let mut block = EdgeBlock::with_capacity(edges)?;
        let mut row = Vec::new();
        for tail in tails {
            row.clear();
            row.try_extend(&heads[indptr.span(tail)?])?;
            row.sort_unstable();
            row.dedup();
            let tail = tail as u32;
            for head in row.iter().map(|&head| head as u32).filter(|&head| head != tail) {
                block.push(tail, head, weigh(tail, head))?;
            }
            worker.tick(row.len())?;
        }
        Ok(block)
    })
}
