//! What the steps of a search hand to each other.

use crate::distance::Metric;

/// A claim that a vertex needs scanning. It goes stale when the vertex is lowered again, so queues
/// never have to delete anything.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ticket {
    pub vertex: u32,
    /// The fingerprint of the key that the vertex was lowered to.
    pub tag: u32,
}

impl Ticket {
    #[inline(always)]
    pub fn new<M: Metric>(vertex: u32, key: u64) -> Self {
        Self { vertex, tag: M::tag(key) }
    }
}

/// An edge that offers its head a new key.
#[derive(Clone, Copy, Default)]
pub(crate) struct Offer {
    pub key: u64,
    pub head: u32,
    pub tail: u32,
}
