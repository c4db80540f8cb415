//! Goes through the rows of a list of vertices, and fetches memory ahead. That is what a
//! depth-first search cannot do.

use super::depth_first::EdgeOrder;
use crate::graph::{Heads, Index};
use crate::runtime::Worker;
use crate::{Error, Result};

/// How many steps before its use memory is fetched.
pub(crate) const AHEAD: usize = 16;
/// A row of up to this many edges is copied with no branch on its length.
const SHORT_ROW: usize = 16;
const BATCH: usize = 512;

/// Calls `job` on each vertex and its heads, in order. `prefetch` hears of the vertex early.
#[inline(always)]
pub(crate) fn visit<'a, I: Index>(
    rows: Heads<'a, I>,
    count: usize,
    vertex_at: impl Fn(usize) -> u32,
    prefetch: impl Fn(usize),
    worker: &Worker,
    mut job: impl FnMut(u32, &'a [I]) -> Result<()>,
) -> Result<()> {
    let fetch_offset = |at: usize| {
        rows.indptr.prefetch(vertex_at(at) as usize);
        prefetch(vertex_at(at) as usize);
    };
    let fetch_row = |at: usize| {
        let row = rows.indptr.span(vertex_at(at) as usize).unwrap_or(0..0);
        rows.prefetch_edge(row.start);
        rows.prefetch_edge(row.start.wrapping_add(SHORT_ROW - 1));
    };
    if count > 1 {
        (0..count.min(2 * AHEAD)).for_each(fetch_offset);
        (0..count.min(AHEAD)).for_each(fetch_row);
    }
    for at in 0..count {
        if at + 2 * AHEAD < count {
            fetch_offset(at + 2 * AHEAD);
        }
        if at + AHEAD < count {
            fetch_row(at + AHEAD);
        }
        let heads = rows.heads_of(vertex_at(at) as usize)?;
        job(vertex_at(at), heads)?;
        worker.tick(heads.len() + 4)?;
    }
    Ok(())
}

/// Calls `job` on the tails and the heads of the vertices' edges, in order, a batch at a time. A
/// loop over those predicts, where one over each row would not. Heads are not checked.
#[inline(always)]
pub(crate) fn visit_edges<I: Index, O: EdgeOrder>(
    rows: Heads<I>,
    count: usize,
    vertex_at: impl Fn(usize) -> u32,
    order: &O,
    prefetch: impl Fn(usize),
    worker: &Worker,
    mut job: impl FnMut(&mut [u32], &mut [u32]) -> Result<()>,
) -> Result<()> {
    let mut tails = [0; BATCH + SHORT_ROW];
    let mut heads = [0; BATCH + SHORT_ROW];
    let mut len = 0;
    visit(rows, count, vertex_at, prefetch, worker, |tail, row| {
        let start = rows.indptr.span(tail as usize)?.start;
        let padded = rows.heads.get(start..).ok_or_else(Error::changed)?.first_chunk::<SHORT_ROW>();
        if let Some(padded) = padded.filter(|_| O::IS_STORED && row.len() <= SHORT_ROW) {
            tails[len..len + SHORT_ROW].fill(tail);
            for (slot, head) in heads[len..len + SHORT_ROW].iter_mut().zip(padded) {
                *slot = head.index() as u32;
            }
            len += row.len();
        } else {
            let edge = order.of(tail, row.len());
            for step in 0..row.len() {
                if len == BATCH {
                    job(&mut tails[..len], &mut heads[..len])?;
                    len = 0;
                }
                (tails[len], heads[len]) = (tail, row[edge(step)].index() as u32);
                len += 1;
            }
        }
        if len >= BATCH {
            job(&mut tails[..len], &mut heads[..len])?;
            len = 0;
        }
        Ok(())
    })?;
    job(&mut tails[..len], &mut heads[..len])
}

/// Calls `prefetch` on the vertex that comes some steps after `at`.
#[inline(always)]
pub(crate) fn fetch_ahead(vertices: &[u32], at: usize, prefetch: impl Fn(usize)) {
    if let Some(&vertex) = vertices.get(at + 2 * AHEAD) {
        prefetch(vertex as usize);
    }
}
