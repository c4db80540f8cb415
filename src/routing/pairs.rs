//! Pairs of vertices, grouped so that those with one source share a search.

use std::ops::Range;

use crate::{Error, Graph, Result};

/// A path for each pair, one after another.
pub struct Paths<T> {
    /// Of each pair.
    pub distances: Vec<T>,
    /// How many arcs each has.
    pub lengths: Vec<i64>,
    /// Their positions in the graph.
    pub arcs: Vec<i64>,
}

/// The targets of each of some sources.
#[derive(Clone, Copy)]
pub struct Pairs<'a> {
    /// Each starts a search.
    pub sources: &'a [u32],
    /// Where each source's targets end.
    pub ends: &'a [usize],
    /// Those of one source after another.
    pub targets: &'a [u32],
}

impl Pairs<'_> {
    pub(crate) fn check(&self, graph: &Graph) -> Result<()> {
        graph.check_vertices("source", self.sources)?;
        graph.check_vertices("target", self.targets)?;
        let fits = self.ends.len() == self.sources.len()
            && self.ends.is_sorted()
            && self.ends.last().unwrap_or(&0) == &self.targets.len();
        if fits { Ok(()) } else { Err(Error::misfit()) }
    }

    /// The pairs of the source at `position`. Python could have changed `ends` since the check.
    pub(crate) fn span(&self, position: usize) -> Range<usize> {
        let end = self.ends[position].min(self.targets.len());
        position.checked_sub(1).map_or(0, |before| self.ends[before].min(end))..end
    }
}
