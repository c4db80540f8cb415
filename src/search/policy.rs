//! How one kind of search differs from another.

use std::ops::Range;

use super::Offer;
use crate::Result;

/// The [`Stepper`](super::Stepper) is compiled for each, so a default costs nothing.
pub(crate) trait Policy {
    /// Whether the stepper may run along a path without asking or telling the policy at each edge.
    const FOLLOWS_CHAINS: bool = false;

    /// Whether it may run along a path to vertices that are unreached without asking the policy,
    /// and tell it afterwards.
    const HEARS_OF_CHAINS: bool = false;

    /// The vertices to which it may run so from `start`.
    fn chain_vertices(&self, _start: u32) -> Range<u32> {
        0..u32::MAX
    }

    /// The distance at which such a run must stop.
    fn chain_limit(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether no other thread writes the keys that this one lowers, which spares the atomics.
    fn is_only_writer(&self) -> bool {
        true
    }

    /// Whether an offer may be accepted at all.
    fn admits(&self, _offer: Offer) -> bool {
        true
    }

    /// Whether a vertex that is lowered to `key` needs a ticket.
    fn leads_on(&self, _key: u64) -> bool {
        true
    }

    /// Where a vertex at `distance` is filed.
    fn priority(&self, _vertex: u32, distance: f64) -> f64 {
        distance
    }

    /// Hears that an offer has lowered its head, and whether that was unreached before.
    fn lowered(&mut self, _offer: Offer, _is_new: bool) -> Result<()> {
        Ok(())
    }
}

/// Accepts every offer and keeps no record: a search for all distances.
#[derive(Clone, Copy)]
pub(crate) struct Exhaustive {
    pub only_writer: bool,
}

impl Policy for Exhaustive {
    const FOLLOWS_CHAINS: bool = true;

    #[inline(always)]
    fn is_only_writer(&self) -> bool {
        self.only_writer
    }
}
