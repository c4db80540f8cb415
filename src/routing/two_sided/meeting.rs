//! What the searches by weight have in common: the best path so far, and its arcs.

use crate::distance::WideMetric;
use crate::graph::{Reverse, with_rows};
use crate::memory::Grow;
use crate::paths::walk;
use crate::runtime::Worker;
use crate::{Graph, Result};

/// The key of a path's length, and a vertex on it that both searches have reached.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub key: u64,
    pub vertex: u32,
}

impl Meeting {
    /// Before any search.
    pub fn of<M: WideMetric>([source, target]: [u32; 2]) -> Self {
        Self { key: if source == target { M::ZERO } else { M::ceiling(None) }, vertex: source }
    }

    pub fn is_found<M: WideMetric>(&self) -> bool {
        self.key < M::ceiling(None)
    }

    /// Hears that one search has lowered `vertex` to `key`. The other has it at `other_key`.
    #[inline(always)]
    pub fn consider<M: WideMetric>(&mut self, vertex: u32, key: u64, other_key: u64) {
        if other_key < M::ceiling(None) && M::add(key, other_key) < self.key {
            *self = Self { key: M::add(key, other_key), vertex };
        }
    }
}

/// The arcs from `source` to `vertex`, by the parents of a forward search.
pub(super) fn first_half(
    graph: &Graph,
    [source, vertex]: [u32; 2],
    parents: &[u32],
    worker: &Worker,
) -> Result<Vec<usize>> {
    let mut arcs = Vec::new();
    for ends in walk(vertex, source, parents, worker)?.windows(2).rev() {
        arcs.try_push(with_rows!(graph, |rows| rows.lightest_arc(ends[1], ends[0]))?)?;
    }
    Ok(arcs)
}

/// Appends those from `vertex` to `target`, by the parents of a backward search. They are looked up
/// in the rows that it has read: the row out of a hub may be far longer than the whole search.
pub(super) fn add_second_half(
    arcs: &mut Vec<usize>,
    reverse: &Reverse,
    [vertex, target]: [u32; 2],
    parents: &[u32],
    worker: &Worker,
) -> Result<()> {
    let turned = reverse.view()?;
    for ends in walk(vertex, target, parents, worker)?.windows(2) {
        let arc = with_rows!(turned, |rows| rows.lightest_arc(ends[1], ends[0]))?;
        arcs.try_push(reverse.original_arc(arc))?;
    }
    Ok(())
}

/// What a kernel has found.
pub(super) struct Met<'a> {
    /// `None` if there is no path.
    pub arcs: Option<Vec<usize>>,
    /// The rows of the reverse that it relied on, and perhaps more.
    pub rows_read: &'a [u32],
}
