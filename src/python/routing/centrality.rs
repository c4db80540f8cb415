//! Betweenness and closeness.

use numpy::{Element, PyArray1};
use pyo3::prelude::*;

use super::arguments::{LimitArg, Vertices, with_dtype, with_router, writable};
use crate::python::arrays::{Array, slice, to_numpy};
use crate::python::call::ThreadsArg;
use crate::python::graph::Csr;
use crate::routing::{Closeness, ExactSums, Scores};

/// `ends` are the sources, and the vertex that each leaves out.
#[pyfunction]
pub(crate) fn add_betweenness<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [Vertices<'py>; 2],
    sums: Bound<'py, PyArray1<u64>>,
    limit: Option<LimitArg<'py>>,
    options: (bool, f64, f64),
    threads: ThreadsArg,
) -> PyResult<()> {
    let sources = slice(&ends[0])?;
    let left_out = slice(&ends[1])?;
    let mut sums = writable(&sums)?;
    let (of_arcs, units, tolerance) = options;
    let scores = Scores { sums: ExactSums::new(sums.as_slice_mut()?), of_arcs, units };
    with_router(py, csr, limit, threads, |router, runtime| {
        router.betweenness(sources, left_out, tolerance, scores, runtime)
    })
}

/// The fields of a [`Closeness`], in their order.
#[pyfunction]
#[pyo3(signature = (csr, ends, limit, dtype, threads, counted=None))]
pub(crate) fn closeness<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [Vertices<'py>; 2],
    limit: Option<LimitArg<'py>>,
    dtype: &str,
    threads: ThreadsArg,
    counted: Option<numpy::PyReadonlyArray1<'py, bool>>,
) -> PyResult<[Array<'py>; 4]> {
    let counted = counted.as_ref().map(slice).transpose()?;
    let sources = slice(&ends[0])?;
    let left_out = slice(&ends[1])?;
    with_dtype!(dtype, |T| {
        let found = with_router(py, csr, limit, threads, |router, runtime| {
            router.closeness_among::<T>(counted, sources, left_out, runtime)
        })?;
        Ok(closeness_to_numpy(py, found))
    })
}

pub(super) fn closeness_to_numpy<T: Element>(
    py: Python<'_>,
    found: Closeness<T>,
) -> [Array<'_>; 4] {
    let Closeness { reached, total, harmonic, farthest } = found;
    [to_numpy(py, reached), to_numpy(py, total), to_numpy(py, harmonic), to_numpy(py, farthest)]
}
