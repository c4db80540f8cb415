//! What a search for the nearest targets takes and gives.

use crate::distance::{DistanceType, Metric, convert_number};
use crate::{Result, memory};

/// The targets. One may be at several vertices, and one vertex may have several.
#[derive(Clone, Copy)]
pub struct Places<'a> {
    /// Where each is.
    pub vertices: &'a [u32],
    /// Which target it is, below 2^31. Ties go to the lower.
    pub positions: &'a [u32],
}

/// A target at a distance. These order nearest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    pub key: u64,
    pub position: u32,
}

/// A row of `k` for each source, nearest first.
pub struct Nearest<T> {
    /// -1 where there are no more.
    pub positions: Vec<i64>,
    /// No path, likewise.
    pub distances: Vec<T>,
    k: usize,
}

pub(crate) struct Rows<'a, T> {
    positions: &'a mut [i64],
    distances: &'a mut [T],
    k: usize,
}

impl<T: DistanceType> Nearest<T> {
    /// Every row has yet to be written.
    pub(crate) fn missing(sources: usize, k: usize) -> Result<Self> {
        let cells = sources.saturating_mul(k);
        Ok(Self { positions: memory::zeroed(cells)?, distances: memory::zeroed(cells)?, k })
    }

    pub(crate) fn k(&self) -> usize {
        self.k
    }

    /// In groups of `count` rows.
    pub(crate) fn rows(
        &mut self,
        count: usize,
    ) -> impl ExactSizeIterator<Item = Rows<'_, T>> + Send {
        let k = self.k;
        let cells = self.k.saturating_mul(count);
        let groups = self.positions.chunks_mut(cells).zip(self.distances.chunks_mut(cells));
        groups.map(move |(positions, distances)| Rows { positions, distances, k })
    }
}

impl<T: DistanceType> Rows<'_, T> {
    /// Fills a row with the first of `labels`.
    pub fn write<M: Metric>(
        &mut self,
        row: usize,
        mut labels: impl Iterator<Item = Label>,
    ) -> Result<()> {
        for cell in row * self.k..(row + 1) * self.k {
            (self.positions[cell], self.distances[cell]) = match labels.next() {
                Some(label) => (label.position.into(), convert_number(M::number(label.key))?),
                None => (-1, T::NO_PATH),
            };
        }
        Ok(())
    }
}
