//! Breadth-first searches from up to 256 sources at once, with a bit for each (Then and others).
//!
//! In a graph of small diameter, the searches reach a vertex at only a few different levels. So its
//! edges are read a few times, and not once for each source.

mod rows;
mod search;

pub(super) use search::{BitSearch, Plan};
