//! Many searches at once, and paths.

mod arguments;
pub(super) mod distances;
pub(super) mod index;
pub(super) mod paths;
