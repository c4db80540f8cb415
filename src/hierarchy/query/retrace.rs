//! Rows of floats that are rounded as the climbs of each pair would round them.
//!
//! A sweep adds a path up from the root, and a climb from the leaf, so their last bits differ. But
//! the sweep tells which few edges are on a path that is within rounding of the shortest. A climb
//! by those alone finds the same least sum as one by all.

use std::collections::BinaryHeap;

use super::rows::{Rows, write_row};
use super::sweep::{LEAST_TURN, Seed};
use crate::distance::DistanceType;
use crate::hierarchy::layout::{DOWN, Hierarchy, MOST_DEPTH, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker};
use crate::{Result, Runtime};

/// Two sums of one path differ by less than this share. It has at most an edge for each depth.
const ROUNDING: f64 = 8.0 * MOST_DEPTH as f64 * f64::EPSILON;
/// A length below this cannot make another overflow.
const HARMLESS: f64 = 1e280;

impl<L: Length> Hierarchy<'_, L> {
    /// As [`Self::rows`], with the bits of [`Self::pair_distances`].
    pub fn rows_like_pairs<T: DistanceType>(
        &self,
        rows: Rows,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        if !L::IS_FLOAT {
            return self.rows(rows, out, runtime);
        }
        let columns = self.columns(rows, out.len())?;
        let mut is_leaf = memory::zeroed::<bool>(self.ranks.len())?;
        columns.iter().for_each(|&rank| is_leaf[rank as usize] = true);
        let team = runtime.fastest_team(self.ranks.len() / LEAST_TURN);
        for (&root, row) in rows.roots.iter().zip(out.chunks_mut(columns.len().max(1))) {
            let by_rank = self.retraced(root, rows.is_backward, &is_leaf, &team)?;
            write_row(&by_rank, &columns, L::most_within(rows.limit), row, &team)?;
        }
        Ok(())
    }

    /// By rank. Only the leaves' lengths mean anything.
    fn retraced(
        &self,
        root: u32,
        is_backward: bool,
        is_leaf: &[bool],
        team: &Team,
    ) -> Result<Vec<L>> {
        let (climbing, direction) = if is_backward { (DOWN, UP) } else { (UP, DOWN) };
        let seeds = &self.seeds([(0, root)].into_iter(), climbing, &team.leader())?;
        let swept = &self.lone_sweep(&[root], is_backward, team)?;
        let share = swept.len().div_ceil(4 * team.size()).max(LEAST_TURN);
        let longest = team.map(swept.chunks(share), |lengths, _| {
            let reached = lengths.iter().filter(|&&length| length < L::NONE);
            Ok(reached.fold(0.0, |longest, length| length.float().max(longest)))
        })?;
        let longest = longest.into_iter().fold(0.0, f64::max);
        let sweep = Sweep { hierarchy: self, direction, seeds, swept, longest };
        let mut by_rank = memory::zeroed::<L>(swept.len())?;
        team.for_each(by_rank.chunks_mut(share).enumerate(), |(turn, lengths), worker| {
            sweep.retrace_range(turn * share, is_leaf, lengths, worker)
        })?;
        Ok(by_rank)
    }
}

/// What one root's sweep found.
struct Sweep<'a, L> {
    hierarchy: &'a Hierarchy<'a, L>,
    direction: usize,
    seeds: &'a [Seed<L>],
    /// By rank.
    swept: &'a [L],
    /// Of those that are finite.
    longest: f64,
}

/// The vertex in hand, or one above it.
struct Ancestor<L> {
    swept: f64,
    /// The length of the root's climb to it.
    seed: L,
    /// The upper depth and the length of each edge that may be on a shortest path.
    edges: Vec<(u16, L)>,
    /// The length of the leaf's climb to it, while it waits for its turn.
    climbed: L,
}

impl<L: Length> Sweep<'_, L> {
    #[inline(never)]
    fn retrace_range(
        &self,
        first: usize,
        is_leaf: &[bool],
        lengths: &mut [L],
        worker: &Worker,
    ) -> Result<()> {
        let end = first + lengths.len();
        // Going down the ranks is preorder, so this has the ancestors of the rank in hand, by depth.
        let mut ancestors = Vec::new();
        let mut waiting = BinaryHeap::new();
        for &rank in self.hierarchy.ranks_above(end - 1)?.iter().rev() {
            self.enter(rank, &mut ancestors)?;
        }
        for (rank, length) in (first..end).zip(lengths).rev() {
            let depth = self.enter(rank, &mut ancestors)?;
            if is_leaf[rank] {
                *length = self.climb(depth, &mut ancestors, &mut waiting);
            }
            worker.tick(usize::from(depth) / 8 + 1)?;
        }
        Ok(())
    }

    /// Puts `rank` among the ancestors, and gives its depth.
    #[inline(always)]
    fn enter(&self, rank: usize, ancestors: &mut Vec<Ancestor<L>>) -> Result<u16> {
        let Hierarchy { depths, edge_depths, lengths, .. } = *self.hierarchy;
        let depth = usize::from(depths[rank]);
        while ancestors.len() <= depth {
            let edges = Vec::new();
            ancestors.try_push(Ancestor { swept: 0.0, seed: L::NONE, edges, climbed: L::NONE })?;
        }
        let (above, rest) = ancestors.split_at_mut(depth);
        let own = &mut rest[0];
        own.swept = self.swept[rank].float();
        // The root has an ancestor at each depth, and they ascend by rank.
        let seed = self.seeds.len().checked_sub(depth + 1).map(|at| &self.seeds[at]);
        own.seed = seed.filter(|seed| seed.rank as usize == rank).map_or(L::NONE, |it| it.length);
        own.edges.clear();
        // It serves every leaf below, however far that is.
        let most = self.most(own.swept, self.longest);
        let edges = self.hierarchy.edges(rank, self.direction);
        for (&upper, &length) in edge_depths[edges.clone()].iter().zip(&lengths[edges]) {
            if above[usize::from(upper)].swept + length.float() <= most {
                own.edges.try_push((upper, length))?;
            }
        }
        Ok(depths[rank])
    }

    /// The longest way to a vertex at `swept` that may be part of a shortest path of `whole`.
    #[inline(always)]
    fn most(&self, swept: f64, whole: f64) -> f64 {
        if self.longest >= HARMLESS {
            // One order of adding may overflow where another does not, so nothing is ruled out.
            f64::INFINITY
        } else if swept == f64::INFINITY {
            f64::NEG_INFINITY
        } else {
            swept + ROUNDING * whole
        }
    }

    /// `waiting` is for depths, and is left empty.
    #[inline(always)]
    fn climb(&self, leaf: u16, ancestors: &mut [Ancestor<L>], waiting: &mut BinaryHeap<u16>) -> L {
        let swept = ancestors[usize::from(leaf)].swept;
        let most = self.most(swept, swept);
        let mut best = L::NONE;
        ancestors[usize::from(leaf)].climbed = L::zeroed();
        waiting.push(leaf);
        while let Some(depth) = waiting.pop() {
            let (above, rest) = ancestors.split_at_mut(depth.into());
            let climbed = std::mem::replace(&mut rest[0].climbed, L::NONE);
            best = best.least(rest[0].seed.plus(climbed));
            for &(depth, length) in &rest[0].edges {
                let upper = &mut above[usize::from(depth)];
                let offer = climbed.plus(length);
                if offer < upper.climbed && upper.swept + offer.float() <= most {
                    if upper.climbed == L::NONE {
                        waiting.push(depth);
                    }
                    upper.climbed = offer;
                }
            }
        }
        best
    }
}
