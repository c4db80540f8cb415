//! What every vertex of a shortest-path forest has from its path.

use std::sync::atomic::AtomicU64;

use crate::graph::{Index, with_rows};
use crate::memory::{self, Grow, Word};
use crate::runtime::spans;
use crate::{Error, Graph, Result, Runtime};

const SPAN: usize = 1 << 13;
/// Reads as -1, and as a NaN that no sum gives.
const UNKNOWN: u64 = u64::MAX;

fn not_a_forest() -> Error {
    Error::Invalid("the predecessors are not a forest of this graph".into())
}

/// The arc from each vertex's predecessor: the lightest, and of those the first. -1 if it has none.
pub fn parent_arcs(graph: &Graph, predecessors: &[i32], runtime: &Runtime) -> Result<Vec<i64>> {
    if predecessors.len() != graph.num_vertices() {
        return Err(not_a_forest());
    }
    let team = runtime.streaming_team(graph.num_vertices() + graph.num_edges());
    let mut arcs = team.tabulate(predecessors.len(), |_| UNKNOWN)?;
    // A vertex has one predecessor, so only one thread writes its arc.
    let slots = AtomicU64::share(&mut arcs);
    team.for_each(spans(predecessors.len(), SPAN / 8), |tails, worker| {
        with_rows!(graph, |rows| for tail in tails {
            let span = rows.indptr.span(tail)?;
            let (heads, weights) = rows.slice(span.clone())?;
            for ((arc, head), weight) in span.zip(heads).zip(weights) {
                if predecessors.get(head.index()) == Some(&(tail as i32)) {
                    let slot = &slots[head.index()];
                    if rows.weights.get(slot.get() as usize).is_none_or(|best| weight < best) {
                        slot.set(arc as u64);
                    }
                }
            }
            worker.tick(heads.len())?;
        });
        Ok(())
    })?;
    Ok(bytemuck::cast_vec(arcs))
}

/// The root of each vertex's tree. A vertex with no predecessor is its own.
pub fn origins(predecessors: &[i32], runtime: &Runtime) -> Result<Vec<i64>> {
    fold_down(predecessors, runtime, |root| root as u64, |origin, _| origin).map(bytemuck::cast_vec)
}

/// For each vertex, the sum of `steps` over the vertices of its path after the root, in that order.
pub fn sums_down(predecessors: &[i32], steps: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
    if steps.len() != predecessors.len() {
        return Err(not_a_forest());
    }
    let add = |sum: u64, vertex: usize| match f64::from_bits(sum) + steps[vertex] {
        sum if sum.is_nan() => f64::NAN.to_bits(),
        sum => sum.to_bits(),
    };
    fold_down(predecessors, runtime, |_| 0f64.to_bits(), add).map(bytemuck::cast_vec)
}

/// Each thread walks up to a vertex that is known, and fills in the way back. Two may walk the same
/// way, and then write the same.
fn fold_down(
    predecessors: &[i32],
    runtime: &Runtime,
    at_root: impl Fn(usize) -> u64 + Sync,
    step: impl Fn(u64, usize) -> u64 + Sync,
) -> Result<Vec<u64>> {
    let team = runtime.streaming_team(4 * predecessors.len());
    let first = |vertex: usize| if predecessors[vertex] < 0 { at_root(vertex) } else { UNKNOWN };
    let mut values = team.tabulate(predecessors.len(), first)?;
    let slots = AtomicU64::share(&mut values);
    team.for_each(spans(slots.len(), SPAN), |span, worker| {
        let mut way: Vec<u32> = memory::with_capacity(64)?;
        for mut vertex in span {
            let mut value = slots[vertex].get();
            while value == UNKNOWN {
                way.try_push(vertex as u32)?;
                vertex = predecessors[vertex] as usize;
                value = slots
                    .get(vertex)
                    .filter(|_| way.len() <= slots.len())
                    .ok_or_else(not_a_forest)?
                    .get();
            }
            worker.tick(4 * way.len())?;
            for below in way.drain(..).rev() {
                value = step(value, below as usize);
                slots[below as usize].set(value);
            }
        }
        Ok(())
    })?;
    Ok(values)
}
