//! Counts of relatives, the transitive reduction and the longest path.

use pyo3::prelude::*;

use super::arrays::{Array, WeightArray, to_numpy, vertices_to_numpy, weights_view};
use super::call::{ReportArg, ThreadsArg};
use super::graph::Csr;
use super::routing::arguments::with_dtype;
use crate::dag::{self, Relatives};
use crate::distance::convert_number;
use crate::paths::longest::{self, LongestPath};

/// Of descendants, or with `backward` of ancestors.
#[pyfunction]
pub(super) fn relative_counts<'py>(
    py: Python<'py>,
    csr: &Csr,
    backward: bool,
    report: ReportArg,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let which = if backward { Relatives::Ancestors } else { Relatives::Descendants };
    let counts = csr.run_watched(py, threads, report, |graph, runtime| {
        dag::relative_counts(graph, which, runtime)
    })?;
    Ok(to_numpy(py, counts))
}

/// The arcs to keep.
#[pyfunction]
pub(super) fn transitive_reduction<'py>(
    py: Python<'py>,
    csr: &Csr,
    report: ReportArg,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    Ok(to_numpy(py, csr.run_watched(py, threads, report, dag::transitive_reduction)?))
}

/// Its length, in an array of one; its vertices; and its arcs.
#[pyfunction]
pub(super) fn longest_path<'py>(
    py: Python<'py>,
    csr: &Csr,
    vertex_weights: Option<WeightArray<'py>>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    let weights = vertex_weights.is_some().then(|| weights_view(&vertex_weights)).transpose()?;
    let LongestPath { length, vertices, arcs } =
        csr.run(py, threads, |graph, runtime| longest::longest_path(graph, weights, runtime))?;
    with_dtype!(dtype, |T| {
        let length = vec![convert_number::<T>(length)?];
        Ok([to_numpy(py, length), vertices_to_numpy(py, vertices), to_numpy(py, arcs)])
    })
}
