//! The paths of one pair, and of one tree.

use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arguments::{Floats, with_dtype, with_router};
use crate::memory;
use crate::python::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use crate::python::call::{ReportArg, ThreadsArg, detached};
use crate::python::graph::Csr;
use crate::routing::{self, Route, Router};

/// The length, the vertices and the arcs.
type RouteParts<'py> = (Bound<'py, PyAny>, Array<'py>, Array<'py>);

fn route_parts<'py, T: Element + IntoPyObject<'py>>(
    py: Python<'py>,
    route: Route<T>,
) -> PyResult<RouteParts<'py>> {
    use pyo3::IntoPyObjectExt;
    let arcs = memory::collect(route.arcs.iter().map(|&arc| arc as i64))?;
    Ok((
        route.distance.into_bound_py_any(py)?,
        vertices_to_numpy(py, route.vertices),
        to_numpy(py, arcs),
    ))
}

#[pyfunction]
pub(crate) fn route<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [u32; 2],
    estimates: Option<Floats<'py>>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<Option<RouteParts<'py>>> {
    let [source, target] = ends;
    let estimates = estimates.as_ref().map(slice).transpose()?;
    with_dtype!(dtype, |T| {
        let found = with_router(py, csr, None, threads, |router, runtime| match estimates {
            Some(estimates) => router.guided_route::<T>(source, target, estimates, runtime),
            None => router.route::<T>(source, target, runtime),
        })?;
        found.map(|route| route_parts(py, route)).transpose()
    })
}

#[pyfunction]
pub(crate) fn k_shortest_paths<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [u32; 2],
    k: usize,
    dtype: &str,
    report: ReportArg,
    threads: ThreadsArg,
) -> PyResult<Vec<RouteParts<'py>>> {
    with_dtype!(dtype, |T| {
        let found = csr.run_watched(py, threads, report, |graph, runtime| {
            let router = Router::with_cache(graph, csr.cache.clone());
            router.k_shortest_paths::<T>(ends[0], ends[1], k, runtime)
        })?;
        found.into_iter().map(|route| route_parts(py, route)).collect()
    })
}

type Parents<'py> = PyReadonlyArray1<'py, i32>;

#[pyfunction]
pub(crate) fn parent_arcs<'py>(
    py: Python<'py>,
    csr: &Csr,
    parents: Parents<'py>,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let parents = slice(&parents)?;
    Ok(to_numpy(
        py,
        csr.run(py, threads, |graph, runtime| routing::parent_arcs(graph, parents, runtime))?,
    ))
}

#[pyfunction]
pub(crate) fn origins<'py>(
    py: Python<'py>,
    parents: Parents<'py>,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let parents = slice(&parents)?;
    Ok(to_numpy(py, detached(py, threads, |runtime| routing::origins(parents, runtime))?))
}

#[pyfunction]
pub(crate) fn sums_down<'py>(
    py: Python<'py>,
    parents: Parents<'py>,
    steps: Floats<'py>,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let parents = slice(&parents)?;
    let steps = slice(&steps)?;
    Ok(to_numpy(py, detached(py, threads, |runtime| routing::sums_down(parents, steps, runtime))?))
}
