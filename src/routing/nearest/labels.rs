//! The best few targets of each vertex.

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::result::Label;
use crate::Result;
use crate::memory::{self, Word, prefetch};
use crate::runtime::Team;

/// The bit of a position that says that its label has been scanned.
pub(crate) const SCANNED: u32 = 1 << 31;

/// Owns the memory of [`Labels`].
pub(crate) struct OwnedLabels {
    keys: Vec<u64>,
    positions: Vec<u32>,
    k: usize,
    ceiling: u64,
}

impl OwnedLabels {
    pub fn empty(vertices: usize, k: usize, ceiling: u64, team: &Team) -> Result<Self> {
        let cells = vertices.saturating_mul(k);
        Ok(Self {
            keys: team.tabulate(cells, |_| ceiling)?,
            positions: memory::zeroed(cells)?,
            k,
            ceiling,
        })
    }

    pub fn share(&mut self) -> Labels<'_> {
        let keys = Word::share(&mut self.keys);
        let positions = Word::share(&mut self.positions);
        Labels { keys, positions, k: self.k, ceiling: self.ceiling }
    }
}

/// `k` for each vertex, nearest first, and then keys at the ceiling. One thread at a time may write
/// a vertex's.
#[derive(Clone, Copy)]
pub(crate) struct Labels<'a> {
    pub keys: &'a [AtomicU64],
    pub positions: &'a [AtomicU32],
    k: usize,
    pub ceiling: u64,
}

impl Labels<'_> {
    #[inline(always)]
    pub fn get(&self, cell: usize) -> Label {
        Label { key: self.keys[cell].get(), position: self.positions[cell].get() as u32 & !SCANNED }
    }

    #[inline(always)]
    pub fn cells(&self, vertex: u32) -> std::ops::Range<usize> {
        vertex as usize * self.k..(vertex as usize + 1) * self.k
    }

    pub fn of(&self, vertex: u32) -> impl Iterator<Item = Label> {
        self.cells(vertex).map(|cell| self.get(cell)).take_while(|label| label.key < self.ceiling)
    }

    #[inline(always)]
    pub fn last_key(&self, vertex: u32) -> u64 {
        self.keys[self.cells(vertex).end - 1].get()
    }

    #[inline(always)]
    pub fn prefetch(&self, vertex: usize) {
        prefetch(self.keys, vertex.wrapping_mul(self.k));
        prefetch(self.positions, vertex.wrapping_mul(self.k));
    }

    /// The cell that `label` would push out: that of its own target, or else the last.
    #[inline(always)]
    pub fn rival(&self, vertex: u32, label: Label) -> Option<usize> {
        let mut cells = self.cells(vertex);
        let last = cells.end - 1;
        let is_same = |&cell: &usize| self.get(cell).position == label.position;
        let rival = cells
            .find(|cell| is_same(cell) | (self.keys[*cell].get() == self.ceiling))
            .unwrap_or(last);
        (label < self.get(rival) && label.key < self.ceiling).then_some(rival)
    }

    /// If `label` is among the best, gives whether the one that it pushed out had been scanned.
    #[inline(always)]
    pub fn insert(&self, vertex: u32, label: Label) -> Option<bool> {
        let mut hole = self.rival(vertex, label)?;
        let was_scanned = self.positions[hole].get() as u32 & SCANNED != 0;
        while hole > self.cells(vertex).start && label < self.get(hole - 1) {
            self.keys[hole].set(self.keys[hole - 1].get());
            self.positions[hole].set(self.positions[hole - 1].get());
            hole -= 1;
        }
        self.keys[hole].set(label.key);
        self.positions[hole].set(label.position.into());
        Some(was_scanned)
    }
}
