//! The graph of a grid of costs, in which each cell is joined to those around it.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use super::{Index, OwnedGraph, OwnedIndices, check_vertex_count};
use crate::runtime::{Team, spans};
use crate::{Error, Result, Runtime, memory};

/// The arcs of so many cells fill a few huge pages, so threads seldom fault the same one.
const BLOCK_CELLS: usize = 1 << 16;

pub(crate) struct Raster<'a> {
    /// Row by row. A cell that is not finite is a wall.
    pub costs: &'a [f64],
    pub width: usize,
    pub has_diagonals: bool,
}

/// The part of the graph's arrays that belongs to a block of cells.
struct Share<'a, P> {
    cells: Range<usize>,
    first_arc: usize,
    row_ends: &'a mut [P],
    heads: &'a mut [i32],
    weights: &'a mut [f64],
}

impl Raster<'_> {
    /// A step costs the mean of its two cells times its length.
    pub fn build(&self, runtime: &Runtime) -> Result<OwnedGraph> {
        let cells = self.costs.len();
        check_vertex_count(cells)?;
        if cells.checked_rem(self.width).unwrap_or(cells) != 0 {
            return Err(Error::Invalid(format!("{cells} cells make no rows of {}", self.width)));
        }
        let team = runtime.streaming_team(8 * cells);
        let sizes = team.map(spans(cells, BLOCK_CELLS), |block, _| {
            let mut arcs = 0;
            for (cell, column) in self.with_columns(block) {
                self.for_each_step(cell, column, |_, _| arcs += 1);
            }
            Ok(arcs)
        })?;
        match sizes.iter().sum::<usize>() <= i32::MAX as usize {
            true => self.fill::<i32>(&sizes, &team),
            false => self.fill::<i64>(&sizes, &team),
        }
    }

    fn with_columns(&self, cells: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
        let first_column = cells.start % self.width;
        cells.zip((first_column..self.width).chain((0..self.width).cycle()))
    }

    /// Gives the head and the weight of each arc of `cell`, by ascending head.
    #[inline(always)]
    fn for_each_step(&self, cell: usize, column: usize, mut visit: impl FnMut(usize, f64)) {
        let own = self.costs[cell];
        if !own.is_finite() {
            return;
        }
        // A step above the first row wraps round, so it misses the grid as one below the last does.
        let mut step = |exists: bool, head: usize, length: f64| match self.costs.get(head) {
            Some(&other) if exists && other.is_finite() => {
                visit(head, length * (0.5 * own + 0.5 * other));
            }
            _ => {}
        };
        let (left, right) = (column > 0, column + 1 < self.width);
        let above = cell.wrapping_sub(self.width);
        let below = cell + self.width;
        step(left && self.has_diagonals, above.wrapping_sub(1), SQRT_2);
        step(true, above, 1.0);
        step(right && self.has_diagonals, above.wrapping_add(1), SQRT_2);
        step(left, cell.wrapping_sub(1), 1.0);
        step(right, cell + 1, 1.0);
        step(left && self.has_diagonals, below - 1, SQRT_2);
        step(true, below, 1.0);
        step(right && self.has_diagonals, below + 1, SQRT_2);
    }

    /// `sizes` has the number of arcs of each block.
    fn fill<P: Index>(&self, sizes: &[usize], team: &Team) -> Result<OwnedGraph>
    where
        OwnedIndices: From<Vec<P>>,
    {
        let arcs = sizes.iter().sum();
        let mut indptr = memory::zeroed::<P>(self.costs.len() + 1)?;
        let mut indices = memory::zeroed::<i32>(arcs)?;
        let mut weights = memory::zeroed::<f64>(arcs)?;
        let mut free_heads = &mut indices[..];
        let mut free_weights = &mut weights[..];
        let blocks = spans(self.costs.len(), BLOCK_CELLS).zip(indptr[1..].chunks_mut(BLOCK_CELLS));
        let shares = blocks.zip(sizes).filter_map(|((cells, row_ends), &size)| {
            let first_arc = arcs - free_heads.len();
            let heads = free_heads.split_off_mut(..size)?;
            let weights = free_weights.split_off_mut(..size)?;
            Some(Share { cells, first_arc, row_ends, heads, weights })
        });
        team.for_each(shares, |share, _| self.fill_share(share))?;
        Ok(OwnedGraph { indptr: indptr.into(), indices, weights: weights.into() })
    }

    fn fill_share<P: Index>(&self, share: Share<P>) -> Result<()> {
        let Share { cells, first_arc, row_ends, heads, weights } = share;
        let mut done = 0;
        for ((cell, column), row_end) in self.with_columns(cells).zip(row_ends) {
            self.for_each_step(cell, column, |head, weight| {
                if let (Some(head_slot), Some(slot)) = (heads.get_mut(done), weights.get_mut(done))
                {
                    (*head_slot, *slot) = (head as i32, weight);
                }
                done += 1;
            });
            *row_end = P::from_index(first_arc + done);
        }
        // The costs are borrowed, so a wall may have come or gone since the count.
        if done == heads.len() { Ok(()) } else { Err(Error::GraphChanged) }
    }
}
