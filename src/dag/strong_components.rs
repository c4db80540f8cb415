//! Strong components, by Tarjan's algorithm.

use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::{Graph, Result, Runtime};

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
