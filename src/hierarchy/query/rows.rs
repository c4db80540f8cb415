//! Whole rows, after PHAST (Delling, Goldberg, Nowatzyk and Werneck): a climb from each source, and
//! then one pass down the whole tree with several sources in the lanes of a vector.

use super::climb::Climb;
use crate::distance::{DistanceType, Number, write_all};
use crate::hierarchy::layout::{DOWN, Hierarchy, LANES, MOST_DEPTH, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow, prefetch};
use crate::runtime::{Spares, Worker, spans};
use crate::vectors::widest;
use crate::{Error, Result, Runtime};

/// Columns that are turned from lanes into rows at a time.
const COLUMNS: usize = 256;

/// A source's length to one of its ancestors.
struct Seed<L> {
    rank: u32,
    lane: usize,
    length: L,
}

impl<L: Length> Hierarchy<'_, L> {
    /// Fills `out` with a row for each source, and a column for each target or else each vertex.
    pub fn rows<T: DistanceType>(
        &self,
        sources: &[u32],
        targets: Option<&[u32]>,
        limit: Option<Number>,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        let mut chosen = Vec::new();
        targets
            .unwrap_or_default()
            .iter()
            .try_for_each(|&target| chosen.try_push(self.rank(target)? as u32))?;
        let ranks = if targets.is_some() { &chosen } else { self.ranks };
        if Some(out.len()) != sources.len().checked_mul(ranks.len()) {
            return Err(Error::misfit());
        }
        let team = runtime.fastest_team(sources.len().saturating_mul(self.ranks.len()) / (1 << 16));
        let groups = sources.chunks(LANES).zip(out.chunks_mut(LANES * ranks.len().max(1)));
        let (make, most) =
            (|| memory::zeroed::<[L; LANES]>(self.ranks.len()), L::most_within(limit));
        team.for_each_with(groups, &Spares::default(), make, |(sources, rows), by_rank, worker| {
            self.descend(&self.seeds(sources)?, by_rank, worker)?;
            let mut lanes = [[L::NONE; COLUMNS]; LANES];
            for columns in spans(ranks.len(), COLUMNS) {
                for (at, column) in columns.clone().enumerate() {
                    prefetch(by_rank, ranks.get(column + 16).map_or(0, |&rank| rank as usize));
                    let lengths = by_rank[ranks[column] as usize];
                    (0..LANES).for_each(|lane| lanes[lane][at] = lengths[lane]);
                }
                for (row, lengths) in rows.chunks_mut(ranks.len()).zip(&lanes) {
                    widest(
                        #[inline(always)]
                        || {
                            write_all(&mut row[columns.clone()], |at, _| {
                                lengths[at % COLUMNS].convert(most)
                            })
                        },
                    )?;
                }
                worker.tick(LANES * COLUMNS)?;
            }
            Ok(())
        })
    }

    /// Ascending by rank.
    fn seeds(&self, sources: &[u32]) -> Result<Vec<Seed<L>>> {
        let (mut seeds, mut climb) = (Vec::new(), Climb::new());
        for (lane, &source) in sources.iter().enumerate() {
            climb.run::<false>(self, self.rank(source)?, UP);
            for (&rank, &length) in climb.ranks.iter().zip(&climb.lengths[..=climb.depth]) {
                seeds.try_push(Seed { rank, lane, length })?;
            }
        }
        seeds.sort_unstable_by_key(|seed| seed.rank);
        Ok(seeds)
    }

    #[inline(never)]
    fn descend(
        &self,
        mut seeds: &[Seed<L>],
        by_rank: &mut [[L; LANES]],
        worker: &Worker,
    ) -> Result<()> {
        // Going down the ranks is preorder, so this holds the ancestors of the vertex in hand.
        let mut by_depth =
            memory::zeroed::<[L; LANES]>(self.ranks.len().min(MOST_DEPTH as usize + 1))?;
        widest(
            #[inline(always)]
            || {
                for (rank, slot) in by_rank.iter_mut().enumerate().rev() {
                    let mut least = [L::NONE; LANES];
                    while let Some((seed, rest)) =
                        seeds.split_last().filter(|(seed, _)| seed.rank as usize == rank)
                    {
                        let mut seeded = [L::NONE; LANES];
                        seeded[seed.lane] = seed.length;
                        lower(&mut least, seeded, L::zeroed());
                        seeds = rest;
                    }
                    let edges = self.edges(rank, DOWN);
                    for (&depth, &length) in
                        self.edge_depths[edges.clone()].iter().zip(&self.lengths[edges])
                    {
                        lower(&mut least, by_depth[usize::from(depth)], length);
                    }
                    (by_depth[usize::from(self.depths[rank])], *slot) = (least, least);
                    if rank % (1 << 12) == 0 {
                        worker.poll()?;
                    }
                }
                Ok(())
            },
        )
    }
}

#[inline(always)]
fn lower<L: Length>(least: &mut [L; LANES], above: [L; LANES], length: L) {
    for lane in 0..LANES {
        least[lane] = least[lane].least(above[lane].plus(length));
    }
}
