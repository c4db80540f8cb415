//! From distances to paths.

mod predecessors;
mod tight_edges;

pub(crate) use predecessors::find_forest;
pub use predecessors::{path_to, predecessors};
