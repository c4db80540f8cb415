//! Picks the way to label a DAG, and gives the order that follows from the labels.

use super::labels::DfsLabels;
use super::{depth_first, sweeps};
use crate::graph::with_heads;
use crate::runtime::Team;
use crate::{Error, Graph, Result, Runtime};

/// Edges that pay for one more thread in the sweeps.
const EDGES_PER_THREAD: usize = 100_000;
/// The sweeps do several times the work of one search. They win it back with many threads, or with
/// a few on a graph too large for the cache, where only they can prefetch.
const MANY_THREADS: usize = 6;
pub(crate) const UNCACHED_VERTICES: usize = 400_000;
/// A search passes most edges of a dense graph with one load, while the sweeps send a message along
/// each. For so many edges at each vertex, they do the work of one more search.
const DEGREE_PER_SEARCH: usize = 8;

/// How many searches' work the density of a graph adds to the sweeps.
pub(crate) fn cost_of_density(vertices: usize, edges: usize) -> usize {
    edges / vertices.max(1) / DEGREE_PER_SEARCH
}

/// How to label a DAG. The labels are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is faster on this graph.
    Auto,
    /// Four parallel breadth-first passes.
    Sweeps,
    /// One depth-first search.
    Sequential,
}

/// Labels a DAG, or fails with [`Error::Cycle`].
pub fn dfs_labels(graph: &Graph, method: Method, runtime: &Runtime) -> Result<DfsLabels> {
    let useful = (graph.num_edges() / EDGES_PER_THREAD).max(1);
    let sweep = |team: &Team, only_if_wide: bool| {
        check_size(graph)?;
        with_heads!(graph, |rows| sweeps::label(rows, only_if_wide, team))
    };
    let vertices = graph.num_vertices();
    let needed = if vertices < UNCACHED_VERTICES { MANY_THREADS } else { 2 }
        + cost_of_density(vertices, graph.num_edges());
    let swept = match method {
        Method::Sweeps => sweep(&runtime.team(useful)?, false)?,
        Method::Auto if check_size(graph).is_ok() => match runtime.fastest_team(useful) {
            team if team.size() >= needed => sweep(&team, true)?,
            _ => None,
        },
        _ => None,
    };
    // Where the sweeps stall at a cycle, this search names it.
    swept.map_or_else(|| with_heads!(graph, |rows| depth_first::label(rows, &runtime.solo())), Ok)
}

/// The vertices in an order in which every edge leads forward, or [`Error::Cycle`].
pub fn topological_order(graph: &Graph, runtime: &Runtime) -> Result<Vec<u32>> {
    let mut ranks: Vec<u32> =
        bytemuck::cast_vec(dfs_labels(graph, Method::Auto, runtime)?.postorder);
    let team = runtime.streaming_team(ranks.len());
    let last = (ranks.len() as u32).wrapping_sub(1);
    team.for_chunks(&mut ranks, |_, ranks| {
        ranks.iter_mut().for_each(|rank| *rank = last.wrapping_sub(*rank));
        Ok(())
    })?;
    team.invert(&ranks)
}

/// Degrees and places in the edge array are kept in 31 bits.
pub(crate) fn check_size(graph: &Graph) -> Result<()> {
    match graph.num_edges() {
        arcs if arcs > i32::MAX as usize => {
            Err(Error::Invalid(format!("{arcs} arcs are over this method's limit, {}", i32::MAX)))
        }
        _ => Ok(()),
    }
}
