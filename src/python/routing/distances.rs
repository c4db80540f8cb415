//! What lies near each source.

use pyo3::prelude::*;

use super::arguments::{Floats, LimitArg, Vertices, with_dtype, with_router};
use crate::python::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use crate::python::call::ThreadsArg;
use crate::python::graph::Csr;
use crate::routing::sum_within::{Recorded, Recorder};
use crate::routing::{self, Decay, Places, Within};

/// How many vertices each source reaches; then those, and their distances.
#[pyfunction]
pub(crate) fn within<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    limit: Option<LimitArg<'py>>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    let sources = slice(&sources)?;
    with_dtype!(dtype, |T| {
        let Within { counts, vertices, distances } =
            with_router(py, csr, limit, threads, |router, runtime| {
                router.within::<T>(sources, runtime)
            })?;
        Ok([to_numpy(py, counts), vertices_to_numpy(py, vertices), to_numpy(py, distances)])
    })
}

#[derive(FromPyObject)]
pub(crate) struct Summand<'py> {
    amounts: Floats<'py>,
    /// At most one of these is given.
    reach: Option<f64>,
    rate: Option<f64>,
    /// Whether the sources come from [`crowds`].
    in_crowds: bool,
    /// Whether to give their neighbourhoods too.
    records: bool,
}

/// The sources in groups that lie close together, one after another.
#[pyfunction]
pub(crate) fn crowds<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let sources = slice(&sources)?;
    let found = csr
        .run(py, threads, |graph, runtime| routing::sum_within::crowds(graph, sources, runtime))?;
    Ok(to_numpy(py, found))
}

#[pyfunction]
pub(crate) fn sum_within<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    left_out: Vertices<'py>,
    limit: Option<LimitArg<'py>>,
    summand: Summand<'py>,
    threads: ThreadsArg,
) -> PyResult<(Array<'py>, Option<Neighbourhoods>)> {
    let sources = slice(&sources)?;
    let left_out = slice(&left_out)?;
    let amounts = slice(&summand.amounts)?;
    let decay = summand.reach.map(Decay::Linear).or(summand.rate.map(Decay::Exponential));
    let decay = decay.unwrap_or(Decay::None);
    let in_crowds = summand.in_crowds;
    let records = summand.records;
    let (sums, recorded) = with_router(py, csr, limit, threads, |router, runtime| {
        if !in_crowds {
            return Ok((router.sum_within(sources, left_out, amounts, decay, runtime)?, None));
        }
        let recorder =
            records.then(|| Recorder::new(router.graph(), sources.len(), runtime)).transpose()?;
        let sums = router.sum_within_crowds(
            sources,
            left_out,
            amounts,
            decay,
            recorder.as_ref(),
            runtime,
        )?;
        Ok((sums, recorder.and_then(Recorder::finish)))
    })?;
    Ok((to_numpy(py, sums), recorded.map(Neighbourhoods)))
}

/// What the searches of one call of [`sum_within`] reached.
#[pyclass(frozen, module = "relaxpq._core")]
pub(crate) struct Neighbourhoods(Recorded);

#[pymethods]
impl Neighbourhoods {
    /// `None` if the graph has changed.
    fn sums<'py>(
        &self,
        py: Python<'py>,
        csr: &Csr,
        amounts: Floats<'py>,
        threads: ThreadsArg,
    ) -> PyResult<Option<Array<'py>>> {
        let amounts = slice(&amounts)?;
        let sums = csr.run(py, threads, |graph, runtime| self.0.sums(graph, amounts, runtime))?;
        Ok(sums.map(|sums| to_numpy(py, sums)))
    }
}

#[derive(FromPyObject)]
pub(crate) struct Wanted<'py> {
    pub vertices: Vertices<'py>,
    pub positions: Vertices<'py>,
    pub k: usize,
    pub from_targets: bool,
}

/// The positions and the distances, flat.
#[pyfunction]
pub(crate) fn nearest<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: Vertices<'py>,
    wanted: Wanted<'py>,
    limit: Option<LimitArg<'py>>,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 2]> {
    let sources = slice(&sources)?;
    let Wanted { k, from_targets, .. } = &wanted;
    let places =
        Places { vertices: slice(&wanted.vertices)?, positions: slice(&wanted.positions)? };
    with_dtype!(dtype, |T| {
        let found = with_router(py, csr, limit, threads, |router, runtime| {
            router.nearest::<T>(sources, places, *k, *from_targets, runtime)
        })?;
        Ok([to_numpy(py, found.positions), to_numpy(py, found.distances)])
    })
}
