//! Text to numbers, in parallel blocks. The caller opens the file, undoes its compression and
//! encoding, and reads its header; this does what is done once an edge.

mod adjacency;
mod blocks;
mod coordinates;
mod cursor;
mod dictionary;
mod digits;
mod ids;
mod integer_lines;
mod layout;
mod notation;
mod record;
mod table;
mod weights;

pub use adjacency::{Metis, read_gra, read_metis};
pub use blocks::{Source, Stored};
pub use coordinates::read_coordinates;
pub use ids::Ids;
pub use layout::{Declared, Layout, Place};
pub use notation::Notation;
#[cfg(feature = "python")]
pub(crate) use notation::read_weights;
pub use table::{Column, ColumnNumbers, Findings, LinkedGraph, Rows, Table, read_table};
