//! Depth-first labels, topological order, strong components and relatives. Weights are ignored.

mod closure;
pub(crate) mod depth_first;
mod descendants;
mod labelling;
mod labels;
pub(crate) mod levels;
mod mail;
mod path_order;
mod strong_components;
pub(crate) mod sweeps;
pub(crate) mod visit;

#[doc(hidden)]
pub use closure::{Relatives, relative_counts, transitive_reduction};
pub use descendants::descendants;
pub use labelling::{Method, dfs_labels, topological_order};
pub(crate) use labelling::{UNCACHED_VERTICES, check_size, cost_of_density};
pub use labels::DfsLabels;
pub use strong_components::strong_components;
pub(crate) use strong_components::{Precedence, components_by};
