//! Questions about all that each vertex reaches, answered without keeping the transitive closure.

mod counts;
mod reduction;
mod sweep;

pub use counts::{Relatives, relative_counts};
pub use reduction::transitive_reduction;
