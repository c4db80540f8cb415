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

/// Edges that are marked between two looks at whether the searches have met.
const JOINED: usize = 64;

/// One lane's marks and lists. A search clears what it set, so it costs only what it visits.
pub(super) struct Marks {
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
        let shift = node % 32 * 2;
        let old = *word;
        *word |= 1 << side << shift;
        if *word != old {
            self.marked.try_push(node)?;
            self.pending[side].try_push(node)?;
        }
        Ok(old >> shift >> (1 - side) & 1 == 1)
    }
}

/// Searches that one thread takes turns at, so that each one's cache misses overlap with the
/// others' work.
pub(super) const LANES: usize = 2;

/// A query that is still open: its nodes, and its place among the answers.
#[derive(Clone, Copy, Default)]
pub(super) struct Open {
    pub source: u32,
    pub target: u32,
    pub at: u32,
}

/// Answers `open`, whose targets are later nodes than their sources, with a search in each lane.
pub(super) fn search(
    view: FiltersView,
    open: &[Open],
    answers: &mut [bool],
    lanes: &mut [Marks],
    worker: &Worker,
) -> Result<()> {
    let mut waiting = open.iter();
    let mut searches = [const { None::<Search> }; LANES];
    loop {
        for (slot, marks) in searches.iter_mut().zip(&mut *lanes) {
            if let Some(search) = slot
                && let Some(answer) = search.expand(view, marks, worker)?
            {
                answers[search.query.at as usize] = answer;
                *slot = None;
            }
            if slot.is_none() {
                *slot = waiting.next().map(|&query| Search::start(query, marks)).transpose()?;
            }
            if let Some(search) = slot {
                search.choose(view, marks, worker)?;
            }
        }
        for (slot, marks) in searches.iter_mut().zip(&mut *lanes) {
            if let Some(search) = slot
                && search.screen(view, marks)?
            {
                answers[search.query.at as usize] = true;
                *slot = None;
            }
        }
        if waiting.len() == 0 && searches.iter().all(Option::is_none) {
            return Ok(());
        }
    }
}

/// One search between its steps. A round is `choose`, `screen` and `expand`, and each of the first
/// two prefetches for the next.
struct Search {
    query: Open,
    /// The first pending node of the forward side, which is before the `last` of the backward side.
    first: u32,
    last: u32,
    /// The pending nodes of both sides when the round began.
    pending: usize,
    expand_all: bool,
    /// Work so far, in edges.
    spent: usize,
}

impl Search {
    #[inline(always)]
    fn start(query: Open, marks: &mut Marks) -> Result<Self> {
        let (first, last) = (query.source, query.target);
        marks.clear();
        marks.mark(FORWARD, first)?;
        marks.mark(BACKWARD, last)?;
        Ok(Self { query, first, last, pending: 0, expand_all: false, spent: 0 })
    }

    #[inline(always)]
    fn choose(&mut self, view: FiltersView, marks: &mut Marks, worker: &Worker) -> Result<()> {
        let Self { first, last, expand_all, .. } = *self;
        // The side with more to do gets less of the way.
        let [forward, backward] = marks.pending.each_ref().map(|pending| pending.len() as u64);
        let pivot =
            first + 1 + (u64::from(last - first - 1) * backward / (forward + backward)) as u32;
        let pivots = if expand_all { [last, first] } else { [pivot; 2] };
        choose::<FORWARD>(view, marks, first..last, pivots[FORWARD])?;
        choose::<BACKWARD>(view, marks, first + 1..last + 1, pivots[BACKWARD])?;
        self.pending = (forward + backward) as usize;
        // Going through long lists for a few nodes at a time would take quadratic time.
        self.expand_all = 16 * marks.chosen.iter().map(Vec::len).sum::<usize>() < self.pending;
        worker.tick(self.pending + 16)
    }

    /// Gives whether there surely is a path.
    #[inline(always)]
    fn screen(&mut self, view: FiltersView, marks: &mut Marks) -> Result<bool> {
        let record = |node: u32| vertex_entry(view.records, node as usize);
        let (Some(ahead), Some(behind)) = (
            screen::<FORWARD>(view, marks, record(self.query.target)?)?,
            screen::<BACKWARD>(view, marks, record(self.query.source)?)?,
        ) else {
            return Ok(true);
        };
        // A hub waits until the other side has done as much work, which often settles the query.
        let allowed = 2 * (self.spent + ahead.min(behind)) + 32;
        for (side, edges) in [(FORWARD, ahead), (BACKWARD, behind)] {
            if edges > allowed {
                marks.pending[side].try_extend(&marks.chosen[side])?;
                marks.chosen[side].clear();
            } else {
                self.spent += edges + self.pending / 4;
            }
        }
        Ok(false)
    }

    /// Gives the answer, once it is known.
    #[inline(always)]
    fn expand(
        &mut self,
        view: FiltersView,
        marks: &mut Marks,
        worker: &Worker,
    ) -> Result<Option<bool>> {
        if expand::<FORWARD>(view, marks, self.last, worker)?
            || expand::<BACKWARD>(view, marks, self.first, worker)?
        {
            return Ok(Some(true));
        }
        self.first = marks.pending[FORWARD].iter().copied().min().unwrap_or(u32::MAX);
        self.last = marks.pending[BACKWARD].iter().copied().max().unwrap_or(0);
        Ok((self.first >= self.last).then_some(false))
    }
}

/// Takes the pending nodes on this side of `pivot`, and drops those that are outside `open`.
#[inline(always)]
fn choose<const SIDE: usize>(
    view: FiltersView,
    marks: &mut Marks,
    open: std::ops::Range<u32>,
    pivot: u32,
) -> Result<()> {
    let pending = &mut marks.pending[SIDE];
    let chosen = &mut marks.chosen[SIDE];
    chosen.clear();
    chosen.try_extend(pending)?;
    let mut kept = 0;
    let mut taken = 0;
    for at in 0..pending.len() {
        let node = pending[at];
        let inside = (open.start <= node) & (node < open.end);
        let near = (node < pivot) == (SIDE == FORWARD);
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
    let chosen = &mut marks.chosen[SIDE];
    let mut kept = 0;
    let mut found = false;
    for at in 0..chosen.len() {
        let record = vertex_entry(view.records, chosen[at] as usize)?;
        let (surely, maybe) =
            if SIDE == FORWARD { record.compare(far_end) } else { far_end.compare(record) };
        let [start, end] = record.rows[SIDE].map(|at| at as usize * usize::from(maybe));
        prefetch(view.edges[SIDE], start);
        prefetch(view.edges[SIDE], end.max(start + 8) - 1);
        edges += end.saturating_sub(start);
        chosen[kept] = chosen[at];
        kept += usize::from(maybe);
        found |= surely;
    }
    chosen.truncate(kept);
    Ok((!found).then_some(edges))
}

/// Marks the neighbours of the chosen nodes, up to `far_end`, the other side's farthest pending
/// node. Gives whether the searches met.
#[inline(always)]
fn expand<const SIDE: usize>(
    view: FiltersView,
    marks: &mut Marks,
    far_end: u32,
    worker: &Worker,
) -> Result<bool> {
    let Marks { bits, marked, pending, chosen } = marks;
    let mut chosen = chosen[SIDE].iter();
    let mut mark = |found: &mut [i32]| {
        let mut inside = 0;
        let mut new = 0;
        for at in 0..found.len() {
            let next = found[at] as u32;
            found[inside] = next as i32;
            inside += usize::from(if SIDE == FORWARD { next <= far_end } else { next >= far_end });
        }
        let mut met = 0;
        for at in 0..inside {
            let next = found[at] as u32;
            let word = bits.get_mut(next as usize / 32).ok_or_else(Error::changed)?;
            let old = *word >> (next % 32 * 2);
            *word |= 1 << SIDE << (next % 32 * 2);
            met |= old >> (1 - SIDE) & 1;
            found[new] = next as i32;
            new += usize::from(old >> SIDE & 1 == 0);
        }
        marked.try_extend(bytemuck::cast_slice(&found[..new]))?;
        pending[SIDE].try_extend(bytemuck::cast_slice(&found[..new]))?;
        worker.tick(found.len()).map(|()| met != 0)
    };
    // Rows are joined first, and short ones copied as two pieces of eight, so that the loops
    // predict.
    let mut joined = [0; JOINED + 16];
    let edges = view.edges[SIDE];
    while chosen.len() > 0 {
        let mut len = 0;
        while len < JOINED
            && let Some(&node) = chosen.next()
        {
            let row = view.edges_of(SIDE, node as usize)?;
            let start = view.records[node as usize].rows[SIDE][0] as usize;
            if row.len() <= 16
                && let Some(padded) = edges.get(start..start + 16)
            {
                for at in [0, row.len().saturating_sub(8)] {
                    joined[len + at..][..8].copy_from_slice(&padded[at..][..8]);
                }
                len += row.len();
            } else {
                for piece in row.chunks(JOINED) {
                    let mut copy = [0; JOINED];
                    copy[..piece.len()].copy_from_slice(piece);
                    if mark(&mut copy[..piece.len()])? {
                        return Ok(true);
                    }
                }
            }
        }
        if mark(&mut joined[..len])? {
            return Ok(true);
        }
    }
    Ok(false)
}
