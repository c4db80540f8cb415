//! Lines in well-known binary, as ISO and PostGIS write it, straight into flat arrays.

use super::Point;
use crate::memory::{self, Grow};
use crate::{Result, Runtime};

const LINE: u32 = 2;
const SEVERAL_LINES: u32 = 5;
/// Cells in one thread's turn.
const TURN: usize = 1 << 12;

/// The parts of some lines. An empty one is left out.
#[derive(Default)]
pub struct Parts {
    /// For each cell, how many parts it has: -1 if it is anything but lines.
    pub counts: Vec<i64>,
    /// For each part, how many points it has.
    pub sizes: Vec<i64>,
    /// Of all the parts.
    pub points: Vec<Point>,
    /// Of each point, with NaN for none. It is empty if no point has one.
    pub heights: Vec<f64>,
}

/// Measures are dropped.
pub fn read(cells: &[&[u8]], runtime: &Runtime) -> Result<Parts> {
    let team = runtime.fastest_team(cells.len() / TURN);
    let mut pieces = team.map(cells.chunks(TURN), |cells, _| {
        let mut parts = Parts::default();
        cells.iter().try_for_each(|cell| parts.add(cell))?;
        Ok(parts)
    })?;
    if pieces.iter().any(|piece| !piece.heights.is_empty()) {
        team.for_each(pieces.iter_mut(), |piece, _| piece.pad_heights())?;
    }
    fn each<T>(pieces: &mut [Parts], field: fn(&mut Parts) -> &mut Vec<T>) -> Result<Vec<Vec<T>>> {
        memory::collect(pieces.iter_mut().map(|piece| std::mem::take(field(piece))))
    }
    Ok(Parts {
        counts: team.concatenate(each(&mut pieces, |it| &mut it.counts)?)?,
        sizes: team.concatenate(each(&mut pieces, |it| &mut it.sizes)?)?,
        points: team.concatenate(each(&mut pieces, |it| &mut it.points)?)?,
        heights: team.concatenate(each(&mut pieces, |it| &mut it.heights)?)?,
    })
}

impl Parts {
    fn add(&mut self, cell: &[u8]) -> Result<()> {
        let parts = self.sizes.len();
        let points = self.points.len();
        if self.add_lines(cell)? {
            return self.counts.try_push((self.sizes.len() - parts) as i64);
        }
        self.sizes.truncate(parts);
        self.points.truncate(points);
        self.heights.truncate(points);
        self.counts.try_push(-1)
    }

    /// Whether it was whole, and had nothing but lines.
    fn add_lines(&mut self, mut cell: &[u8]) -> Result<bool> {
        match Header::take(&mut cell) {
            Some(header) if header.kind == LINE => self.add_line(header, &mut cell),
            Some(header) if header.kind == SEVERAL_LINES => {
                for _ in 0..header.count {
                    let part = Header::take(&mut cell).filter(|part| part.kind == LINE);
                    if !part.map_or(Ok(false), |part| self.add_line(part, &mut cell))? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    fn add_line(&mut self, header: Header, rest: &mut &[u8]) -> Result<bool> {
        let width = 2 + usize::from(header.has_heights) + usize::from(header.has_measures);
        let Some(bytes) = rest.split_off(..header.count.saturating_mul(8 * width)) else {
            return Ok(false);
        };
        let number = if header.is_little { f64::from_le_bytes } else { f64::from_be_bytes };
        let points = bytes.as_chunks::<8>().0.chunks_exact(width);
        if header.has_heights {
            self.pad_heights()?;
            self.heights.make_room(header.count)?;
            self.heights.extend(points.clone().map(|point| number(point[2])));
        }
        self.points.make_room(header.count)?;
        self.points.extend(points.map(|point| [number(point[0]), number(point[1])]));
        self.sizes.push_if(header.count > 0, header.count as i64)?;
        Ok(header.count != 1)
    }

    fn pad_heights(&mut self) -> Result<()> {
        self.heights.make_room(self.points.len() - self.heights.len())?;
        self.heights.resize(self.points.len(), f64::NAN);
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Header {
    is_little: bool,
    kind: u32,
    has_heights: bool,
    has_measures: bool,
    /// Of points, or of parts.
    count: usize,
}

impl Header {
    fn take(rest: &mut &[u8]) -> Option<Self> {
        let is_little = *rest.split_off_first().filter(|&&order| order <= 1)? == 1;
        let mut word = || {
            let bytes = *rest.split_off(..4)?.first_chunk()?;
            Some(if is_little { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) })
        };
        // PostGIS has flags in the highest bits, and ISO in the thousands.
        let code = word()?;
        let flags = code >> 29;
        let thousands = code % (1 << 29) / 1000;
        let names_a_system = flags & 1 != 0;
        if names_a_system {
            word()?;
        }
        (thousands <= 3).then_some(Self {
            is_little,
            kind: code % (1 << 29) % 1000,
            has_heights: flags & 4 != 0 || thousands & 1 != 0,
            has_measures: flags & 2 != 0 || thousands & 2 != 0,
            count: word()? as usize,
        })
    }
}
