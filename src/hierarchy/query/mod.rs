//! The questions that a hierarchy answers, a file for each.

mod climb;
mod closeness;
mod layers;
mod loads;
mod nearest;
mod pairs;
mod retrace;
mod rows;
mod sums;
mod sweep;
mod table;
mod unpack;

pub use rows::Rows;
pub use table::Table;
