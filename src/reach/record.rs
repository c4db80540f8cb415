//! One cache line for each node, which settles most queries.

use bytemuck::{Pod, Zeroable};

use super::grail::{Interval, contain};
use crate::graph::vertex_entry;
use crate::{Error, Result};

/// The labellings that a record has room for.
pub(super) const INLINE_LABELS: usize = 2;
pub(super) const FORWARD: usize = 0;
pub(super) const BACKWARD: usize = 1;

/// Saved indexes hold these as they are, as eight little-endian 64-bit words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Record {
    /// The landmarks that it reaches, and those that reach it.
    pub(super) reaches: u64,
    pub(super) reached_by: u64,
    pub(super) intervals: [Interval; INLINE_LABELS],
    /// The least outer rank of its subtree in the first labelling.
    pub(super) subtree_start: u32,
    /// The longest path to it, and from it, or 65,535 if that is less.
    pub(super) depth: u16,
    pub(super) height: u16,
    /// Its rank and size in a forest of one edge out of each node. That subtree reaches it.
    pub(super) inward: [u32; 2],
    /// Where its edges start and end, forward and backward.
    pub(super) rows: [[u32; 2]; 2],
}

impl Record {
    /// Whether this node surely reaches `target`, and whether it may. They are not the same node.
    #[inline(always)]
    pub(super) fn compare(&self, target: &Self) -> (bool, bool) {
        let rank = target.intervals[0][1];
        let surely = (self.reaches & target.reached_by != 0)
            | ((self.subtree_start <= rank) & (rank <= self.intervals[0][1]))
            | (self.inward[0].wrapping_sub(target.inward[0]) < target.inward[1]);
        let landmarks_allow =
            (target.reaches & !self.reaches) | (self.reached_by & !target.reached_by) == 0;
        let below = |a: u16, b: u16| (a < b) | (b == u16::MAX);
        let levels_allow = below(self.depth, target.depth) & below(target.height, self.height);
        (surely, landmarks_allow & levels_allow & contain(&self.intervals, &target.intervals))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct FiltersView<'a> {
    pub records: &'a [Record],
    pub edges: [&'a [i32]; 2],
}

impl FiltersView<'_> {
    /// A node's neighbours on one side.
    #[inline(always)]
    pub(super) fn edges_of(&self, side: usize, node: usize) -> Result<&[i32]> {
        let [start, end] = vertex_entry(self.records, node)?.rows[side];
        self.edges[side].get(start as usize..end as usize).ok_or_else(Error::changed)
    }

    /// As many of those as cost no further cache miss.
    #[inline(always)]
    pub(super) fn first_edges(&self, side: usize, node: u32) -> Result<&[i32]> {
        self.edges_of(side, node as usize).map(|row| &row[..row.len().min(16)])
    }
}
