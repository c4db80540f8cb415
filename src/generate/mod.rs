//! Seeded graphs. Every random number is addressed by the vertex or edge that it belongs to, so a
//! seed gives the same graph on any number of threads.

mod checks;
mod dag;
mod geometric;
mod kronecker;
mod road;
mod simple_graph;

pub use dag::dag;
pub use geometric::geometric;
pub use kronecker::kronecker;
pub use road::road;

pub use crate::graph::Coordinates;
