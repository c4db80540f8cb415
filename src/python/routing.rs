//! Many searches at once.

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use super::call::{ThreadsArg, choose};
use super::graph::Csr;
use super::sssp::NumberArg;
use crate::routing::{DistanceType, Route, Router, Within};
use crate::{Result, Runtime};

type Vertices<'py> = PyReadonlyArray1<'py, u32>;

#[derive(FromPyObject)]
pub(super) enum OutArray<'py> {
    F64(Bound<'py, PyArray1<f64>>),
    F32(Bound<'py, PyArray1<f32>>),
    I64(Bound<'py, PyArray1<i64>>),
}

#[derive(FromPyObject)]
pub(super) enum TargetsArg<'py> {
    Same(Vertices<'py>),
    Own(PyReadonlyArray1<'py, usize>, Vertices<'py>),
}

#[derive(FromPyObject)]
pub(super) enum LimitArg<'py> {
    EachSource(PyReadonlyArray1<'py, f64>),
    Same(NumberArg),
}

fn search<T: Send>(
    py: Python<'_>,
    csr: &Csr,
    limit: Option<LimitArg>,
    threads: ThreadsArg,
    job: impl FnOnce(&Router, &Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let (same, each) = match &limit {
        None => (None, &[][..]),
        Some(LimitArg::Same(limit)) => (Some((*limit).into()), &[][..]),
        Some(LimitArg::EachSource(limits)) => (None, slice(limits)?),
    };
    csr.run(py, threads, |graph, runtime| {
        let router = Router::with_cache(graph, csr.cache.clone())?;
        job(&router.with_limit(same)?.with_own_limits(each), runtime)
    })
}

/// `targets` are those of every source, or where each source's own end, and their list.
#[pyfunction]
pub(super) fn fill_distances<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    targets: Option<TargetsArg<'py>>,
    limit: Option<LimitArg>,
    out: OutArray<'py>,
    threads: ThreadsArg,
) -> PyResult<()> {
    let sources = slice(&sources)?;
    let (ends, targets) = match &targets {
        None => (None, None),
        Some(TargetsArg::Same(all)) => (None, Some(slice(all)?)),
        Some(TargetsArg::Own(ends, all)) => (Some(slice(ends)?), Some(slice(all)?)),
    };
    macro_rules! fill {
        ($out:ident) => {{
            let mut out = $out.try_readwrite().map_err(|_| {
                PyValueError::new_err("out is in use by another call; give each call its own")
            })?;
            let out =
                out.as_slice_mut().map_err(|_| PyValueError::new_err("out is not contiguous"))?;
            search(py, csr, limit, threads, |router, runtime| match ends.zip(targets) {
                Some((ends, targets)) => router.ragged_rows(sources, ends, targets, out, runtime),
                None => router.distance_matrix(sources, targets, out, runtime),
            })
        }};
    }
    match out {
        OutArray::F64(out) => fill!(out),
        OutArray::F32(out) => fill!(out),
        OutArray::I64(out) => fill!(out),
    }
}

/// How many vertices each source reaches; then those, and their distances.
#[pyfunction]
pub(super) fn within<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    limit: Option<LimitArg>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    fn typed<'py, T: DistanceType + Element>(
        py: Python<'py>,
        csr: &Csr,
        sources: &[u32],
        limit: Option<LimitArg>,
        threads: ThreadsArg,
    ) -> PyResult<[Array<'py>; 3]> {
        let Within { counts, vertices, distances } =
            search(py, csr, limit, threads, |router, runtime| {
                router.within::<T>(sources, runtime)
            })?;
        Ok([to_numpy(py, counts), vertices_to_numpy(py, vertices), to_numpy(py, distances)])
    }
    let kinds = [
        ("float64", typed::<f64> as fn(_, _, _, _, _) -> _),
        ("float32", typed::<f32>),
        ("int64", typed::<i64>),
    ];
    choose("dtype", dtype, &kinds)?(py, csr, slice(&sources)?, limit, threads)
}

/// The length and the vertices.
#[pyfunction]
pub(super) fn route<'py>(
    py: Python<'py>,
    csr: &Csr,
    ends: [u32; 2],
    integers: bool,
    threads: ThreadsArg,
) -> PyResult<Option<(Array<'py>, Array<'py>)>> {
    fn typed<'py, T: DistanceType + Element>(
        py: Python<'py>,
        csr: &Csr,
        [source, target]: [u32; 2],
        threads: ThreadsArg,
    ) -> PyResult<Option<(Array<'py>, Array<'py>)>> {
        let found = search(py, csr, None, threads, |router, runtime| {
            router.route::<T>(source, target, runtime)
        })?;
        Ok(found.map(|Route { distance, vertices }| {
            (to_numpy(py, vec![distance]), vertices_to_numpy(py, vertices))
        }))
    }
    if integers {
        typed::<i64>(py, csr, ends, threads)
    } else {
        typed::<f64>(py, csr, ends, threads)
    }
}
