//! Tables, pairs, routes, skims and loads, which are all one job: fill a sheet for some fans.
//!
//! A fan is a root, which takes one search, and its leaves. Going forward the root is a source and
//! the leaves are its targets. Going backward the root is a target and the leaves are its sources.
//! The caller plans which way to go, and by which method. Distances are the same for all.

mod corridor;
mod load_buffer;
mod paired;
mod retrace;
mod run;
mod searched;
mod shape;
mod sheet;
mod whole;

pub use run::{Method, Plan};
pub use shape::{Fans, Leaves};
pub use sheet::{PathPieces, Sheet};
