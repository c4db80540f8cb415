//! Paths between two vertices.

mod astar;
mod k_shortest;
mod route;
mod spur;

pub use route::Route;
