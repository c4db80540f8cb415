//! Strong components, by Tarjan's algorithm.

use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::{Graph, Result, Runtime};

/// The number of each vertex's strong component, from 0. Every edge leads to the same number or a
/// lower one.
pub fn strong_components(graph: &Graph, runtime: &Runtime) -> Result<Vec<u32>> {
    with_heads!(graph, |rows| components_by(rows, &runtime.solo().leader()))
}

/// As [`strong_components`], on the thread of `worker`.
pub(crate) fn components_by<I: Index>(rows: Heads<I>, worker: &Worker) -> Result<Vec<u32>> {
    let found = tarjan(rows, 0..rows.num_vertices() as u32, &mut [], u64::MAX, worker)?;
    Ok(found.expect("no graph has that many edges"))
}

/// An order of the vertices that some sources reach, in which only an edge that closes a cycle
/// leads back. Higher numbers come first.
pub(crate) struct Precedence {
    pub components: Vec<u32>,
    pub postorder: Vec<u32>,
}

impl Precedence {
    /// Gives `None` as soon as more than `most_back` edges lead back.
    pub fn find(
        graph: &Graph,
        sources: &[u32],
        most_back: u64,
        worker: &Worker,
    ) -> Result<Option<Self>> {
        let mut postorder = memory::zeroed(graph.num_vertices())?;
        let starts = sources.iter().copied();
        let found =
            with_heads!(graph, |rows| tarjan(rows, starts, &mut postorder, most_back, worker))?;
        Ok(found.map(|components| Self { components, postorder }))
    }
}

/// A vertex on the search's path.
struct Frame<'a, I> {
    heads: std::slice::Iter<'a, I>,
    vertex: u32,
    /// The least preorder that it is known to reach, among vertices with no component yet.
    low: u32,
}

/// There is one word for each vertex: zero, then its preorder, then `DONE` and its component. The
/// last is larger than any preorder, so finished vertices need no test of their own.
///
/// `postorder` is filled in, from 1, unless it is empty.
fn tarjan<I: Index>(
    rows: Heads<I>,
    starts: impl Iterator<Item = u32>,
    postorder: &mut [u32],
    most_back: u64,
    worker: &Worker,
) -> Result<Option<Vec<u32>>> {
    const DONE: u32 = 1 << 31;
    let mut words = memory::zeroed::<u32>(rows.num_vertices())?;
    let mut path = Vec::new();
    let mut waiting = Vec::new();
    let mut entered = 0;
    let mut left = 0;
    let mut components = 0;
    let mut back_edges = 0;
    for start in starts.map(|start| start as usize) {
        let mut next = (words[start] == 0).then_some(start);
        loop {
            worker.tick(2)?;
            if back_edges > most_back {
                return Ok(None);
            }
            if let Some(vertex) = next.take() {
                let heads = rows.heads_of(vertex)?;
                for head in heads.iter().take(16) {
                    prefetch(&words, head.index());
                    rows.indptr.prefetch(head.index());
                }
                entered += 1;
                words[vertex] = entered;
                waiting.try_push(vertex as u32)?;
                path.try_push(Frame { heads: heads.iter(), vertex: vertex as u32, low: entered })?;
                worker.tick(heads.len())?;
            }
            let Some(frame) = path.last_mut() else { break };
            while next.is_none()
                && let Some(head) = frame.heads.next().map(|head| head.index())
            {
                match *vertex_entry(&words, head)? {
                    0 => next = Some(head),
                    word => {
                        frame.low = word.min(frame.low);
                        if word < DONE && postorder.get(head) == Some(&0) {
                            back_edges += u64::from(head != frame.vertex as usize);
                        }
                    }
                }
            }
            if next.is_some() {
                continue;
            }
            let Frame { vertex, low, .. } = *frame;
            path.pop();
            left += 1;
            if let Some(rank) = postorder.get_mut(vertex as usize) {
                *rank = left;
            }
            if low == words[vertex as usize] {
                while let Some(member) = waiting.pop() {
                    words[member as usize] = DONE | components;
                    if member == vertex {
                        break;
                    }
                }
                components += 1;
            } else if let Some(above) = path.last_mut() {
                above.low = low.min(above.low);
            }
        }
    }
    words.iter_mut().for_each(|word| *word &= !DONE);
    Ok(Some(words))
}
