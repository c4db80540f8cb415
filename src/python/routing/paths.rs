//! The calls that give paths, or what lies along them.

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arguments::{Floats, LimitArg, OutArray, PairsArg, Vertices};
use super::arguments::{with_dtype, with_out, with_router, writable};
use crate::memory;
use crate::python::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use crate::python::call::{ReportArg, ThreadsArg, detached};
use crate::python::graph::Csr;
use crate::routing::{self, ExactSums, Paths, Route, Router};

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
    let ([source, target], estimates) = (ends, estimates.as_ref().map(slice).transpose()?);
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

/// Each pair's distance and number of arcs, and all the arcs.
#[pyfunction]
pub(crate) fn paths<'py>(
    py: Python<'py>,
    csr: &Csr,
    pairs: PairsArg<'py>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    let pairs = pairs.view()?;
    with_dtype!(dtype, |T| {
        let Paths { distances, lengths, arcs } =
            with_router(py, csr, None, threads, |router, runtime| {
                router.paths::<T>(pairs, runtime)
            })?;
        Ok([to_numpy(py, distances), to_numpy(py, lengths), to_numpy(py, arcs)])
    })
}

/// `ends` are the sources and the targets, and `out` the distances and a matrix for each of
/// `values`.
#[pyfunction]
pub(crate) fn fill_skim<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [Vertices<'py>; 2],
    values: Vec<Floats<'py>>,
    limit: Option<LimitArg<'py>>,
    out: (OutArray<'py>, Vec<Bound<'py, PyArray1<f64>>>),
    threads: ThreadsArg,
) -> PyResult<()> {
    let (ends, (distances, sums)) = ([slice(&ends[0])?, slice(&ends[1])?], out);
    let values = values.iter().map(slice).collect::<PyResult<Vec<_>>>()?;
    let mut sums = sums.iter().map(writable).collect::<PyResult<Vec<_>>>()?;
    let mut sums =
        sums.iter_mut().map(|sums| sums.as_slice_mut()).collect::<Result<Vec<_>, _>>()?;
    with_out!(distances, |distances| with_router(py, csr, limit, threads, |router, runtime| {
        router.skim(ends, &values, distances, &mut sums, runtime)
    }))
}

/// `loads` has two words for each arc, and two for what has no path.
#[pyfunction]
pub(crate) fn add_loads<'py>(
    py: Python<'py>,
    csr: &Csr,
    pairs: PairsArg<'py>,
    amounts: Floats<'py>,
    loads: Bound<'py, PyArray1<u64>>,
    threads: ThreadsArg,
) -> PyResult<()> {
    let (pairs, amounts, mut loads) = (pairs.view()?, slice(&amounts)?, writable(&loads)?);
    let loads = ExactSums::new(loads.as_slice_mut()?);
    with_router(py, csr, None, threads, |router, runtime| {
        router.load(pairs, amounts, loads, runtime)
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
    let (parents, steps) = (slice(&parents)?, slice(&steps)?);
    Ok(to_numpy(py, detached(py, threads, |runtime| routing::sums_down(parents, steps, runtime))?))
}
