//! Many searches at once, and paths.

pub(super) mod arguments;
pub(super) mod centrality;
pub(super) mod distances;
pub(super) mod fans;
pub(super) mod index;
pub(super) mod paths;
