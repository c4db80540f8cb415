//! Maps: OpenStreetMap's files, turns, and what is done once for each point of a line.

pub mod areas;
pub mod cut;
pub mod join;
pub mod measure;
pub mod osm;
pub mod snap;
mod sort;
pub mod turns;
pub mod wkb;

/// East, then north.
pub type Point = [f64; 2];
