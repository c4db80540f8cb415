//! What stays with a graph between calls, so that a short search costs only what it visits.

use std::sync::Mutex;

use super::local_search::SearchMemory;
use super::two_sided::HopsMemory;
use crate::graph::Incoming;
use crate::runtime::{Spares, try_lock, work};
use crate::sssp::breadth_first;
use crate::{Graph, Result, Runtime};

/// The searches whose memory is always kept: what a route needs.
const ALWAYS_KEPT: usize = 2;

#[derive(Default)]
pub(crate) struct Cache {
    pub(super) memory: Spares<SearchMemory>,
    pub(super) hops_memory: Spares<HopsMemory>,
    pub incoming: Incoming,
    #[cfg(feature = "python")]
    pub prepared: crate::sssp::Prepared,
    is_shallow: Mutex<Option<bool>>,
}

impl Cache {
    /// Frees the memory of long searches, beside which making it again costs little.
    pub(super) fn trim(&self) {
        self.memory.retain(|memory, kept| !memory.take_is_repaid() || kept < ALWAYS_KEPT);
    }

    /// Whether most paths have few edges, so that searches by hops meet the same vertices at the
    /// same time. It depends on the graph alone.
    pub fn is_shallow(&self, graph: &Graph, runtime: &Runtime) -> Result<bool> {
        if let Some(known) = try_lock(&self.is_shallow).and_then(|known| *known) {
            return Ok(known);
        }
        let found = work::uncounted(|| breadth_first::is_shallow(graph, runtime))?;
        if let Some(mut known) = try_lock(&self.is_shallow) {
            *known = Some(found);
        }
        Ok(found)
    }
}
