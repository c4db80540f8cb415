//! After PHAST (Delling, Goldberg, Nowatzyk and Werneck): a climb from each root, and then one pass
//! down the whole tree, with several roots in the lanes of a vector.

use super::climb::Climb;
use crate::hierarchy::layout::{DOWN, Hierarchy, MOST_DEPTH, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker};
use crate::vectors::widest;
use crate::{Result, Runtime};

/// A root's length to one of its ancestors.
struct Seed<L> {
    rank: u32,
    lane: usize,
    length: L,
}

/// A sweep with all lanes costs about as much as this many with one.
pub(super) const LONE_SWEEPS: usize = 2;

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
        self.descend(&seeds, descending, by_rank, worker)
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
