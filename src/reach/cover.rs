//! What says yes in a small index: the ranks that each vertex reaches, as a few intervals.
//!
//! This is the tree cover of Agrawal, Borgida and Jagadish, cut down to a fixed size. With the
//! landmarks, which stand for the edges that were dropped, it settles nearly every pair in a few
//! instructions. It follows from the records, and so is not saved.

use super::record::{FORWARD, FiltersView};
use crate::Result;
use crate::graph::vertex_entry;
use crate::memory::{self, Grow};
use crate::runtime::Worker;

const INTERVALS: usize = 8;

/// Ranks from 0, in the first labelling. Unused intervals repeat the first.
#[derive(Clone, Copy, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Cover {
    firsts: [u16; INTERVALS],
    /// From the first rank to the last.
    widths: [u16; INTERVALS],
    reaches: u64,
    reached_by: u64,
    rank: u16,
    used: u8,
    /// Whether no interval had to be left out, so that it can also say no.
    pub is_whole: bool,
}

impl Cover {
    #[inline(always)]
    pub fn surely_reaches(&self, target: &Self) -> bool {
        let has_it = |at: usize| target.rank.wrapping_sub(self.firsts[at]) <= self.widths[at];
        (0..INTERVALS).fold(self.reaches & target.reached_by != 0, |any, at| any | has_it(at))
    }

    fn intervals(&self) -> impl Iterator<Item = [u16; 2]> {
        let parts = self.firsts.into_iter().zip(self.widths).take(self.used.into());
        parts.map(|(first, width)| [first, first + width])
    }
}

/// One for each node.
pub(super) fn covers(view: FiltersView, worker: &Worker) -> Result<Vec<Cover>> {
    let mut covers = memory::zeroed::<Cover>(view.records.len())?;
    let mut found = Vec::new();
    for (node, record) in view.records.iter().enumerate().rev() {
        let [first, rank] =
            [record.subtree_start, record.intervals[0][1]].map(|it| it.wrapping_sub(1) as u16);
        found.clear();
        found.try_push([first.min(rank), rank])?;
        let mut is_whole = true;
        for &next in view.edges_of(FORWARD, node)? {
            let theirs = vertex_entry(&covers, next as usize)?;
            is_whole &= theirs.is_whole;
            let mut outside = theirs.intervals().filter(|it| it[0] < first || it[1] > rank);
            outside.try_for_each(|interval| found.try_push(interval))?;
        }
        worker.tick(8 * found.len())?;
        merge(&mut found);
        is_whole &= found.len() <= INTERVALS;
        found.sort_unstable_by_key(|&[first, last]| std::cmp::Reverse(last - first));
        found.truncate(INTERVALS);
        let interval = |at: usize| found.get(at).unwrap_or(&found[0]);
        covers[node] = Cover {
            firsts: std::array::from_fn(|at| interval(at)[0]),
            widths: std::array::from_fn(|at| interval(at)[1] - interval(at)[0]),
            reaches: record.reaches,
            reached_by: record.reached_by,
            rank,
            used: found.len() as u8,
            is_whole,
        };
    }
    Ok(covers)
}

/// Joins those that overlap or touch.
fn merge(intervals: &mut Vec<[u16; 2]>) {
    intervals.sort_unstable();
    intervals.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1].saturating_add(1);
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
}
