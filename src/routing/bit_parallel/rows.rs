//! The rows of a matrix, by hops.
//!
//! To write each distance as it is found would touch the whole result at every level. So a cell
//! first gets a code, one more than its hops, whose bits are kept in planes of lanes. The rows are
//! then written once, in order.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::search::{BitSearch, Plan};
use crate::distance::{DistanceType, Ladder, convert_number};
use crate::lanes::Lanes;
use crate::memory::{self, Grow};
use crate::routing::Router;
use crate::runtime::{Spares, Worker, spans};
use crate::{Error, Result, Runtime};

const CODES: usize = 256;
/// Columns that are turned from lanes into rows at a time.
const COLUMNS: usize = 256;

impl Router<'_> {
    /// As [`Self::distance_matrix`], if that pays. Gives false if `out` is still to be filled.
    pub(in crate::routing) fn rows_by_hops<T: DistanceType>(
        &self,
        sources: &[u32],
        targets: Option<&[u32]>,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<bool> {
        let width = targets.map_or(self.graph.num_vertices(), <[_]>::len);
        // A short search must cost only what it visits.
        let may_be_short = self.limit.is_some() && targets.is_some() || width == 0;
        if may_be_short || Some(out.len()) != sources.len().checked_mul(width) {
            return Ok(false);
        }
        let Some(Plan { team, batch, ladder }) = Plan::new(self, sources.len(), runtime)? else {
            return Ok(false);
        };
        let batches = sources.chunks(batch).zip(out.chunks_mut(batch * width));
        let make = || Ok((BitSearch::new(self.graph.num_vertices())?, Codes::default()));
        let too_deep = AtomicBool::new(false);
        team.for_each_with(
            batches,
            &Spares::default(),
            make,
            |(sources, rows), scratch, worker| {
                let (search, codes) = scratch;
                search.start(sources, &[])?;
                if too_deep.load(Relaxed) || !codes.find(self, search, targets, ladder, worker)? {
                    too_deep.store(true, Relaxed);
                    return Ok(());
                }
                codes.write(rows, targets, width, ladder, worker)
            },
        )?;
        Ok(!too_deep.into_inner())
    }
}

#[derive(Default)]
struct Codes {
    /// For each bit of a code, the lanes that have it at each vertex.
    planes: Vec<Vec<Lanes>>,
    /// The greatest code.
    levels: usize,
}

impl Codes {
    fn planes_in_use(&self) -> usize {
        (usize::BITS - self.levels.leading_zeros()) as usize
    }

    /// Runs a search that has just started. Gives false if it has more levels than there are codes.
    fn find(
        &mut self,
        router: &Router,
        search: &mut BitSearch,
        targets: Option<&[u32]>,
        ladder: Ladder,
        worker: &Worker,
    ) -> Result<bool> {
        let lanes = search.frontier.len();
        for (code, _) in (1..).zip(ladder) {
            if code > 1 {
                search.step(&router.graph, worker)?;
            }
            if search.frontier.is_empty() || code == CODES {
                return Ok(search.frontier.is_empty());
            }
            self.levels = code;
            if code.is_power_of_two() {
                match self.planes.get_mut(code.ilog2() as usize) {
                    Some(plane) => plane.fill(Lanes::default()),
                    None => self.planes.try_push(memory::zeroed(router.graph.num_vertices())?)?,
                }
            }
            for (_, plane) in self.planes.iter_mut().enumerate().filter(|it| code >> it.0 & 1 == 1)
            {
                search.frontier.iter().for_each(|it| plane[it.vertex as usize] |= it.lanes);
            }
            if targets.is_some_and(|targets| search.has_reached(lanes, targets)) {
                break;
            }
        }
        Ok(true)
    }

    fn write<T: DistanceType>(
        &self,
        rows: &mut [T],
        targets: Option<&[u32]>,
        width: usize,
        ladder: Ladder,
        worker: &Worker,
    ) -> Result<()> {
        // A distance that does not fit is an error only if some cell has it.
        let mut by_code = [T::NO_PATH; CODES];
        let mut first_misfit = CODES;
        for (code, distance) in (1..=self.levels).zip(ladder) {
            match convert_number(distance) {
                Ok(value) => by_code[code] = value,
                Err(_) => first_misfit = first_misfit.min(code),
            }
        }
        let mut tile = [[0; 64]; COLUMNS];
        for (word, rows) in rows.chunks_mut(64 * width).enumerate() {
            for columns in spans(width, COLUMNS) {
                for (codes, column) in tile.iter_mut().zip(columns.clone()) {
                    *codes = self.of(targets.map_or(column, |it| it[column] as usize), word)?;
                }
                let tile = &tile[..columns.len()];
                let misfits = |&code: &u8| usize::from(code) >= first_misfit;
                if first_misfit < CODES && tile.as_flattened().iter().any(misfits) {
                    return Err(T::MISFIT);
                }
                for (lane, row) in rows.chunks_mut(width).enumerate() {
                    for (cell, codes) in row[columns.clone()].iter_mut().zip(tile) {
                        *cell = by_code[usize::from(codes[lane % 64])];
                    }
                }
                worker.tick(16 * COLUMNS)?;
            }
        }
        Ok(())
    }

    /// Those of one word of lanes at a vertex.
    #[inline(always)]
    fn of(&self, vertex: usize, word: usize) -> Result<[u8; 64]> {
        let mut eights = [0u64; 8];
        for (bit, plane) in self.planes[..self.planes_in_use()].iter().enumerate() {
            let lanes = plane.get(vertex).ok_or_else(Error::changed)?.0[word].to_le_bytes();
            for (eight, byte) in eights.iter_mut().zip(lanes) {
                *eight |= SPREAD[usize::from(byte)] << bit;
            }
        }
        Ok(bytemuck::cast(eights.map(u64::to_le_bytes)))
    }
}

/// Each bit of a byte, as the lowest bit of a byte of its own.
const SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1;
    while byte < 256 {
        table[byte] = table[byte / 2] << 8 | (byte % 2) as u64;
        byte += 1;
    }
    table
};
