//! The search from a vertex to the root, which every query starts with.
//!
//! It visits each ancestor in turn, so it needs no queue. Lengths go by depth, and fit the first
//! cache.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::hierarchy::layout::{Hierarchy, LANES, PADDING, is_dense};
use crate::hierarchy::length::Length;
use crate::vectors::widest;

/// By depth, up to that of the vertex. Entries past that take what is read beyond the end of a row.
pub(super) struct Climb<L> {
    pub depth: usize,
    direction: usize,
    pub ranks: Vec<u32>,
    /// To each ancestor, or from it if the search went by edges down.
    pub lengths: Vec<L>,
    /// The depth from which each was reached, if the search was asked to keep its steps.
    from: Vec<u32>,
}

impl<L: Length> Climb<L> {
    pub fn new() -> Self {
        Self { depth: 0, direction: 0, ranks: Vec::new(), lengths: Vec::new(), from: Vec::new() }
    }

    #[inline(never)]
    pub fn run<const KEEPS_STEPS: bool>(
        &mut self,
        hierarchy: &Hierarchy<L>,
        rank: usize,
        direction: usize,
    ) {
        self.run_while::<KEEPS_STEPS>(hierarchy, rank, direction, |_, _, length| length < L::NONE);
    }

    /// `is_useful` hears each ancestor's depth, rank and final length, and says whether to go on
    /// from it.
    #[inline(always)]
    pub fn run_while<const KEEPS_STEPS: bool>(
        &mut self,
        hierarchy: &Hierarchy<L>,
        mut rank: usize,
        direction: usize,
        mut is_useful: impl FnMut(usize, usize, L) -> bool,
    ) {
        (self.depth, self.direction) = (hierarchy.depths[rank].into(), direction);
        self.lengths.clear();
        self.lengths.resize(self.depth + 1 + LANES, L::NONE);
        if self.ranks.len() < self.lengths.len() {
            self.ranks.resize(self.lengths.len(), 0);
            self.from.resize(self.lengths.len(), 0);
        }
        self.lengths[self.depth] = L::zeroed();
        let from = &mut self.from[..self.lengths.len()];
        let mut found = Found { lengths: &mut self.lengths, from };
        widest(
            #[inline(always)]
            || {
                for depth in (0..self.depth + 1).rev() {
                    self.ranks[depth] = rank as u32;
                    if is_useful(depth, rank, found.lengths[depth]) {
                        let edges = hierarchy.edges(rank, direction);
                        if is_dense(edges.len(), depth) {
                            found.relax_dense::<KEEPS_STEPS>(depth, &hierarchy.lengths[edges]);
                        } else {
                            found.relax_sparse::<KEEPS_STEPS>(depth, edges, hierarchy);
                        }
                    }
                    rank = hierarchy.nodes[rank].parent as usize;
                }
            },
        );
    }

    /// The depth from which the ancestor at `depth` was reached, and by which edge.
    fn step_to(&self, depth: usize, hierarchy: &Hierarchy<L>) -> (usize, usize) {
        let from = self.from[depth] as usize;
        let edges = hierarchy.edges(self.ranks[from] as usize, self.direction);
        let position = match is_dense(edges.len(), from) {
            true => Some(depth),
            false => hierarchy.edge_depths[edges.clone()]
                .iter()
                .position(|&upper| usize::from(upper) == depth),
        };
        (from, edges.start + position.unwrap_or(0))
    }

    /// Appends the edges between the ancestor at `depth` and the vertex, from the top.
    pub fn edges_below(&self, mut depth: usize, hierarchy: &Hierarchy<L>, edges: &mut Vec<u32>) {
        while depth < self.depth {
            let edge;
            (depth, edge) = self.step_to(depth, hierarchy);
            edges.push(edge as u32);
        }
    }

    /// For each ancestor that was reached, the sum of `values` over the edges on the way.
    pub fn sums(&self, values: &[f64], hierarchy: &Hierarchy<L>, sums: &mut Vec<f64>) {
        sums.clear();
        sums.resize(self.depth + 1, 0.0);
        for depth in (0..self.depth).rev().filter(|&depth| self.lengths[depth] < L::NONE) {
            let (from, edge) = self.step_to(depth, hierarchy);
            sums[depth] = sums[from] + values[edge];
        }
    }
}

struct Found<'a, L> {
    lengths: &'a mut [L],
    from: &'a mut [u32],
}

impl<L: Length> Found<'_, L> {
    #[inline(always)]
    fn relax_dense<const KEEPS_STEPS: bool>(&mut self, depth: usize, row: &[L]) {
        let so_far = self.lengths[depth];
        let found = self
            .lengths
            .as_chunks_mut::<LANES>()
            .0
            .iter_mut()
            .zip(self.from.as_chunks_mut::<LANES>().0);
        for ((lengths, from), &row) in found.zip(row.as_chunks::<LANES>().0) {
            let mut least = *lengths;
            let mut steps = *from;
            for lane in 0..LANES {
                let offer = so_far.plus(row[lane]);
                steps[lane] = select_unpredictable(offer < least[lane], depth as u32, steps[lane]);
                least[lane] = least[lane].least(offer);
            }
            *lengths = least;
            if KEEPS_STEPS {
                *from = steps;
            }
        }
    }

    /// A group is read before any of it is written, so that no load waits for a store.
    #[inline(always)]
    fn relax_sparse<const KEEPS_STEPS: bool>(
        &mut self,
        depth: usize,
        edges: Range<usize>,
        hierarchy: &Hierarchy<L>,
    ) {
        let so_far = self.lengths[depth];
        let spare = self.lengths.len() - 1;
        let mut left = edges.len();
        let padded = edges.start..edges.start + left.next_multiple_of(PADDING);
        let depths = hierarchy.edge_depths[padded.clone()].as_chunks::<PADDING>().0;
        for (depths, row) in depths.iter().zip(hierarchy.lengths[padded].as_chunks::<PADDING>().0) {
            let mut uppers = [0; PADDING];
            let mut least = *row;
            let mut steps = [0; PADDING];
            for lane in 0..PADDING {
                uppers[lane] = select_unpredictable(lane < left, depths[lane].into(), spare);
                let old = self.lengths[uppers[lane]];
                let offer = so_far.plus(row[lane]);
                least[lane] = old.least(offer);
                if KEEPS_STEPS {
                    steps[lane] =
                        select_unpredictable(offer < old, depth as u32, self.from[uppers[lane]]);
                }
            }
            for lane in 0..PADDING {
                self.lengths[uppers[lane]] = least[lane];
                if KEEPS_STEPS {
                    self.from[uppers[lane]] = steps[lane];
                }
            }
            left = left.wrapping_sub(PADDING);
        }
    }
}
