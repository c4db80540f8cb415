//! Whole rows, by sweeps.

use std::borrow::Cow;

use super::layers::Layers;
use super::sweep::LONE_SWEEPS;
use crate::distance::{DistanceType, Number, write_all};
use crate::hierarchy::layout::{DOWN, Hierarchy, LANES, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow, prefetch};
use crate::runtime::{Spares, Team, spans};
use crate::vectors::widest;
use crate::{Error, Result, Runtime};

/// Columns that are turned from lanes into rows at a time.
const COLUMNS: usize = 256;

/// A row for each root, and a column for each leaf.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    /// Sources, or else targets.
    pub roots: &'a [u32],
    /// `None` is every vertex.
    pub leaves: Option<&'a [u32]>,
    /// Whether the roots are targets.
    pub is_backward: bool,
    /// A distance above it is no path.
    pub limit: Option<Number>,
}

impl<'a> Rows<'a> {
    /// From each of `sources` to every vertex.
    pub fn whole(sources: &'a [u32]) -> Self {
        Self { roots: sources, leaves: None, is_backward: false, limit: None }
    }
}

impl<L: Length> Hierarchy<'_, L> {
    /// Fills `out` with one row after another.
    pub fn rows<T: DistanceType>(
        &self,
        rows: Rows,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        let columns = &*self.columns(rows, out.len())?;
        let team = self.team_for_sweeps(rows.roots.len(), runtime);
        if rows.roots.len() > LONE_SWEEPS * team.size() {
            return self.rows_in_groups::<T, LANES>(rows, columns, out, &team);
        }
        for (root, row) in rows.roots.chunks(1).zip(out.chunks_mut(columns.len().max(1))) {
            let by_rank = self.lone_sweep(root, rows.is_backward, &team)?;
            write_row(&by_rank, columns, L::most_within(rows.limit), row, &team)?;
        }
        Ok(())
    }

    /// The ranks of the leaves, for an output of so many cells.
    pub(super) fn columns(&self, rows: Rows, cells: usize) -> Result<Cow<'_, [u32]>> {
        let mut chosen = Vec::new();
        for &leaf in rows.leaves.unwrap_or_default() {
            chosen.try_push(self.rank(leaf)? as u32)?;
        }
        let columns = if rows.leaves.is_some() { chosen.into() } else { Cow::from(self.ranks) };
        let fits = Some(cells) == rows.roots.len().checked_mul(columns.len());
        if fits { Ok(columns) } else { Err(Error::misfit()) }
    }

    /// What makes [`Self::row_from_nearest`] faster. It takes as long as about ten of those.
    pub fn layers(&self, runtime: &Runtime) -> Result<Layers<L>> {
        Layers::of(self, DOWN, &runtime.solo().leader())
    }

    /// Fills `row` with each vertex's distance from the nearest of `sources`. Gives the threads used.
    pub fn row_from_nearest<T: DistanceType>(
        &self,
        sources: &[u32],
        layers: Option<&Layers<L>>,
        limit: Option<Number>,
        row: &mut [T],
        runtime: &Runtime,
    ) -> Result<usize> {
        if row.len() != self.ranks.len() {
            return Err(Error::misfit());
        }
        let team = self.team_for_sweeps(1, runtime);
        let (found, columns) = match layers {
            None => (self.lone_sweep(sources, false, &team)?, self.ranks),
            Some(layers) => {
                let seeds =
                    self.seeds(sources.iter().map(|&source| (0, source)), UP, &team.leader())?;
                let seeds = seeds.iter().map(|seed| (seed.rank, seed.length));
                (layers.sweep(seeds, &team.leader())?, &layers.columns[..])
            }
        };
        write_row(&found, columns, L::most_within(limit), row, &team).map(|()| team.size())
    }

    /// `columns` are ranks.
    fn rows_in_groups<T: DistanceType, const WIDTH: usize>(
        &self,
        rows: Rows,
        columns: &[u32],
        out: &mut [T],
        team: &Team,
    ) -> Result<()> {
        let groups = rows.roots.chunks(WIDTH).zip(out.chunks_mut(WIDTH * columns.len().max(1)));
        let make = || memory::zeroed::<[L; WIDTH]>(self.ranks.len());
        let most = L::most_within(rows.limit);
        team.for_each_with(groups, &Spares::default(), make, |(roots, out), by_rank, worker| {
            self.sweep(roots.iter().copied().enumerate(), rows.is_backward, by_rank, worker)?;
            write_rows(by_rank, columns, most, out, || worker.tick(COLUMNS))
        })
    }
}

pub(super) fn write_row<L: Length, T: DistanceType>(
    by_rank: &[L],
    ranks: &[u32],
    most: L,
    row: &mut [T],
    team: &Team,
) -> Result<()> {
    team.for_chunks(row, |first, cells| {
        let lanes = bytemuck::cast_slice::<L, [L; 1]>(by_rank);
        write_rows(lanes, &ranks[first..][..cells.len()], most, cells, || Ok(()))
    })
}

fn write_rows<L: Length, T: DistanceType, const WIDTH: usize>(
    by_rank: &[[L; WIDTH]],
    ranks: &[u32],
    most: L,
    rows: &mut [T],
    tick: impl Fn() -> Result<()>,
) -> Result<()> {
    let mut lanes = [[L::NONE; COLUMNS]; WIDTH];
    for columns in spans(ranks.len(), COLUMNS) {
        for (at, column) in columns.clone().enumerate() {
            prefetch(by_rank, ranks.get(column + 16).map_or(0, |&rank| rank as usize));
            let lengths = by_rank[ranks[column] as usize];
            (0..WIDTH).for_each(|lane| lanes[lane][at] = lengths[lane]);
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
        tick()?;
    }
    Ok(())
}
