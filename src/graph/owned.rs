//! CSR arrays that the crate allocated.

use super::{Graph, Indices, Summary, Weights};
use crate::runtime::Team;
use crate::{Result, Runtime};

/// A graph that owns its arrays.
#[derive(Debug, Clone, PartialEq)]
pub struct OwnedGraph {
    pub(crate) indptr: OwnedIndices,
    pub(crate) indices: Vec<i32>,
    pub(crate) weights: OwnedWeights,
}

impl OwnedGraph {
    /// Borrows the arrays, for the kernels.
    pub fn view(&self, runtime: &Runtime) -> Result<Graph<'_>> {
        Graph::new(self.indptr.view(), Indices::I32(&self.indices), self.weights.view(), runtime)
    }

    /// Borrows the arrays without a look at them, for kernels that need no summary.
    pub(crate) fn unchecked(&self) -> Result<Graph<'_>> {
        Graph::with_summary(
            self.indptr.view(),
            Indices::I32(&self.indices),
            self.weights.view(),
            Summary::default(),
        )
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum OwnedIndices {
    I32(Vec<i32>),
    I64(Vec<i64>),
}

impl OwnedIndices {
    /// Ascending `offsets`, in 32 bits if they fit.
    pub fn narrowest(offsets: Vec<i64>, team: &Team) -> Result<Self> {
        match offsets.last().is_some_and(|&last| last > i32::MAX.into()) {
            true => Ok(Self::I64(offsets)),
            false => team.tabulate(offsets.len(), |at| offsets[at] as i32).map(Self::I32),
        }
    }

    pub fn view(&self) -> Indices<'_> {
        match self {
            Self::I32(items) => Indices::I32(items),
            Self::I64(items) => Indices::I64(items),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) enum OwnedWeights {
    #[default]
    Unit,
    I32(Vec<i32>),
    I64(Vec<i64>),
    F32(Vec<f32>),
    F64(Vec<f64>),
}

impl OwnedWeights {
    pub fn view(&self) -> Weights<'_> {
        match self {
            Self::Unit => Weights::Unit,
            Self::I32(items) => Weights::I32(items),
            Self::I64(items) => Weights::I64(items),
            Self::F32(items) => Weights::F32(items),
            Self::F64(items) => Weights::F64(items),
        }
    }
}

impl From<Vec<()>> for OwnedWeights {
    fn from(_: Vec<()>) -> Self {
        Self::Unit
    }
}

macro_rules! from_vec {
    ($($owner:ident::$variant:ident($type:ty)),*) => {$(
        impl From<Vec<$type>> for $owner {
            fn from(items: Vec<$type>) -> Self {
                Self::$variant(items)
            }
        }
    )*};
}

from_vec!(OwnedIndices::I32(i32), OwnedIndices::I64(i64));
from_vec!(OwnedWeights::I32(i32), OwnedWeights::I64(i64));
from_vec!(OwnedWeights::F32(f32), OwnedWeights::F64(f64));
