//! From distances to paths: parents, the arcs that they stand for, and sums along those.

mod exact_sums;
mod forest;
#[cfg(feature = "python")]
pub(crate) mod longest;
mod predecessors;
mod tight_edges;
mod tree;

pub use exact_sums::{ExactSums, Fixed};
pub use forest::{origins, parent_arcs, sums_down};
pub(crate) use predecessors::find_forest;
pub use predecessors::{path_to, predecessors};
pub(crate) use tree::{Tree, walk};
