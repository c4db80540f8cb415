//! Tables: a climb from each source and each target, and the least sum over the ancestors they
//! share.
//!
//! With the targets in order of rank, those below an ancestor are consecutive. So their lengths are
//! kept by depth, and a source's row is one vector loop for each of its ancestors.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::climb::Climb;
use crate::distance::{Converted, DistanceType, Number};
use crate::hierarchy::layout::{DOWN, Hierarchy, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::vectors::widest;
use crate::{Error, Result, Runtime};

/// Targets whose lengths one thread finds. Not a power of two, so that a column spreads over the
/// cache.
const BLOCK: usize = if cfg!(test) { 5 } else { 120 };
/// Targets are taken in passes whose lengths and sums stay within about this many numbers.
const NUMBERS_PER_PASS: usize = if cfg!(test) { 200 } else { 1 << 25 };
const SOURCES_PER_TURN: usize = 8;

/// A table to fill: its distances, and a matrix of sums for each of some values.
pub struct Table<'a, 'b, T> {
    /// Of its rows.
    pub sources: &'a [u32],
    /// Of its columns.
    pub targets: &'a [u32],
    /// A distance above it is no path.
    pub limit: Option<Number>,
    /// Each from [`Hierarchy::edge_sums`].
    pub values: &'a [&'a [f64]],
    /// Row after row.
    pub distances: &'a mut [T],
    /// Likewise, for each of `values`.
    pub sums: &'a mut [&'b mut [f64]],
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Target {
    rank: usize,
    column: usize,
}

/// What the climbs from some targets found: for each depth, a row of [`BLOCK`].
struct Block<L> {
    lengths: Vec<L>,
    sums: Vec<Vec<f64>>,
}

impl<L: Length> Hierarchy<'_, L> {
    /// Fills in `table`.
    pub fn table<T: DistanceType>(&self, table: Table<T>, runtime: &Runtime) -> Result<()> {
        let Table { sources, targets, limit, values, distances, sums } = table;
        let fits = Some(distances.len()) == sources.len().checked_mul(targets.len())
            && values.len() == sums.len()
            && values.iter().all(|values| values.len() == self.parts.len())
            && sums.iter().all(|sums| sums.len() == distances.len());
        if !fits {
            return Err(Error::misfit());
        }
        let mut sorted = memory::with_capacity(targets.len())?;
        for (column, &target) in targets.iter().enumerate().filter(|_| !sources.is_empty()) {
            sorted.push(Target { rank: self.rank(target)?, column });
        }
        sorted.sort_unstable();
        let team = runtime.fastest_team((sources.len() + targets.len()) / 32);
        let per_pass =
            (NUMBERS_PER_PASS / (self.height_of(&sorted) * (1 + values.len()))).max(BLOCK);
        let cells = SOURCES_PER_TURN * targets.len();
        let most = L::most_within(limit);
        for pass in sorted.chunks(per_pass) {
            let blocks = team
                .map(pass.chunks(BLOCK), |targets, worker| self.block(targets, values, worker))?;
            let mut sum_turns: Vec<_> =
                sums.iter_mut().map(|sums| sums.chunks_mut(cells)).collect();
            let turns =
                sources.chunks(SOURCES_PER_TURN).zip(distances.chunks_mut(cells)).map(|turn| {
                    (turn, sum_turns.iter_mut().filter_map(Iterator::next).collect::<Vec<_>>())
                });
            team.for_each(turns, |((sources, distances), mut sums), worker| {
                let mut row = Row::new(pass.len())?;
                for (&source, first) in sources.iter().zip((0..).step_by(targets.len())) {
                    row.find(self, self.rank(source)?, pass, &blocks, !values.is_empty())?;
                    row.write_distances(pass, most, &mut distances[first..])?;
                    for (number, (values, sums)) in values.iter().zip(&mut sums).enumerate() {
                        row.climb.sums(values, self, &mut row.sums);
                        row.write_sums(
                            pass,
                            |block| &blocks[block].sums[number],
                            most,
                            &mut sums[first..],
                        );
                    }
                    worker.tick(16 * pass.len())?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    fn height_of(&self, targets: &[Target]) -> usize {
        1 + targets.iter().map(|target| usize::from(self.depths[target.rank])).max().unwrap_or(0)
    }

    fn block(&self, targets: &[Target], values: &[&[f64]], worker: &Worker) -> Result<Block<L>> {
        let cells = BLOCK * self.height_of(targets);
        let sums = values.iter().map(|_| memory::zeroed(cells)).collect::<Result<_>>()?;
        let mut block = Block { lengths: memory::zeroed(cells)?, sums };
        let mut climb = Climb::new();
        let mut own = Vec::new();
        for (at, target) in targets.iter().enumerate() {
            match values.is_empty() {
                true => climb.run::<false>(self, target.rank, DOWN),
                false => climb.run::<true>(self, target.rank, DOWN),
            }
            put_in_column(&mut block.lengths[at..], &climb.lengths[..=climb.depth]);
            for (values, sums) in values.iter().zip(&mut block.sums) {
                climb.sums(values, self, &mut own);
                put_in_column(&mut sums[at..], &own);
            }
            worker.tick(32 * climb.depth)?;
        }
        Ok(block)
    }
}

fn put_in_column<T: Copy>(cells: &mut [T], column: &[T]) {
    cells.iter_mut().step_by(BLOCK).zip(column).for_each(|(cell, &item)| *cell = item);
}

/// One source's results, for the targets of a pass in their order.
struct Row<L> {
    climb: Climb<L>,
    /// The targets below each of its ancestors.
    below: Vec<Range<usize>>,
    lengths: Vec<L>,
    /// Of the ancestor that gave each length.
    depths: Vec<u32>,
    sums: Vec<f64>,
}

impl<L: Length> Row<L> {
    fn new(count: usize) -> Result<Self> {
        let lengths = memory::zeroed(count)?;
        let depths = memory::zeroed(count)?;
        Ok(Self { climb: Climb::new(), below: Vec::new(), lengths, depths, sums: Vec::new() })
    }

    #[inline(never)]
    fn find(
        &mut self,
        hierarchy: &Hierarchy<L>,
        rank: usize,
        targets: &[Target],
        blocks: &[Block<L>],
        with_sums: bool,
    ) -> Result<()> {
        match with_sums {
            true => self.climb.run::<true>(hierarchy, rank, UP),
            false => self.climb.run::<false>(hierarchy, rank, UP),
        }
        self.below.clear();
        let mut below = 0..targets.len();
        for &ancestor in &self.climb.ranks[..=self.climb.depth] {
            below = within(
                targets,
                below,
                hierarchy.nodes[ancestor as usize].first_below as usize..ancestor as usize + 1,
            );
            self.below.try_push(below.clone())?;
        }
        self.lengths.fill(L::NONE);
        widest(
            #[inline(always)]
            || {
                for (number, block) in blocks.iter().enumerate() {
                    self.through_block(number * BLOCK, block, with_sums);
                }
            },
        );
        Ok(())
    }

    #[inline(always)]
    fn through_block(&mut self, first: usize, block: &Block<L>, with_sums: bool) {
        for (depth, (rests, below)) in block.lengths.chunks(BLOCK).zip(&self.below).enumerate() {
            let shared = below.start.max(first)..below.end.min(first + BLOCK);
            let so_far = self.climb.lengths[depth];
            if shared.is_empty() {
                break;
            } else if so_far >= L::NONE {
                continue;
            }
            let rests = &rests[shared.start - first..];
            let lengths = &mut self.lengths[shared.clone()];
            if !with_sums {
                lengths
                    .iter_mut()
                    .zip(rests)
                    .for_each(|(least, &rest)| *least = least.least(so_far.plus(rest)));
                continue;
            }
            for ((least, &rest), best) in
                lengths.iter_mut().zip(rests).zip(&mut self.depths[shared])
            {
                // Of equals the lowest, as for a pair.
                *best = select_unpredictable(so_far.plus(rest) <= *least, depth as u32, *best);
                *least = least.least(so_far.plus(rest));
            }
        }
    }

    fn write_distances<T: DistanceType>(
        &self,
        targets: &[Target],
        most: L,
        out: &mut [T],
    ) -> Result<()> {
        let mut all_fit = true;
        for (target, length) in targets.iter().zip(&self.lengths) {
            let Converted { value, fits } = length.convert(most);
            out[target.column] = value;
            all_fit &= fits;
        }
        if all_fit { Ok(()) } else { Err(T::MISFIT) }
    }

    fn write_sums<'b>(
        &self,
        targets: &[Target],
        of_block: impl Fn(usize) -> &'b [f64],
        most: L,
        out: &mut [f64],
    ) {
        for (at, target) in targets.iter().enumerate() {
            let depth = self.depths[at] as usize;
            out[target.column] = match self.lengths[at] <= most {
                true => self.sums[depth] + of_block(at / BLOCK)[depth * BLOCK + at % BLOCK],
                false => f64::NAN,
            };
        }
    }
}

/// Those of `among` whose ranks are in `ranks`. From one ancestor to the next, it seldom changes.
#[inline(always)]
fn within(targets: &[Target], among: Range<usize>, ranks: Range<usize>) -> Range<usize> {
    match &targets[among.clone()] {
        [first, .., last] if ranks.contains(&first.rank) && ranks.contains(&last.rank) => among,
        some => {
            let place =
                |rank: usize| among.start + some.partition_point(|target| target.rank < rank);
            place(ranks.start)..place(ranks.end)
        }
    }
}
