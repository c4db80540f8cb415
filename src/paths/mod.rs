//! From distances to paths.

mod predecessors;

pub(crate) use predecessors::find_forest;
pub use predecessors::{path_to, predecessors};
