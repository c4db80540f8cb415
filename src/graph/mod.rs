//! Graphs in compressed sparse row form.

mod arrays;
mod build;
mod fingerprint;
mod incoming;
#[cfg_attr(not(feature = "python"), expect(dead_code, reason = "only Python lists links"))]
mod links;
mod owned;
#[cfg(feature = "python")]
mod raster;
mod reverse;
mod rounding;
mod rows;
mod validate;
mod view;

pub(crate) use arrays::{Index, Weight, with_indices, with_weights};
pub use arrays::{Indices, Weights};
pub(crate) use build::{EdgeBlock, tails_ascend};
pub(crate) use incoming::Incoming;
pub(crate) use links::LinkValues;
#[cfg(feature = "python")]
pub(crate) use links::{LinkList, Ways};
pub use owned::OwnedGraph;
pub(crate) use owned::{OwnedIndices, OwnedWeights};
#[cfg(feature = "python")]
pub(crate) use raster::Raster;
pub(crate) use reverse::Reverse;
pub(crate) use rounding::Rounding;
pub(crate) use rows::{Heads, Rows, vertex_entry, with_heads, with_rows};
pub use view::{Graph, MAX_VERTICES};
pub(crate) use view::{Summary, check_vertex_count, least_first};

/// The place of each vertex in the plane.
pub type Coordinates = Vec<[f64; 2]>;
