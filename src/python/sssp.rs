//! Shortest paths from one source.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arrays::{Array, extract_by_dtype, slice, to_numpy, vertices_to_numpy};
use super::call::{ONE_THREAD, ThreadsArg, choose, detached};
use super::graph::Csr;
use crate::memory;
use crate::search::trace::{Selection, Trace};
use crate::sssp::{self, Detail, DistanceSlice, Distances, Number, Query, Queue, Stats, Strategy};

/// A method with its options.
#[pyclass(frozen, module = "relaxpq._core")]
pub(super) struct Method {
    algorithm: sssp::Method,
    is_traced: bool,
    may_prepare: bool,
}

impl From<sssp::Method> for Method {
    fn from(algorithm: sssp::Method) -> Self {
        Self { algorithm, is_traced: false, may_prepare: false }
    }
}

#[pymethods]
impl Method {
    /// With this, the stats get a `trace`.
    fn traced(&self) -> Self {
        Self { is_traced: true, ..*self }
    }

    /// With this, the graph may make and use a prepared copy of itself.
    fn preparing(&self) -> Self {
        Self { may_prepare: true, ..*self }
    }

    #[staticmethod]
    fn auto() -> Self {
        sssp::Method::Auto.into()
    }

    #[staticmethod]
    fn dijkstra() -> Self {
        sssp::Method::Dijkstra.into()
    }

    #[staticmethod]
    fn delta_stepping(delta: Option<f64>, strategy: &str) -> PyResult<Self> {
        let strategy = choose("strategy", strategy, Strategy::NAMED)?;
        Ok(sssp::Method::DeltaStepping { delta, strategy }.into())
    }

    #[staticmethod]
    fn multiqueue(queue: &str, k: usize, reserve: Option<usize>) -> PyResult<Self> {
        let queue = choose("queue", queue, Queue::NAMED)?;
        Ok(sssp::Method::MultiQueue { queue, k, reserve }.into())
    }

    #[staticmethod]
    fn bellman_ford(sync: &str, schedule: &str) -> PyResult<Self> {
        let sync = choose("sync", sync, sssp::Synchronization::NAMED)?;
        let schedule = choose("schedule", schedule, sssp::Schedule::NAMED)?;
        Ok(sssp::Method::BellmanFord { sync, schedule }.into())
    }
}

#[derive(Clone, Copy, FromPyObject)]
pub(crate) enum NumberArg {
    Integer(i64),
    Float(f64),
}

impl From<NumberArg> for Number {
    fn from(number: NumberArg) -> Self {
        match number {
            NumberArg::Integer(value) => Self::Integer(value),
            NumberArg::Float(value) => Self::Float(value),
        }
    }
}

pub(super) enum DistanceArray<'py> {
    Float(PyReadonlyArray1<'py, f64>),
    Integer(PyReadonlyArray1<'py, i64>),
}

extract_by_dtype!(DistanceArray { f64 => Float, i64 => Integer });

#[pyfunction]
pub(super) fn solve<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: PyReadonlyArray1<'py, u32>,
    method: &Method,
    limit: Option<NumberArg>,
    integers: bool,
    threads: ThreadsArg,
) -> PyResult<(Array<'py>, Option<Array<'py>>, Bound<'py, PyDict>)> {
    let trace = method.is_traced.then(Trace::default);
    let limit = limit.map(Into::into);
    let sources = slice(&sources)?;
    let incoming = Some(&csr.cache.incoming);
    let prepared = method.may_prepare.then_some(&csr.cache.prepared);
    let query = Query { sources, limit, integers, trace: trace.as_ref(), incoming };
    let found = csr.run(py, threads, |graph, runtime| {
        sssp::solve_prepared(graph, &query, method.algorithm, prepared, runtime)
    })?;
    let array = |distances| match distances {
        Distances::Float(distances) => to_numpy(py, distances),
        Distances::Integer(distances) => to_numpy(py, distances),
    };
    let stats = stats_to_dict(py, &found.stats)?;
    if let Some(trace) = trace {
        let rows = memory::collect(trace.finish()?.into_iter().map(trace_row))?;
        stats.set_item("trace", to_numpy(py, rows.into_flattened()))?;
    }
    Ok((array(found.distances), found.unlimited.map(array), stats))
}

/// Floats go as their bits.
fn trace_row(Selection { thread, tail, head, distance, stage }: Selection) -> [i64; 6] {
    let distance = match distance {
        Number::Integer(value) => value,
        Number::Float(value) => value.to_bits() as i64,
    };
    [
        thread.into(),
        tail.into(),
        head.into(),
        distance,
        stage.number as i64,
        stage.delta.to_bits() as i64,
    ]
}

fn stats_to_dict<'py>(py: Python<'py>, stats: &Stats) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item("method", stats.method)?;
    dict.set_item("threads", stats.threads)?;
    dict.set_item("relaxations", stats.relaxations)?;
    dict.set_item("scans", stats.scans)?;
    for &(name, detail) in &stats.details {
        match detail {
            Detail::Count(value) => dict.set_item(name, value),
            Detail::Distance(value) => dict.set_item(name, value),
            Detail::Name(value) => dict.set_item(name, value),
        }?;
    }
    Ok(dict)
}

#[pyfunction]
pub(super) fn predecessors<'py>(
    py: Python<'py>,
    csr: &Csr,
    sources: PyReadonlyArray1<'py, u32>,
    distances: DistanceArray<'py>,
    may_use_copy: bool,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let sources = slice(&sources)?;
    let distances = match &distances {
        DistanceArray::Float(array) => DistanceSlice::Float(slice(array)?),
        DistanceArray::Integer(array) => DistanceSlice::Integer(slice(array)?),
    };
    let parents = csr.run(py, threads, |graph, runtime| match may_use_copy {
        true => csr.cache.prepared.predecessors(graph, sources, distances, runtime),
        false => sssp::predecessors(graph, sources, distances, runtime),
    })?;
    Ok(to_numpy(py, parents))
}

#[pyfunction]
pub(super) fn walk_back<'py>(
    py: Python<'py>,
    predecessors: PyReadonlyArray1<'py, i32>,
    vertex: u32,
) -> PyResult<Array<'py>> {
    let parents = slice(&predecessors)?;
    let path = detached(py, ONE_THREAD, |runtime| sssp::path_to(parents, vertex, runtime))?;
    Ok(vertices_to_numpy(py, path))
}
