//! How one kind of search differs from another.

use super::Offer;
use crate::Result;

/// The [`Stepper`](super::Stepper) is compiled for each, so a default costs nothing.
pub(crate) trait Policy {
    /// Whether the stepper may run along a path without asking or telling the policy at each edge.
    const FOLLOWS_CHAINS: bool = false;

    /// Whether no other thread writes the keys that this one lowers, which spares the atomics.
    fn is_only_writer(&self) -> bool {
        true
    }

    /// Whether an offer may be accepted at all.
    fn admits(&self, _offer: Offer) -> bool {
        true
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
