//! What a queue holds.

/// What a queue holds. A lower priority comes out sooner.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    /// The rank in the queue.
    pub priority: u64,
    /// Whatever the caller wants back.
    pub value: u64,
}
