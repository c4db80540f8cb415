//! After PHAST (Delling, Goldberg, Nowatzyk and Werneck): a climb from each root, and then one pass
//! down the whole tree, with several roots in the lanes of a vector.

use std::hint::select_unpredictable;

use super::climb::Climb;
use crate::hierarchy::layout::{DOWN, Hierarchy, MOST_DEPTH, PADDING, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker};
use crate::vectors::widest;
use crate::{Error, Result, Runtime};

/// A root's length to one of its ancestors.
pub(super) struct Seed<L> {
    pub rank: u32,
    lane: usize,
    pub length: L,
}

/// A sweep with all lanes costs about as much as this many with one.
pub(super) const LONE_SWEEPS: usize = 2;
/// Ranks in a thread's turn at a lone sweep. Each turn starts by clearing a length for every depth.
pub(super) const LEAST_TURN: usize = 1 << 14;

impl<L: Length> Hierarchy<'_, L> {
    pub(super) fn team_for_sweeps<'r>(&self, roots: usize, runtime: &'r Runtime) -> Team<'r> {
        runtime.fastest_team(roots.saturating_mul(self.ranks.len()) / (1 << 16))
    }

    /// Gives each rank its length from the nearest root of each lane, or else to it. `roots` are
    /// lanes and vertices.
    pub(super) fn sweep<const WIDTH: usize>(
        &self,
        roots: impl Iterator<Item = (usize, u32)>,
        is_backward: bool,
        by_rank: &mut [[L; WIDTH]],
        worker: &Worker,
    ) -> Result<()> {
        let (climbing, descending) = if is_backward { (DOWN, UP) } else { (UP, DOWN) };
        self.descend(&self.seeds(roots, climbing, worker)?, descending, by_rank, worker)
    }

    /// Like [`Self::sweep`] with one lane, on all threads. Each takes a range of the ranks, and
    /// first works out for itself the ancestors that are above that.
    pub(super) fn lone_sweep(
        &self,
        roots: &[u32],
        is_backward: bool,
        team: &Team,
    ) -> Result<Vec<L>> {
        let (climbing, descending) = if is_backward { (DOWN, UP) } else { (UP, DOWN) };
        let seeds = self.seeds(roots.iter().map(|&root| (0, root)), climbing, &team.leader())?;
        let mut by_rank = memory::zeroed::<L>(self.ranks.len())?;
        let share = by_rank.len().div_ceil(4 * team.size()).max(LEAST_TURN);
        team.for_each(by_rank.chunks_mut(share).enumerate(), |(turn, lengths), worker| {
            self.descend_range(&seeds, descending, turn * share, lengths)?;
            worker.tick(lengths.len())
        })?;
        Ok(by_rank)
    }

    #[inline(never)]
    fn descend_range(
        &self,
        seeds: &[Seed<L>],
        direction: usize,
        first: usize,
        lengths: &mut [L],
    ) -> Result<()> {
        let end = first + lengths.len();
        // One for every depth that there could be, which spares a check at each edge.
        let mut by_depth = memory::zeroed::<L>(1 << u16::BITS)?;
        let by_depth = by_depth.first_chunk_mut().ok_or_else(Error::misfit)?;
        let seeds_below =
            |rank: usize| &seeds[..seeds.partition_point(|seed| (seed.rank as usize) < rank)];
        for &rank in self.ranks_above(end - 1)?.iter().rev() {
            self.settle(rank, direction, &mut seeds_below(rank + 1), by_depth);
        }
        let mut seeds = seeds_below(end);
        for (rank, length) in (first..end).zip(lengths).rev() {
            *length = self.settle(rank, direction, &mut seeds, by_depth);
        }
        Ok(())
    }

    /// From the parent of `rank` to the root.
    pub(super) fn ranks_above(&self, rank: usize) -> Result<Vec<usize>> {
        let parent = |&rank: &usize| {
            Some(self.nodes[rank].parent as usize).filter(|&it| it < self.ranks.len())
        };
        let mut above = Vec::new();
        std::iter::successors(parent(&rank), parent).try_for_each(|rank| above.try_push(rank))?;
        Ok(above)
    }

    /// `seeds` end with those of `rank`, if it has any, and lose them.
    #[inline(always)]
    fn settle(
        &self,
        rank: usize,
        direction: usize,
        seeds: &mut &[Seed<L>],
        by_depth: &mut [L; 1 << u16::BITS],
    ) -> L {
        let mut least = L::NONE;
        while let Some((seed, rest)) = seeds.split_last().filter(|it| it.0.rank as usize == rank) {
            least = least.least(seed.length);
            *seeds = rest;
        }
        // Most rows are one group, whatever their length, so this loop is seldom mispredicted.
        let edges = self.edges(rank, direction);
        let mut start = edges.start;
        loop {
            let depths = &self.edge_depths[start..start + PADDING];
            let lengths = &self.lengths[start..start + PADDING];
            for lane in 0..PADDING {
                let offer = by_depth[usize::from(depths[lane])].plus(lengths[lane]);
                least = least.least(select_unpredictable(start + lane < edges.end, offer, L::NONE));
            }
            start += PADDING;
            if start >= edges.end {
                break;
            }
        }
        by_depth[usize::from(self.depths[rank])] = least;
        least
    }

    /// They ascend by rank.
    pub(super) fn seeds(
        &self,
        roots: impl Iterator<Item = (usize, u32)>,
        climbing: usize,
        worker: &Worker,
    ) -> Result<Vec<Seed<L>>> {
        let mut seeds = Vec::new();
        let mut climb = Climb::new();
        for (lane, root) in roots {
            climb.run::<false>(self, self.rank(root)?, climbing);
            for (&rank, &length) in climb.ranks.iter().zip(&climb.lengths[..=climb.depth]) {
                seeds.try_push(Seed { rank, lane, length })?;
            }
            worker.tick(16 * climb.depth)?;
        }
        seeds.sort_unstable_by_key(|seed| seed.rank);
        Ok(seeds)
    }

    /// `seeds` ascend by rank.
    #[inline(never)]
    fn descend<const WIDTH: usize>(
        &self,
        mut seeds: &[Seed<L>],
        direction: usize,
        by_rank: &mut [[L; WIDTH]],
        worker: &Worker,
    ) -> Result<()> {
        // Going down the ranks is preorder, so this holds the ancestors of the vertex in hand.
        let mut by_depth =
            memory::zeroed::<[L; WIDTH]>(self.ranks.len().min(MOST_DEPTH as usize + 1))?;
        widest(
            #[inline(always)]
            || {
                for (rank, slot) in by_rank.iter_mut().enumerate().rev() {
                    let mut least = [L::NONE; WIDTH];
                    while let Some((seed, rest)) =
                        seeds.split_last().filter(|(seed, _)| seed.rank as usize == rank)
                    {
                        let mut seeded = [L::NONE; WIDTH];
                        seeded[seed.lane] = seed.length;
                        lower(&mut least, seeded, L::zeroed());
                        seeds = rest;
                    }
                    let edges = self.edges(rank, direction);
                    for (&depth, &length) in
                        self.edge_depths[edges.clone()].iter().zip(&self.lengths[edges])
                    {
                        lower(&mut least, by_depth[usize::from(depth)], length);
                    }
                    (by_depth[usize::from(self.depths[rank])], *slot) = (least, least);
                    if rank % (1 << 12) == 0 {
                        worker.tick(1 << 12)?;
                    }
                }
                Ok(())
            },
        )
    }
}

#[inline(always)]
fn lower<L: Length, const WIDTH: usize>(least: &mut [L; WIDTH], above: [L; WIDTH], length: L) {
    for lane in 0..WIDTH {
        least[lane] = least[lane].least(above[lane].plus(length));
    }
}
