//! Shortest paths from one source, or from the nearest of several.
//!
//! Every method lowers entries of one table until no edge can lower any. Adding a weight is
//! monotone even when it rounds, so that end state is unique: methods, thread counts and timing
//! cannot change a single bit of it.

mod attempt;
mod bellman_ford;
pub(crate) mod breadth_first;
mod default_search;
pub(crate) mod delta_stepping;
mod dijkstra;
mod method;
mod multiqueue_dijkstra;
mod negative;
mod prepared;
mod query;
mod solve;

pub use method::{Method, Queue, Schedule, Strategy, Synchronization};
pub(crate) use prepared::Prepared;
pub use query::{Query, Solution};
pub(crate) use solve::EDGES_PER_THREAD;
pub use solve::solve;
#[cfg(feature = "python")]
pub(crate) use solve::solve_prepared;

pub use crate::distance::{DistanceSlice, Distances, Number, UNREACHABLE};
pub use crate::paths::{path_to, predecessors};
pub use crate::search::{Detail, Stats};
