//! One streaming pass over the edges, which finds the few that may be tight.

use std::ops::Range;

use crate::graph::{Index, Rows, Weight, vertex_entry};
use crate::memory::prefetch;
use crate::{Error, Result, select};

/// Edges whose tails and candidates stay in the first cache.
const BLOCK: usize = 1024;
/// How many edges early a head's distance is fetched.
const AHEAD: usize = 48;

#[derive(Clone, Copy, Default)]
pub(super) struct Candidate {
    pub tail: u32,
    /// In range.
    pub head: u32,
    pub arc: usize,
}

/// Gives `visit` those of `arcs` that pass `may_be_tight`, in order. `first_tail` is that of the
/// first. Rows are short and of every length, so no loop here goes by row.
#[inline(always)]
pub(super) fn candidates<I: Index, W: Weight, D: Copy>(
    rows: Rows<I, W>,
    arcs: Range<usize>,
    first_tail: usize,
    distances: &[D],
    may_be_tight: impl Fn(D, W, D) -> bool,
    mut visit: impl FnMut(&[Candidate]) -> Result<()>,
) -> Result<()> {
    let mut found = [Candidate::default(); BLOCK];
    let mut tail = first_tail as u32;
    for start in arcs.clone().step_by(BLOCK) {
        let end = arcs.end.min(start + BLOCK);
        let mut tails = rows_starting_in(rows, start..end, tail)?;
        let (heads, weights) = rows.slice(start..end)?;
        let later = rows.heads.get(start + AHEAD..end + AHEAD).unwrap_or(heads);
        for starting in &mut tails[..heads.len()] {
            tail = tail.max(*starting);
            *starting = tail;
        }
        let mut count = 0;
        for first in (0..heads.len()).step_by(select::BLOCK) {
            let edges = heads[first..].iter().zip(&weights[first..]);
            let edges = edges.zip(&later[first..]).zip(&tails[first..]);
            let tests = edges.map(|(((head, &weight), later), &tail)| {
                prefetch(distances, later.index());
                let ends = distances.get(tail as usize).zip(distances.get(head.index()));
                ends.is_none_or(|(&from, &to)| may_be_tight(from, weight, to))
            });
            for at in select::passing(tests).map(|at| first + at) {
                let (tail, head) = (tails[at], heads[at].index());
                vertex_entry(distances, head.max(tail as usize))?;
                found[count % BLOCK] = Candidate { tail, head: head as u32, arc: start + at };
                count += 1;
            }
        }
        visit(&found[..count])?;
    }
    Ok(())
}

/// For each of `arcs`, the last vertex after `tail` whose row starts there, or zero.
#[inline(always)]
fn rows_starting_in<I: Index, W: Weight>(
    rows: Rows<I, W>,
    arcs: Range<usize>,
    tail: u32,
) -> Result<[u32; BLOCK]> {
    let mut starting = [0; BLOCK];
    for vertex in tail + 1..rows.num_vertices() as u32 {
        let start = rows.indptr.span(vertex as usize)?.start;
        if start >= arcs.end {
            break;
        }
        *starting.get_mut(start.wrapping_sub(arcs.start)).ok_or_else(Error::changed)? = vertex;
    }
    Ok(starting)
}
