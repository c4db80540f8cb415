//! The edges of one direction, laid out for a sweep from a single root.
//!
//! In the order of the tree, each vertex waits for the one before it, and the length of its row is a
//! surprise. Here the vertices go in layers, in which none needs another, and within a layer by the
//! length of their rows.

use crate::Result;
use crate::hierarchy::layout::{Hierarchy, MOST_DEPTH};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::runtime::Worker;

/// Consecutive positions, whose rows are equally long.
struct Run {
    vertices: u32,
    edges_each: u32,
}

pub struct Layers<L> {
    /// Of each rank.
    positions: Vec<u32>,
    /// Of each vertex of the graph.
    pub(super) columns: Vec<u32>,
    runs: Vec<Run>,
    /// The position of each edge's upper end.
    uppers: Vec<u32>,
    lengths: Vec<L>,
}

impl<L: Length> Layers<L> {
    pub(super) fn of(hierarchy: &Hierarchy<L>, direction: usize, worker: &Worker) -> Result<Self> {
        let count = hierarchy.ranks.len();
        let edges_of = |rank: usize| {
            hierarchy.edges(rank, direction).filter(|&edge| hierarchy.lengths[edge] < L::NONE)
        };
        let depth_of = |edge: usize| usize::from(hierarchy.edge_depths[edge]);
        // Going down the ranks is preorder, so this holds something of each ancestor.
        let mut by_depth = memory::zeroed::<u32>(count.min(usize::from(MOST_DEPTH) + 1))?;
        let mut order = memory::with_capacity(count)?;
        for rank in (0..count).rev() {
            let layer = edges_of(rank).map(|edge| by_depth[depth_of(edge)] + 1).max().unwrap_or(0);
            by_depth[usize::from(hierarchy.depths[rank])] = layer;
            // Neither a layer nor a row's length is much above the greatest depth.
            let edges = edges_of(rank).count().min(u16::MAX.into());
            order.push(u64::from(layer) << 48 | (edges as u64) << 32 | rank as u64);
            worker.tick(edges + 1)?;
        }
        order.sort_unstable();

        let mut positions = memory::zeroed::<u32>(count)?;
        let mut starts = memory::zeroed::<u32>(count)?;
        let mut runs = Vec::<Run>::new();
        let mut total = 0;
        for (position, &item) in order.iter().enumerate() {
            let rank = item as u32 as usize;
            let edges_each = u32::from((item >> 32) as u16);
            positions[rank] = position as u32;
            starts[rank] = total;
            total += edges_each;
            match runs.last_mut().filter(|run| run.edges_each == edges_each) {
                Some(run) => run.vertices += 1,
                None => runs.try_push(Run { vertices: 1, edges_each })?,
            }
        }

        let mut uppers = memory::zeroed(total as usize)?;
        let mut lengths = memory::zeroed(total as usize)?;
        for rank in (0..count).rev() {
            by_depth[usize::from(hierarchy.depths[rank])] = positions[rank];
            for (at, edge) in (starts[rank] as usize..).zip(edges_of(rank).take(u16::MAX.into())) {
                uppers[at] = by_depth[depth_of(edge)];
                lengths[at] = hierarchy.lengths[edge];
            }
            worker.tick(8)?;
        }
        let columns =
            memory::collect(hierarchy.ranks.iter().map(|&rank| positions[rank as usize]))?;
        Ok(Self { positions, columns, runs, uppers, lengths })
    }

    /// From the lengths of some ranks, gives that of each position.
    #[inline(never)]
    pub(super) fn sweep(
        &self,
        seeds: impl Iterator<Item = (u32, L)>,
        worker: &Worker,
    ) -> Result<Vec<L>> {
        let mut found = memory::collect(self.positions.iter().map(|_| L::NONE))?;
        for (rank, length) in seeds {
            let slot = &mut found[self.positions[rank as usize] as usize];
            *slot = slot.least(length);
        }
        let mut position = 0;
        let mut edge = 0;
        for &Run { vertices, edges_each } in &self.runs {
            let count = vertices as usize;
            let each = edges_each as usize;
            let uppers = &self.uppers[edge..][..count * each];
            let lengths = &self.lengths[edge..][..count * each];
            let rows = uppers.chunks_exact(each.max(1)).zip(lengths.chunks_exact(each.max(1)));
            for (at, (uppers, lengths)) in (position..).zip(rows) {
                let offers = uppers
                    .iter()
                    .zip(lengths)
                    .map(|(&upper, &length)| found[upper as usize].plus(length));
                found[at] = offers.fold(found[at], L::least);
            }
            position += count;
            edge += count * each;
            worker.tick(count * each)?;
        }
        Ok(found)
    }
}
