//! What a set of vertices reaches, by a breadth-first search.

use super::levels::visit;
use crate::graph::{Index, with_heads};
use crate::memory::{self, Grow};
use crate::{Error, Graph, Result, Runtime};

/// The vertices that one edge or more lead to from any of `vertices`, ascending.
pub fn descendants(graph: &Graph, vertices: &[u32], runtime: &Runtime) -> Result<Vec<u32>> {
    graph.check_vertices("vertex", vertices)?;
    let (team, count) = (runtime.solo(), graph.num_vertices());
    let (worker, mut seen) = (team.leader(), memory::zeroed::<u64>(count.div_ceil(64))?);
    let (mut found, mut next, mut level) = (Vec::new(), Vec::new(), vertices);
    while !level.is_empty() {
        with_heads!(graph, |rows| visit(
            rows,
            level.iter().copied(),
            |_| (),
            &worker,
            |_, heads| {
                for head in heads.iter().map(|head| head.index()) {
                    if head >= count {
                        return Err(Error::GraphChanged);
                    }
                    if seen[head / 64] >> (head % 64) & 1 == 0 {
                        seen[head / 64] |= 1 << (head % 64);
                        next.try_push(head as u32)?;
                    }
                }
                Ok(())
            }
        ))?;
        let known = found.len();
        found.try_extend(&next)?;
        next.clear();
        level = &found[known..];
    }
    if found.len() < count / 64 {
        found.sort_unstable();
    } else {
        found.clear();
        found.extend((0..count as u32).filter(|at| seen[*at as usize / 64] >> (at % 64) & 1 == 1));
    }
    Ok(found)
}
