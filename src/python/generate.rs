//! The generators. Coordinates come back flat, as `x, y, x, y, ...`.

use pyo3::prelude::*;

use super::arrays::{Array, GraphArrays, graph_to_numpy, to_numpy};
use super::call::{ThreadsArg, detached};
use crate::OwnedGraph;
use crate::generate::{self, Coordinates};

type Drawn<'py> = (GraphArrays<'py>, Array<'py>);

fn drawn(py: Python<'_>, (graph, coordinates): (OwnedGraph, Coordinates)) -> Drawn<'_> {
    (graph_to_numpy(py, graph), to_numpy(py, coordinates.into_flattened()))
}

#[pyfunction]
pub(super) fn road(
    py: Python<'_>,
    n: usize,
    seed: u64,
    threads: ThreadsArg,
) -> PyResult<Drawn<'_>> {
    Ok(drawn(py, detached(py, threads, |runtime| generate::road(n, seed, runtime))?))
}

#[pyfunction]
pub(super) fn geometric(
    py: Python<'_>,
    n: usize,
    degree: f64,
    geometry: f64,
    seed: u64,
    threads: ThreadsArg,
) -> PyResult<Drawn<'_>> {
    let generate =
        |runtime: &crate::Runtime| generate::geometric(n, degree, geometry, seed, runtime);
    Ok(drawn(py, detached(py, threads, generate)?))
}

#[pyfunction]
pub(super) fn kronecker(
    py: Python<'_>,
    scale: u32,
    degree: f64,
    seed: u64,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'_>> {
    let graph = detached(py, threads, |runtime| generate::kronecker(scale, degree, seed, runtime))?;
    Ok(graph_to_numpy(py, graph))
}

#[pyfunction]
pub(super) fn random_dag(
    py: Python<'_>,
    n: usize,
    max_degree: usize,
    seed: u64,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'_>> {
    Ok(graph_to_numpy(
        py,
        detached(py, threads, |runtime| generate::dag(n, max_degree, seed, runtime))?,
    ))
}
