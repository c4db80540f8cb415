//! The shortest path between two vertices, by searches from both ends.
//!
//! There is a kernel for each kind of graph. Where floats round, the searches meet only within
//! rounding of the distance. The forward one then goes on to the target, along what the backward
//! one has shown to be that short, so that the sum is the one that any other search gives.

mod by_hops;
mod by_rounds;
mod by_vertices;
mod meeting;
mod near_overflow;
mod searches;

pub(super) use by_hops::HopsMemory;
pub(super) use near_overflow::{forward_path, is_in_doubt};
pub(super) use searches::{Outcome, TwoSided};
