//! DAG labels and the reachability index.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySlice};

use super::arrays::{Array, IndexArray, extract_by_dtype, graph_to_numpy, slice};
use super::arrays::{to_numpy, vertices_to_numpy};
use super::call::{ONE_THREAD, ThreadsArg, choose, detached};
use super::graph::Csr;
use crate::dag::{self, Method};
use crate::graph::Summary;
use crate::reach::{Body, BodyView, FiltersView, Kept, Options, Parts, View};
use crate::{Graph, Weights};

/// Parent, preorder, postorder, subtree size and inner rank.
#[pyfunction]
pub(super) fn dfs_labels<'py>(
    py: Python<'py>,
    csr: &Csr,
    method: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 5]> {
    let methods =
        [("auto", Method::Auto), ("sweeps", Method::Sweeps), ("sequential", Method::Sequential)];
    let method = choose("method", method, &methods)?;
    let found = csr.run(py, threads, |graph, runtime| dag::dfs_labels(graph, method, runtime))?;
    let columns = [found.parent, found.preorder, found.postorder, found.subtree_size, found.inner];
    Ok(columns.map(|column| to_numpy(py, column)))
}

#[pyfunction]
pub(super) fn topological_order<'py>(
    py: Python<'py>,
    csr: &Csr,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    Ok(vertices_to_numpy(py, csr.run(py, threads, dag::topological_order)?))
}

#[pyfunction]
pub(super) fn strong_components<'py>(py: Python<'py>, csr: &Csr) -> PyResult<Array<'py>> {
    Ok(vertices_to_numpy(py, csr.run(py, ONE_THREAD, dag::strong_components)?))
}

/// The descendants of `vertices`, or with `backward` their ancestors.
#[pyfunction]
pub(super) fn relatives<'py>(
    py: Python<'py>,
    csr: &Csr,
    vertices: PyReadonlyArray1<'py, u32>,
    backward: bool,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let vertices = slice(&vertices)?;
    let found = csr.run(py, threads, |graph, runtime| match backward {
        true => dag::descendants(
            &csr.cache.incoming.reverse(graph, runtime)?.view()?,
            vertices,
            runtime,
        ),
        false => dag::descendants(graph, vertices, runtime),
    })?;
    Ok(vertices_to_numpy(py, found))
}

/// The number of labels, and the arrays by name. A plain index of a DAG lacks the graph's own.
#[pyfunction]
pub(super) fn build_index<'py>(
    py: Python<'py>,
    csr: &Csr,
    num_labels: Option<usize>,
    filters: bool,
    seed: u64,
    threads: ThreadsArg,
) -> PyResult<(usize, Bound<'py, PyDict>)> {
    let options = Options { num_labels, filters, seed };
    let parts = csr.run(py, threads, |graph, runtime| Parts::build(graph, options, runtime))?;
    let arrays = PyDict::new(py);
    arrays.set_item("nodes", to_numpy(py, parts.nodes))?;
    arrays.set_item("intervals", to_numpy(py, parts.intervals.into_flattened()))?;
    match parts.body {
        Body::Plain(None) => {}
        Body::Plain(Some(condensed)) => {
            let (indptr, indices, _) = graph_to_numpy(py, condensed);
            arrays.set_item("indptr", indptr)?;
            arrays.set_item("indices", indices)?;
        }
        Body::Filtered(filters) => {
            let aligned = PySlice::new(py, filters.padding as isize, isize::MAX, 1);
            arrays.set_item("records", to_numpy(py, filters.words).get_item(aligned)?)?;
            for (name, edges) in ["forward", "backward"].into_iter().zip(filters.edges) {
                arrays.set_item(name, to_numpy(py, edges))?;
            }
        }
    }
    Ok((parts.num_labels, arrays))
}

#[derive(FromPyObject)]
enum BodyArrays<'py> {
    Filtered(PyReadonlyArray1<'py, u64>, PyReadonlyArray1<'py, i32>, PyReadonlyArray1<'py, i32>),
    Plain(IndexArray<'py>, IndexArray<'py>),
}

enum Vertices<'py> {
    U32(PyReadonlyArray1<'py, u32>),
    I64(PyReadonlyArray1<'py, i64>),
    I32(PyReadonlyArray1<'py, i32>),
}

extract_by_dtype!(Vertices { u32 => U32, i64 => I64, i32 => I32 });

/// Answers queries from the arrays of an index, and keeps scratch memory between calls.
#[pyclass(frozen, module = "relaxpq._core")]
pub(super) struct Reach {
    arrays: [Py<PyAny>; 3],
    num_labels: usize,
    kept: Kept,
}

#[pymethods]
impl Reach {
    /// `body` is the records and the edges both ways, or else `indptr` and `indices`.
    #[new]
    fn new(nodes: Py<PyAny>, intervals: Py<PyAny>, num_labels: usize, body: Py<PyAny>) -> Self {
        Self { arrays: [nodes, intervals, body], num_labels, kept: Kept::default() }
    }

    fn reaches<'py>(
        &self,
        py: Python<'py>,
        sources: Vertices<'py>,
        targets: Vertices<'py>,
        threads: ThreadsArg,
    ) -> PyResult<Array<'py>> {
        let [nodes, intervals, body] = self.arrays.each_ref().map(|array| array.bind(py));
        let nodes = nodes.extract()?;
        let intervals = intervals.extract()?;
        let body: BodyArrays = body.extract()?;
        let body = match &body {
            BodyArrays::Filtered(records, forward, backward) => {
                let records = bytemuck::try_cast_slice(slice(records)?)
                    .map_err(|_| PyValueError::new_err("the records of the index are cut short"))?;
                BodyView::Filtered(FiltersView {
                    records,
                    edges: [slice(forward)?, slice(backward)?],
                })
            }
            BodyArrays::Plain(indptr, indices) => BodyView::Plain(Graph::with_summary(
                indptr.view()?,
                indices.view()?,
                Weights::Unit,
                Summary::default(),
            )?),
        };
        let intervals = slice::<u32>(&intervals)?.as_chunks().0;
        let view = View::new(slice(&nodes)?, intervals, self.num_labels, body)?;
        macro_rules! ask {
            ($sources:expr, $targets:expr) => {{
                let (sources, targets) = (slice($sources)?, slice($targets)?);
                detached(py, threads, |runtime| view.reaches(sources, targets, &self.kept, runtime))
            }};
        }
        let answers = match (&sources, &targets) {
            (Vertices::U32(sources), Vertices::U32(targets)) => ask!(sources, targets),
            (Vertices::I64(sources), Vertices::I64(targets)) => ask!(sources, targets),
            (Vertices::I32(sources), Vertices::I32(targets)) => ask!(sources, targets),
            _ => Err(PyValueError::new_err("sources and targets must be of one type")),
        }?;
        Ok(to_numpy(py, answers))
    }
}
