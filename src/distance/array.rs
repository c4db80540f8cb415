//! A distance for each vertex.

/// One distance for each vertex.
#[derive(Debug, Clone, PartialEq)]
pub enum Distances {
    /// Infinite where there is no path.
    Float(Vec<f64>),
    /// [`UNREACHABLE`](super::UNREACHABLE) where there is no path.
    Integer(Vec<i64>),
}

/// Borrowed [`Distances`].
#[derive(Debug, Clone, Copy)]
pub enum DistanceSlice<'a> {
    /// Infinite where there is no path.
    Float(&'a [f64]),
    /// [`UNREACHABLE`](super::UNREACHABLE) where there is no path.
    Integer(&'a [i64]),
}

impl Distances {
    /// Borrows the distances.
    pub fn as_slice(&self) -> DistanceSlice<'_> {
        match self {
            Self::Float(distances) => DistanceSlice::Float(distances),
            Self::Integer(distances) => DistanceSlice::Integer(distances),
        }
    }
}
