//! From an order to the arrays of a hierarchy.

mod compact;
mod customize;
mod lengths;
mod prune;
mod shape;
mod tree;
mod triangles;

pub use customize::Customized;
pub use shape::Shape;
