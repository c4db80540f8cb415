//! The search from both ends, for the pairs that the records leave open.
//!
//! Nodes are in topological order, so a path can only join an unexpanded node of the forward search
//! to a later one of the backward search. Each round picks a pivot between the first of the one and
//! the last of the other. The forward search expands what lies before it, and the backward search
//! the rest. They thus meet in the middle even when there is no path, where searches by distance
//! would each have to run their whole course.

use super::record::{BACKWARD, FORWARD, FiltersView, Record};
use crate::graph::vertex_entry;
use crate::memory::{self, Grow, prefetch};
use crate::runtime::Worker;
use crate::{Error, Result};

/// One thread's marks and lists. A search clears what it set, so it costs only what it visits.
pub(crate) struct Marks {
    /// A bit for each side of each node.
    bits: Vec<u64>,
    marked: Vec<u32>,
    /// Marked by each side, and not expanded yet.
    pub(super) pending: [Vec<u32>; 2],
    chosen: [Vec<u32>; 2],
}

impl Marks {
    pub(super) fn new(nodes: usize) -> Result<Self> {
        let bits = memory::zeroed(nodes.div_ceil(32))?;
        Ok(Self {
            bits,
            marked: Vec::new(),
            pending: Default::default(),
            chosen: Default::default(),
        })
    }

    pub(super) fn clear(&mut self) {
        self.marked.drain(..).for_each(|node| self.bits[node as usize / 32] = 0);
        self.pending.iter_mut().for_each(Vec::clear);
    }

    /// Marks a node for `side`, and makes it pending if it was new. Gives whether the other side
    /// has marked it.
    #[inline(always)]
    pub(super) fn mark(&mut self, side: usize, node: u32) -> Result<bool> {
        let word = self.bits.get_mut(node as usize / 32).ok_or_else(Error::changed)?;
        let (shift, old) = (node % 32 * 2, *word);
        *word |= 1 << side << shift;
        if *word != old {
            self.marked.try_push(node)?;
            self.pending[side].try_push(node)?;
        }
        Ok(old >> shift >> (1 - side) & 1 == 1)
    }
}

/// Whether `source` reaches `target`, which is a later node.
pub(super) fn search(
    view: FiltersView,
    source: u32,
    target: u32,
    marks: &mut Marks,
    worker: &Worker,
) -> Result<bool> {
    let ends = [
        vertex_entry(view.records, source as usize)?,
        vertex_entry(view.records, target as usize)?,
    ];
    marks.clear();
    marks.mark(FORWARD, source)?;
    marks.mark(BACKWARD, target)?;
    let (mut first, mut last, mut expand_all, mut spent) = (source, target, false, 0);
    while first < last {
        // The side with more to do gets less of the way.
        let [forward, backward] = marks.pending.each_ref().map(|pending| pending.len() as u64);
        let pivot =
            first + 1 + (u64::from(last - first - 1) * backward / (forward + backward)) as u32;
        choose::<FORWARD>(view, marks, first..last, if expand_all { last } else { pivot })?;
        choose::<BACKWARD>(
            view,
            marks,
            first + 1..last + 1,
            if expand_all { first } else { pivot },
        )?;
        // Going through long lists for a few nodes at a time would take quadratic time.
        expand_all =
            16 * marks.chosen.iter().map(Vec::len).sum::<usize>() < (forward + backward) as usize;
        worker.tick((forward + backward) as usize + 16)?;
        let (Some(ahead), Some(behind)) =
            (screen::<FORWARD>(view, marks, ends[1])?, screen::<BACKWARD>(view, marks, ends[0])?)
        else {
            return Ok(true);
        };
        // A hub waits until the other side has done as much work, which often settles the query.
        let allowed = 2 * (spent + ahead.min(behind)) + 32;
        for (side, edges) in [(FORWARD, ahead), (BACKWARD, behind)] {
            if edges > allowed {
                marks.pending[side].try_extend(&marks.chosen[side])?;
                marks.chosen[side].clear();
            } else {
                spent += edges + (forward + backward) as usize / 4;
            }
        }
        if expand::<FORWARD>(view, marks, target, worker)?
            || expand::<BACKWARD>(view, marks, source, worker)?
        {
            return Ok(true);
        }
        first = marks.pending[FORWARD].iter().copied().min().unwrap_or(u32::MAX);
        last = marks.pending[BACKWARD].iter().copied().max().unwrap_or(0);
    }
    Ok(false)
}

/// Takes the pending nodes on this side of `pivot`, and drops those that are outside `open`.
#[inline(always)]
fn choose<const SIDE: usize>(
    view: FiltersView,
    marks: &mut Marks,
    open: std::ops::Range<u32>,
    pivot: u32,
) -> Result<()> {
    let (pending, chosen) = (&mut marks.pending[SIDE], &mut marks.chosen[SIDE]);
    chosen.clear();
    chosen.try_extend(pending)?;
    let (mut kept, mut taken) = (0, 0);
    for at in 0..pending.len() {
        let node = pending[at];
        let (inside, near) =
            ((open.start <= node) & (node < open.end), (node < pivot) == (SIDE == FORWARD));
        (pending[kept], chosen[taken]) = (node, node);
        kept += usize::from(inside & !near);
        taken += usize::from(inside & near);
    }
    pending.truncate(kept);
    chosen.truncate(taken);
    chosen.iter().for_each(|&node| prefetch(view.records, node as usize));
    Ok(())
}

/// Drops the chosen nodes that cannot lie on a path. Gives the number of edges that the others
/// have, or `None` if one surely is on a path.
#[inline(always)]
fn screen<const SIDE: usize>(
    view: FiltersView,
    marks: &mut Marks,
    far_end: &Record,
) -> Result<Option<usize>> {
    let mut edges = 0;
    let (chosen, mut kept, mut found) = (&mut marks.chosen[SIDE], 0, false);
    for at in 0..chosen.len() {
        let record = vertex_entry(view.records, chosen[at] as usize)?;
        let (surely, maybe) =
            if SIDE == FORWARD { record.compare(far_end) } else { far_end.compare(record) };
        let [start, end] = record.rows[SIDE].map(|at| at as usize * usize::from(maybe));
        prefetch(view.edges[SIDE], start);
        edges += end.saturating_sub(start);
        chosen[kept] = chosen[at];
        kept += usize::from(maybe);
        found |= surely;
    }
    chosen.truncate(kept);
    Ok((!found).then_some(edges))
}

/// Marks the neighbours of the chosen nodes, up to `far_end`. Gives whether the searches met.
#[inline(always)]
fn expand<const SIDE: usize>(
    view: FiltersView,
    marks: &mut Marks,
    far_end: u32,
    worker: &Worker,
) -> Result<bool> {
    let Marks { bits, marked, pending, chosen } = marks;
    let (pending, mut met) = (&mut pending[SIDE], 0);
    for &node in &chosen[SIDE] {
        let [start, end] = view.records[node as usize].rows[SIDE];
        let row = view.edges[SIDE].get(start as usize..end as usize).ok_or_else(Error::changed)?;
        let known = pending.len();
        pending.try_extend(bytemuck::cast_slice(row))?;
        marked.make_room(row.len())?;
        let (found, mut kept) = (&mut pending[known..], 0);
        for at in 0..found.len() {
            let next = found[at];
            let inside = if SIDE == FORWARD { next <= far_end } else { next >= far_end };
            let word = bits.get_mut(next as usize / 32).ok_or_else(Error::changed)?;
            let (shift, old) = (next % 32 * 2, *word);
            *word |= u64::from(inside) << SIDE << shift;
            met |= old >> shift >> (1 - SIDE);
            found[kept] = next;
            kept += usize::from(*word != old);
        }
        marked.extend_from_slice(&found[..kept]);
        pending.truncate(known + kept);
        worker.tick(row.len())?;
        if met & 1 == 1 {
            return Ok(true);
        }
    }
    Ok(false)
}
