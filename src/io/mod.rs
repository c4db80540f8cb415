//! Text to numbers and back. Python knows the formats; this is what is done once an edge.

#[cfg(feature = "python")]
pub(crate) mod format;
pub mod parse;
