//! Seeded graphs. Every random number is addressed by the vertex or edge that it belongs to, so a
//! seed gives the same graph on any number of threads.

mod dag;
mod geometric;
mod kronecker;
mod road;

use std::ops::Range;

pub use dag::dag;
pub use geometric::geometric;
pub use kronecker::kronecker;
pub use road::road;

use crate::graph::{EdgeBlock, OwnedWeights, Weight, with_indices};
use crate::graph::{Index, OwnedIndices};
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, OwnedGraph, Result};

/// The place of each vertex in the plane.
pub type Coordinates = Vec<[f64; 2]>;

/// Fails at once, and not after minutes of filling memory, if `edges` cannot possibly fit.
fn check_room(edges: f64) -> Result<()> {
    memory::with_capacity::<[u64; 4]>(edges as usize).map(drop)
}

fn check_degree(degree: f64) -> Result<()> {
    match degree >= 0.0 && degree.is_finite() {
        true => Ok(()),
        false => {
            Err(Error::Invalid(format!("degree must be zero or more and finite, not {degree}")))
        }
    }
}

/// The undirected graph of the edges that `draw` gives for each span of `0..count`, with sorted
/// rows and no loops or repeats. `weigh` must not depend on the order of its arguments.
fn simple_graph<W: Weight>(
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
        let (mut block, mut row) = (EdgeBlock::with_capacity(edges)?, Vec::new());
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
