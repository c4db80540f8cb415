//! The edges into each vertex, which stay with a graph once something has needed them.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::{Graph, Reverse};
use crate::runtime::{try_lock, work};
use crate::{Error, Result, Runtime};

/// Reversing a graph costs several searches, so it waits for this many that it would have helped.
const WISHES: u32 = 3;

#[derive(Default)]
pub(crate) struct Incoming {
    /// The lock is held only to copy or replace the pointer.
    reverse: Mutex<Option<Arc<Reverse>>>,
    /// Set if every arc is known to have a twin that leads back.
    pub is_symmetric: AtomicBool,
    wishes: AtomicU32,
}

/// A graph whose rows hold the tails of another's edges. Its weights mean nothing.
pub(crate) enum Tails {
    SameAsHeads,
    Reversed(Arc<Reverse>),
}

impl Tails {
    pub fn view<'a>(&'a self, original: &Graph<'a>) -> Result<Graph<'a>> {
        match self {
            Self::SameAsHeads => Ok(*original),
            Self::Reversed(reverse) => reverse.view(),
        }
    }
}

impl std::fmt::Debug for Incoming {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("Incoming")
    }
}

impl Incoming {
    fn kept(&self) -> Option<Arc<Reverse>> {
        try_lock(&self.reverse)?.clone()
    }

    /// Made on first use. Its weights may be out of date.
    pub fn reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        self.kept().map_or_else(|| self.renew_reverse(graph, runtime), Ok)
    }

    /// For a search of the whole graph, beside which a look at every weight costs little.
    pub fn current_reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        match self.kept() {
            Some(reverse) if reverse.is_current(graph, runtime)? => Ok(reverse),
            _ => self.renew_reverse(graph, runtime),
        }
    }

    pub fn renew_reverse(&self, graph: &Graph, runtime: &Runtime) -> Result<Arc<Reverse>> {
        let reverse = Arc::new(work::uncounted(|| Reverse::of(graph, runtime))?);
        let old = try_lock(&self.reverse).map(|mut kept| kept.replace(Arc::clone(&reverse)));
        drop(old);
        Ok(reverse)
    }

    /// For a search that would be faster with them, but can do without. It may ask only once.
    pub fn wish_for_tails(&self, graph: &Graph, runtime: &Runtime) -> Result<Option<Tails>> {
        if self.is_symmetric.load(Relaxed) {
            return Ok(Some(Tails::SameAsHeads));
        }
        match self.kept() {
            None if self.wishes.fetch_add(1, Relaxed) == WISHES - 1 => {
                match self.renew_reverse(graph, runtime) {
                    Err(Error::OutOfMemory(_)) => Ok(None),
                    made => Ok(Some(Tails::Reversed(made?))),
                }
            }
            kept => Ok(kept.map(Tails::Reversed)),
        }
    }
}
