//! What is asked of a search, and what it answers.

use crate::distance::{Distances, Number};
use crate::graph::Incoming;
use crate::search::Stats;
use crate::search::trace::Trace;

/// What to search for.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Query<'a> {
    /// Each distance is from the nearest of these.
    pub sources: &'a [u32],
    /// A distance above this counts as no path.
    pub limit: Option<Number>,
    /// Asks for [`Distances::Integer`], which needs integer weights.
    pub integers: bool,
    pub(crate) trace: Option<&'a Trace>,
    pub(crate) incoming: Option<&'a Incoming>,
}

impl<'a> Query<'a> {
    /// Float distances from `sources`, with no limit.
    pub fn new(sources: &'a [u32]) -> Self {
        Self { sources, limit: None, integers: false, trace: None, incoming: None }
    }
}

/// What a search found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The answer.
    pub distances: Distances,
    /// With negative weights and a limit, the distances before it was applied: a shortest path may
    /// then lead through vertices beyond the limit.
    pub unlimited: Option<Distances>,
    /// How it was found.
    pub stats: Stats,
}
