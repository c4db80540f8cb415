//! Strong components, and what a set of vertices reaches.

use super::levels::visit;
use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::{Error, Graph, Result, Runtime};

/// The number of each vertex's strong component, from 0. Every edge leads to the same number or a
/// lower one.
pub fn strong_components(graph: &Graph, runtime: &Runtime) -> Result<Vec<u32>> {
    with_heads!(graph, |rows| tarjan(rows, &runtime.solo().leader()))
}

/// Tarjan's algorithm with one word for each vertex: zero, then its preorder, then `DONE` and its
/// component. The last is larger than any preorder, so finished vertices need no test of their own.
fn tarjan<I: Index>(rows: Heads<I>, worker: &Worker) -> Result<Vec<u32>> {
    const DONE: u32 = 1 << 31;
    let mut words = memory::zeroed::<u32>(rows.num_vertices())?;
    let (mut path, mut waiting) = (Vec::new(), Vec::new());
    let (mut entered, mut components) = (0, 0);
    for start in 0..words.len() {
        let mut next = (words[start] == 0).then_some(start);
        loop {
            worker.tick(2)?;
            if let Some(vertex) = next.take() {
                let heads = rows.heads_of(vertex)?;
                for head in heads.iter().take(16) {
                    prefetch(&words, head.index());
                    rows.indptr.prefetch(head.index());
                }
                entered += 1;
                words[vertex] = entered;
                waiting.try_push(vertex as u32)?;
                path.try_push((heads.iter(), vertex as u32, entered))?;
                worker.tick(heads.len())?;
            }
            let Some((heads, vertex, low)) = path.last_mut() else { break };
            while next.is_none()
                && let Some(head) = heads.next().map(|head| head.index())
            {
                match *vertex_entry(&words, head)? {
                    0 => next = Some(head),
                    word => *low = word.min(*low),
                }
            }
            if next.is_some() {
                continue;
            }
            let (vertex, low) = (*vertex, *low);
            path.pop();
            if low == words[vertex as usize] {
                while let Some(member) = waiting.pop() {
                    words[member as usize] = DONE | components;
                    if member == vertex {
                        break;
                    }
                }
                components += 1;
            } else if let Some((.., above)) = path.last_mut() {
                *above = low.min(*above);
            }
        }
    }
    words.iter_mut().for_each(|word| *word &= !DONE);
    Ok(words)
}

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
