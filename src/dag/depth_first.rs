//! The sequential depth-first search, with a stack of its own.

use super::labels::{DfsLabels, NO_PARENT, columns};
use crate::graph::{Heads, Index, least_first};
use crate::memory::{self, Grow, prefetch};
use crate::runtime::{Team, Worker};
use crate::{Error, Result};

const NEW: u32 = 0;
const OPEN: u32 = u32::MAX;

/// A vertex, as the search leaves it.
pub(crate) struct Left {
    pub vertex: u32,
    pub parent: u32,
    pub preorder: u32,
    pub postorder: u32,
    pub subtree_size: u32,
}

/// The order in which a vertex's edges are taken.
pub(crate) trait EdgeOrder: Sync {
    /// Whether step `i` always takes edge `i`.
    const IS_STORED: bool = false;

    /// Which edge to take at each step.
    fn of(&self, vertex: u32, degree: usize) -> impl Fn(usize) -> usize;
}

pub(crate) struct Stored;

impl EdgeOrder for Stored {
    const IS_STORED: bool = true;

    #[inline(always)]
    fn of(&self, _: u32, _: usize) -> impl Fn(usize) -> usize {
        |step| step
    }
}

struct Frame<'a, I> {
    heads: &'a [I],
    step: usize,
    vertex: u32,
    inner: u32,
    preorder: u32,
}

/// Searches from each of `starts` that is still new, and fails at the first cycle. Gives each
/// vertex's inner rank, which is zero if it was not reached.
pub(crate) fn search<'a, I: Index>(
    rows: Heads<'a, I>,
    starts: impl Iterator<Item = u32>,
    order: &impl EdgeOrder,
    worker: &Worker,
    mut on_leaving: impl FnMut(Left) -> Result<()>,
) -> Result<Vec<u32>> {
    let mut inner = memory::zeroed::<u32>(rows.num_vertices())?;
    let mut stack: Vec<Frame<I>> = Vec::new();
    let mut entered = 0;
    let mut left = 0;
    let enter = |vertex: u32, preorder: u32, inner: &mut [u32]| {
        let heads = rows.heads_of(vertex as usize)?;
        inner[vertex as usize] = OPEN;
        for head in heads.iter().take(16) {
            prefetch(inner, head.index());
            rows.indptr.prefetch(head.index());
        }
        worker.tick(heads.len() + 8).map(|()| Frame {
            heads,
            step: 0,
            vertex,
            inner: OPEN,
            preorder,
        })
    };
    for start in starts {
        worker.tick(1)?;
        if inner[start as usize] != NEW {
            continue;
        }
        let mut frame = enter(start, entered, &mut inner)?;
        entered += 1;
        'frames: loop {
            let edge = order.of(frame.vertex, frame.heads.len());
            while frame.step < frame.heads.len() {
                let head = frame.heads[edge(frame.step)].index();
                frame.step += 1;
                match inner.get(head) {
                    Some(&NEW) => {
                        let child = enter(head as u32, entered, &mut inner)?;
                        entered += 1;
                        stack.try_push(std::mem::replace(&mut frame, child))?;
                        continue 'frames;
                    }
                    Some(&OPEN) => {
                        let path = stack.iter().chain([&frame]).map(|frame| frame.vertex);
                        let cycle = path.skip_while(|&vertex| vertex != head as u32).collect();
                        return Err(Error::Cycle(least_first(cycle)));
                    }
                    Some(&rank) => frame.inner = frame.inner.min(rank),
                    None => return Err(Error::GraphChanged),
                }
            }
            let Frame { vertex, preorder, .. } = frame;
            let least = frame.inner.min(left + 1);
            let above = stack.pop();
            inner[vertex as usize] = least;
            let parent = above.as_ref().map_or(NO_PARENT, |above| above.vertex);
            on_leaving(Left {
                vertex,
                parent,
                preorder,
                postorder: left,
                subtree_size: entered - preorder,
            })?;
            left += 1;
            let Some(above) = above else { break };
            frame = Frame { inner: above.inner.min(least), ..above };
        }
    }
    Ok(inner)
}

/// The vertices without incoming edges, ascending.
fn roots<I: Index>(rows: Heads<I>, worker: &Worker) -> Result<Vec<u32>> {
    let mut has_edge = memory::zeroed::<bool>(rows.num_vertices())?;
    for heads in rows.heads.chunks(1 << 14) {
        for head in heads {
            *has_edge.get_mut(head.index()).ok_or_else(Error::changed)? = true;
        }
        worker.tick(heads.len())?;
    }
    let mut roots = memory::with_capacity(has_edge.iter().filter(|&&has| !has).count())?;
    roots.extend((0..has_edge.len() as u32).filter(|&vertex| !has_edge[vertex as usize]));
    Ok(roots)
}

pub(super) fn label<I: Index>(rows: Heads<I>, team: &Team) -> Result<DfsLabels> {
    let vertices = rows.num_vertices();
    let worker = team.leader();
    // One miss for each vertex instead of four.
    let mut together = memory::zeroed::<[u32; 4]>(vertices)?;
    // Whatever the roots do not reach lies behind a cycle, which the later starts then find.
    let starts = roots(rows, &worker)?.into_iter().chain(0..vertices as u32);
    let inner = search(rows, starts, &Stored, &worker, |left| {
        together[left.vertex as usize] =
            [left.parent, left.preorder, left.postorder, left.subtree_size];
        Ok(())
    })?;
    let [parent, preorder, postorder, subtree_size] =
        columns(vertices, team, |vertex| together[vertex])?;
    Ok(DfsLabels { parent, preorder, postorder, subtree_size, inner: bytemuck::cast_vec(inner) })
}
