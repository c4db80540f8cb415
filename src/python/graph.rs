//! Validated arrays, and the calls that build them.

use std::sync::Arc;

use pyo3::prelude::*;

use super::arrays::{GraphArrays, IndexArray, WeightArray, graph_to_numpy, weights_view};
use super::call::{ThreadsArg, detached};
use crate::graph::Summary;
use crate::routing::Cache;
use crate::{Graph, OwnedGraph, Result, Runtime};

/// Keeps a graph's arrays alive, with what validation saw in them.
#[pyclass(frozen, module = "relaxpq._core")]
pub(crate) struct Csr {
    arrays: [Py<PyAny>; 3],
    summary: Summary,
    pub cache: Arc<Cache>,
}

#[pymethods]
impl Csr {
    #[new]
    fn new(
        py: Python<'_>,
        indptr: Py<PyAny>,
        indices: Py<PyAny>,
        weights: Py<PyAny>,
        threads: ThreadsArg,
    ) -> PyResult<Self> {
        let unchecked = Self {
            arrays: [indptr, indices, weights],
            summary: Summary::default(),
            cache: Arc::default(),
        };
        let summary = unchecked.run(py, threads, |graph, runtime| {
            Ok(Graph::new(graph.indptr, graph.indices, graph.weights, runtime)?.summary)
        })?;
        Ok(Self { summary, ..unchecked })
    }

    /// As the weights were when the graph was built.
    #[getter]
    fn has_negative_weight(&self) -> bool {
        self.summary.has_negative
    }

    fn reversed<'py>(&self, py: Python<'py>, threads: ThreadsArg) -> PyResult<GraphArrays<'py>> {
        Ok(graph_to_numpy(py, self.run(py, threads, |graph, runtime| graph.reversed(runtime))?))
    }
}

impl Csr {
    /// Runs `kernel` on the arrays as they are now, without the GIL.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        threads: ThreadsArg,
        kernel: impl FnOnce(&Graph, &Runtime) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with_graph(py, |graph| detached(py, threads, |runtime| kernel(graph, runtime)))
    }

    fn with_graph<T>(
        &self,
        py: Python<'_>,
        call: impl FnOnce(&Graph) -> PyResult<T>,
    ) -> PyResult<T> {
        let [indptr, indices, weights] = self.arrays.each_ref().map(|array| array.bind(py));
        let (indptr, indices): (IndexArray, IndexArray) = (indptr.extract()?, indices.extract()?);
        let weights: Option<WeightArray> = weights.extract()?;
        let weights = weights_view(&weights)?;
        call(&Graph::with_summary(indptr.view()?, indices.view()?, weights, self.summary)?)
    }
}

#[pyfunction]
pub(super) fn from_edges<'py>(
    py: Python<'py>,
    sources: IndexArray<'py>,
    targets: IndexArray<'py>,
    weights: Option<WeightArray<'py>>,
    num_vertices: usize,
    directed: bool,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'py>> {
    let (sources, targets, weights) = (sources.view()?, targets.view()?, weights_view(&weights)?);
    let graph = detached(py, threads, |runtime| {
        OwnedGraph::from_edges(sources, targets, weights, num_vertices, directed, runtime)
    })?;
    Ok(graph_to_numpy(py, graph))
}
