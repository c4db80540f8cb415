//! A distance for each vertex.

use super::{Number, UNREACHABLE};

/// One distance for each vertex.
#[derive(Debug, Clone, PartialEq)]
pub enum Distances {
    /// Infinite where there is no path.
    Float(Vec<f64>),
    /// [`UNREACHABLE`] where there is no path.
    Integer(Vec<i64>),
}

/// Borrowed [`Distances`].
#[derive(Debug, Clone, Copy)]
pub enum DistanceSlice<'a> {
    /// Infinite where there is no path.
    Float(&'a [f64]),
    /// [`UNREACHABLE`] where there is no path.
    Integer(&'a [i64]),
}

impl Distances {
    /// `None` where there is no path.
    pub(crate) fn get(&self, vertex: u32) -> Option<Number> {
        match self {
            Self::Float(all) => {
                Some(all[vertex as usize]).filter(|it| it.is_finite()).map(Number::Float)
            }
            Self::Integer(all) => {
                Some(all[vertex as usize]).filter(|&it| it != UNREACHABLE).map(Number::Integer)
            }
        }
    }

    /// Borrows the distances.
    pub fn as_slice(&self) -> DistanceSlice<'_> {
        match self {
            Self::Float(distances) => DistanceSlice::Float(distances),
            Self::Integer(distances) => DistanceSlice::Integer(distances),
        }
    }
}
