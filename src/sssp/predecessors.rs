//! A shortest-path forest from finished distances, the same whatever found them.
//!
//! An edge is tight if it gives its head exactly its distance. Each vertex takes the lowest
//! numbered tail of a tight edge that comes from strictly nearer, which cannot close a cycle. Those
//! with no such edge lie behind zero or absorbed weights, and a breadth-first search attaches them.

use std::sync::atomic::AtomicU32;

use super::{DistanceSlice, UNREACHABLE};
use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, spans};
use crate::{Error, Graph, Result, Runtime};

/// Reads as -1 in the result.
const NONE: u32 = u32::MAX;
const SPAN: usize = 1 << 12;

/// The vertex before each one on a shortest path; -1 at sources and unreached vertices.
pub fn predecessors(
    graph: &Graph,
    sources: &[u32],
    distances: DistanceSlice,
    runtime: &Runtime,
) -> Result<Vec<i32>> {
    graph.check_vertices("source", sources)?;
    let team = runtime.streaming_team(graph.num_vertices() + graph.num_edges());
    let parents = match distances {
        DistanceSlice::Float(all) => with_rows!(graph, |rows| forest(rows, sources, all, &team)),
        DistanceSlice::Integer(all) => with_rows!(graph, |rows| forest(rows, sources, all, &team)),
    }?;
    Ok(bytemuck::cast_vec(parents))
}

/// The vertices from the root of `vertex`'s tree down to it.
pub fn path_to(predecessors: &[i32], vertex: u32, runtime: &Runtime) -> Result<Vec<u32>> {
    let team = runtime.solo();
    let (leader, mut path, mut next) = (team.leader(), Vec::new(), vertex);
    while next != NONE {
        let parent = predecessors.get(next as usize).filter(|_| path.len() < predecessors.len());
        path.try_push(next)?;
        next = *parent.ok_or_else(|| Error::Invalid("the predecessors are not a forest".into()))?
            as u32;
        leader.tick(1)?;
    }
    path.reverse();
    Ok(path)
}

trait Distance: Copy + PartialOrd + Sync {
    fn is_reached(self) -> bool;
    fn is_tight<W: Weight>(self, weight: W, head: Self) -> bool;
}

impl Distance for f64 {
    fn is_reached(self) -> bool {
        self != f64::INFINITY
    }

    #[inline(always)]
    fn is_tight<W: Weight>(self, weight: W, head: Self) -> bool {
        if W::IS_FLOAT {
            self + weight.float() == head && head.is_reached()
        } else {
            head.is_reached() && (self as i64).is_tight(weight, head as i64)
        }
    }
}

impl Distance for i64 {
    fn is_reached(self) -> bool {
        self != UNREACHABLE
    }

    #[inline(always)]
    fn is_tight<W: Weight>(self, weight: W, head: Self) -> bool {
        self.checked_add(weight.integer()) == Some(head) && head.is_reached()
    }
}

fn mismatch() -> Error {
    Error::Invalid("the distances do not fit the graph: one of them was changed".into())
}

fn forest<I: Index, W: Weight, D: Distance>(
    rows: Rows<I, W>,
    sources: &[u32],
    distances: &[D],
    team: &Team,
) -> Result<Vec<u32>> {
    let vertices = rows.indptr.len() - 1;
    if distances.len() != vertices {
        return Err(mismatch());
    }
    let tight_heads = |tail: usize, visit: &mut dyn FnMut(usize) -> Result<()>| {
        let mut edges = rows.edges(tail)?;
        let degree = edges.len();
        edges.try_for_each(|(head, weight)| match distances.get(head) {
            Some(&there) if distances[tail].is_tight(weight, there) => visit(head),
            Some(_) => Ok(()),
            None => Err(Error::GraphChanged),
        })?;
        Ok(degree)
    };
    let mut parents = team.tabulate(vertices, |_| NONE)?;
    let shared = AtomicU32::share(&mut parents);
    let level_tails = team.map(spans(vertices, SPAN), |span, worker| {
        let mut level_tails = Vec::new();
        for tail in span.filter(|&tail| distances[tail].is_reached()) {
            let degree = tight_heads(tail, &mut |head| {
                if distances[tail] < distances[head] {
                    shared[head].lower(tail as u64);
                } else if level_tails.last() != Some(&(tail as u32)) {
                    level_tails.try_push(tail as u32)?;
                }
                Ok(())
            })?;
            worker.tick(degree)?;
        }
        Ok(level_tails)
    })?;

    // Until the end, a source is its own parent.
    sources.iter().for_each(|&source| parents[source as usize] = source);
    let mut queue = memory::with_capacity(level_tails.iter().map(Vec::len).sum())?;
    queue.extend(level_tails.iter().flatten().filter(|&&tail| parents[tail as usize] != NONE));
    let (leader, mut next) = (team.leader(), 0);
    while let Some(&tail) = queue.get(next) {
        next += 1;
        let degree = tight_heads(tail as usize, &mut |head| {
            if parents[head] == NONE {
                parents[head] = tail;
                queue.try_push(head as u32)?;
            }
            Ok(())
        })?;
        leader.tick(degree + 1)?;
    }
    team.for_each(spans(vertices, 16 * SPAN), |mut span, _| {
        let orphan = span.any(|vertex| distances[vertex].is_reached() && parents[vertex] == NONE);
        if orphan { Err(mismatch()) } else { Ok(()) }
    })?;
    sources.iter().for_each(|&source| parents[source as usize] = NONE);
    Ok(parents)
}
