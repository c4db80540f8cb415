//! Text to numbers, in parallel blocks. The caller opens the file, undoes its compression and
//! encoding, and reads its header; this does what is done once an edge.

mod blocks;
mod cursor;
pub mod dimacs;
mod weights;

pub use blocks::Source;
