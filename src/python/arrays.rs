//! Numpy arrays to slices and vectors to numpy arrays, neither with a copy.

use numpy::{Element, IntoPyArray, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::graph::{OwnedIndices, OwnedWeights};
use crate::{Indices, OwnedGraph, Weights};

/// Extracts an enum that has a variant for each type of array. `else` handles any other object.
///
/// A derived extraction words an error for each variant that it passes. To name a type or a dtype
/// there runs Python code, where a Ctrl-C would be printed and lost. Enums whose variants are told
/// apart by a tuple's length, or whose first is an integer, may still be derived.
macro_rules! extract_by_dtype {
    ($name:ident $variants:tt) => {
        extract_by_dtype!($name $variants else |_object| {
            Err(pyo3::exceptions::PyTypeError::new_err("an array has the wrong type or shape"))
        });
    };
    ($name:ident { $($item:ty => $variant:ident),+ } else |$object:ident| $other:expr) => {
        impl<'py> FromPyObject<'_, 'py> for $name<'py> {
            type Error = PyErr;

            fn extract($object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
                $(if $object.is_instance_of::<numpy::PyArray1<$item>>() {
                    return Ok(Self::$variant($object.extract()?));
                })+
                $other
            }
        }
    };
}

pub(super) use extract_by_dtype;

pub(super) enum IndexArray<'py> {
    I32(PyReadonlyArray1<'py, i32>),
    I64(PyReadonlyArray1<'py, i64>),
}

extract_by_dtype!(IndexArray { i32 => I32, i64 => I64 });

pub(super) enum WeightArray<'py> {
    F64(PyReadonlyArray1<'py, f64>),
    I32(PyReadonlyArray1<'py, i32>),
    I64(PyReadonlyArray1<'py, i64>),
    F32(PyReadonlyArray1<'py, f32>),
}

extract_by_dtype!(WeightArray { f64 => F64, i32 => I32, i64 => I64, f32 => F32 });

pub(super) fn slice<'a, T: Element>(array: &'a PyReadonlyArray1<'_, T>) -> PyResult<&'a [T]> {
    array.as_slice().map_err(|_| PyValueError::new_err("an array is not contiguous and aligned"))
}

impl IndexArray<'_> {
    pub fn view(&self) -> PyResult<Indices<'_>> {
        match self {
            Self::I32(array) => slice(array).map(Indices::I32),
            Self::I64(array) => slice(array).map(Indices::I64),
        }
    }
}

pub(super) fn weights_view<'a>(weights: &'a Option<WeightArray<'_>>) -> PyResult<Weights<'a>> {
    match weights {
        None => Ok(Weights::Unit),
        Some(WeightArray::I32(array)) => slice(array).map(Weights::I32),
        Some(WeightArray::I64(array)) => slice(array).map(Weights::I64),
        Some(WeightArray::F32(array)) => slice(array).map(Weights::F32),
        Some(WeightArray::F64(array)) => slice(array).map(Weights::F64),
    }
}

pub(super) type Array<'py> = Bound<'py, PyAny>;

pub(super) fn to_numpy<T: Element>(py: Python<'_>, items: Vec<T>) -> Array<'_> {
    items.into_pyarray(py).into_any()
}

/// As `int32`, like every array of vertices that Python gets.
pub(super) fn vertices_to_numpy(py: Python<'_>, vertices: Vec<u32>) -> Array<'_> {
    to_numpy(py, bytemuck::cast_vec::<u32, i32>(vertices))
}

/// `indptr`, `indices` and `weights`.
pub(super) type GraphArrays<'py> = (Array<'py>, Array<'py>, Option<Array<'py>>);

pub(super) fn graph_to_numpy(py: Python<'_>, graph: OwnedGraph) -> GraphArrays<'_> {
    let indptr = match graph.indptr {
        OwnedIndices::I32(items) => to_numpy(py, items),
        OwnedIndices::I64(items) => to_numpy(py, items),
    };
    (indptr, to_numpy(py, graph.indices), weights_to_numpy(py, graph.weights))
}

pub(super) fn weights_to_numpy(py: Python<'_>, weights: OwnedWeights) -> Option<Array<'_>> {
    match weights {
        OwnedWeights::Unit => None,
        OwnedWeights::I32(items) => Some(to_numpy(py, items)),
        OwnedWeights::I64(items) => Some(to_numpy(py, items)),
        OwnedWeights::F32(items) => Some(to_numpy(py, items)),
        OwnedWeights::F64(items) => Some(to_numpy(py, items)),
    }
}
