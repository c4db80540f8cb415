//! The distance index: a customizable contraction hierarchy (Dibbelt, Strasser and Wagner).
//!
//! 1. A [`Dissection`] ranks the vertices, small separators highest. It looks at no weight.
//! 2. Taking vertices away from the lowest, and joining the neighbours of each, gives the
//!    [`Shape`]. A vertex's higher neighbours there are all its ancestors in a tree, so an edge can
//!    name its upper end by depth.
//! 3. [`Shape::customize`] gives the edges their lengths, and drops those that are on no shortest
//!    path.
//! 4. A [`Hierarchy`] answers queries. Some shortest path goes up the tree from its source and then
//!    down to its target, so no query needs a queue.

mod build;
mod layout;
mod length;
mod order;
mod query;
mod waves;

pub use build::{Customized, Shape};
pub use layout::{Arrays, Hierarchy, Node};
pub use length::Length;
pub use order::Dissection;
pub use query::{Rows, Table};
