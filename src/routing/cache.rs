//! What stays with a graph between calls, so that a short search costs only what it visits.

use std::sync::{Arc, Mutex};

use super::local_search::SearchMemory;
use crate::graph::Reverse;
use crate::runtime::{Spares, try_lock};
use crate::{Graph, Result, Runtime};

/// The searches whose memory is always kept: what a route needs.
const ALWAYS_KEPT: usize = 2;

#[derive(Default)]
pub(crate) struct Cache {
    pub(super) memory: Spares<SearchMemory>,
    /// The lock is held only to copy or replace the pointer.
    reverse: Mutex<Option<Arc<Reverse>>>,
}

impl Cache {
    /// Frees the memory of long searches, beside which making it again costs little.
    pub(super) fn trim(&self) {
        self.memory.retain(|memory, kept| !memory.take_is_repaid() || kept < ALWAYS_KEPT);
    }

    /// Made on first use. Its weights may be out of date.
    pub fn reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        match try_lock(&self.reverse).and_then(|kept| kept.clone()) {
            Some(reverse) => Ok(reverse),
            None => self.renew_reverse(graph, runtime),
        }
    }

    /// For a search of the whole graph, beside which a look at every weight costs little.
    pub(super) fn current_reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        let reverse = self.reverse(graph, runtime)?;
        if reverse.agrees_with(graph, None)? {
            Ok(reverse)
        } else {
            self.renew_reverse(graph, runtime)
        }
    }

    pub(super) fn renew_reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        let reverse = Arc::new(Reverse::of(graph, runtime)?);
        let old = try_lock(&self.reverse).map(|mut kept| kept.replace(Arc::clone(&reverse)));
        drop(old);
        Ok(reverse)
    }
}
