//! Maps: OpenStreetMap's files, and what is done once for each point of a line.

pub mod join;
pub mod measure;
pub mod osm;
mod sort;
pub mod wkb;

/// East, then north.
pub type Point = [f64; 2];
