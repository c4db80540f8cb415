//! The ids at the ends of edges, as they are read and once they are numbered.

use std::ops::Range;

use crate::Result;
use crate::memory::{self, Grow};

/// What a file calls its vertices.
#[derive(Debug, Clone, PartialEq)]
pub enum Ids {
    /// The first, and how many follow on from it.
    Range(i64, usize),
    /// Ascending.
    Integers(Vec<i64>),
    /// Each followed by a zero byte, and how many.
    Text(Vec<u8>, usize),
}

impl Ids {
    pub(in crate::io::parse) fn count(&self) -> usize {
        match self {
            Self::Range(_, count) | Self::Text(_, count) => *count,
            Self::Integers(ids) => ids.len(),
        }
    }
}

/// The ids of one block's edges.
#[derive(Default)]
pub(in crate::io::parse) struct Ends {
    pub low: Vec<[u32; 2]>,
    /// The upper halves, up to the last edge that has any.
    pub(super) high: Vec<[u32; 2]>,
    /// Every bit that is set in any id, and so a bound on them all.
    pub(super) bits: u64,
    /// If there are any, `low` has places in these.
    pub names: Option<Vec<u8>>,
}

impl Ends {
    pub fn with_capacity(edges: usize) -> Result<Self> {
        Ok(Self { low: memory::about_to_fill(edges)?, ..Self::default() })
    }

    #[inline(always)]
    pub fn push(&mut self, ids: [i64; 2]) -> Result<()> {
        self.bits |= (ids[0] | ids[1]) as u64;
        if (ids[0] | ids[1]) >> 32 != 0 {
            self.high.make_room(self.low.len() + 1 - self.high.len())?;
            self.high.resize(self.low.len(), [0; 2]);
            self.high.push(halves(ids, 32));
        }
        self.low.try_push(halves(ids, 0))
    }

    pub fn extend(&mut self, edges: &[[i64; 2]]) -> Result<()> {
        let bits = edges.as_flattened().iter().fold(0, |bits, id| bits | id);
        self.bits |= bits as u64;
        if bits >> 32 != 0 {
            if self.high.is_empty() {
                self.high = memory::about_to_fill(self.low.capacity())?;
            }
            self.high.make_room(self.low.len() + edges.len() - self.high.len())?;
            self.high.resize(self.low.len(), [0; 2]);
            self.high.extend(edges.iter().map(|&ids| halves(ids, 32)));
        }
        self.low.make_room(edges.len())?;
        self.low.extend(edges.iter().map(|&ids| halves(ids, 0)));
        Ok(())
    }

    /// The id at one of the `2 * edges` ends.
    #[inline(always)]
    fn id(&self, end: usize) -> i64 {
        let high = self.high.as_flattened().get(end).copied().unwrap_or(0);
        i64::from(high) << 32 | i64::from(self.low.as_flattened()[end])
    }

    /// The ids at a span of the ends, put in `room`.
    #[inline]
    pub(super) fn ids_at<'a>(&self, ends: Range<usize>, room: &'a mut [i64]) -> &'a [i64] {
        let ids = &mut room[..ends.len()];
        let high = self.high.as_flattened().get(ends.start..).unwrap_or_default();
        ids.iter_mut().zip(&self.low.as_flattened()[ends]).for_each(|(id, &low)| *id = low.into());
        ids.iter_mut().zip(high).for_each(|(id, &high)| *id |= i64::from(high) << 32);
        ids
    }

    pub(super) fn renumber(&mut self, mut number: impl FnMut(i64) -> Result<u32>) -> Result<()> {
        for at in 0..self.low.len() {
            self.low[at] = [number(self.id(2 * at))?, number(self.id(2 * at + 1))?];
        }
        self.high = Vec::new();
        Ok(())
    }
}

#[inline(always)]
fn halves([tail, head]: [i64; 2], shift: u32) -> [u32; 2] {
    [(tail >> shift) as u32, (head >> shift) as u32]
}
