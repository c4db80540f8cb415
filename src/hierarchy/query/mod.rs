//! The questions that a hierarchy answers, a file for each.

mod climb;
mod loads;
mod nearest;
mod pairs;
mod rows;
mod sums;
mod table;
mod unpack;

pub use table::Table;
