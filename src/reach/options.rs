//! How to build an index.

/// The most labellings that an index may have.
pub const MAX_LABELS: usize = 64;

/// How to build an index. No option changes an answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Randomised interval labellings; by default 2, or 5 for a large dense graph.
    pub num_labels: Option<usize>,
    /// Adds landmarks, levels, tree intervals and a search from both ends. On by default.
    pub filters: bool,
    /// Fixes the labellings.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self { num_labels: None, filters: true, seed: 0 }
    }
}
