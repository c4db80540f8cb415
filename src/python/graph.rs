//! Validated arrays, and the calls that build them.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use super::arrays::{Array, GraphArrays, IndexArray, WeightArray, graph_to_numpy, slice};
use super::arrays::{extract_by_dtype, to_numpy, weights_to_numpy, weights_view};
use super::call::{ONE_THREAD, ReportArg, ThreadsArg, detached, watched};
use crate::graph::{LinkList, LinkValues, OwnedIndices, Raster, Reverse, Rounding, Summary, Ways};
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

    /// Whether a sample of the weights were all the same.
    #[getter]
    fn looks_uniform(&self) -> bool {
        self.summary.looks_uniform
    }

    /// Whether most paths have few edges. It is worked out once.
    fn is_shallow(&self, py: Python<'_>) -> PyResult<bool> {
        self.run(py, ONE_THREAD, |graph, runtime| self.cache.is_shallow(graph, runtime))
    }

    /// Makes the reverse now, if it is not kept yet.
    fn keep_reverse(&self, py: Python<'_>, threads: ThreadsArg) -> PyResult<()> {
        self.run(py, threads, |graph, runtime| {
            self.cache.incoming.reverse(graph, runtime).map(drop)
        })
    }

    /// Whether every path has the same length in whatever order its weights are added.
    fn has_exact_sums(&self, py: Python<'_>, threads: ThreadsArg) -> PyResult<bool> {
        self.run(py, threads, |graph, runtime| {
            Ok(graph.rounding(&runtime.streaming_team(graph.num_edges()))? == Rounding::Exact)
        })
    }

    /// Promises that every arc has a twin that leads back.
    fn note_symmetry(&self) {
        self.cache.incoming.is_symmetric.store(true, Relaxed);
    }

    fn reversed<'py>(&self, py: Python<'py>, threads: ThreadsArg) -> PyResult<GraphArrays<'py>> {
        Ok(graph_to_numpy(py, self.run(py, threads, |graph, runtime| graph.reversed(runtime))?))
    }

    /// Also gives, for each new arc, the position of the one that was turned round.
    fn reversed_with_arcs<'py>(
        &self,
        py: Python<'py>,
        threads: ThreadsArg,
    ) -> PyResult<(GraphArrays<'py>, Array<'py>)> {
        let reverse = self.run(py, threads, Reverse::of)?;
        Ok((graph_to_numpy(py, reverse.graph), indices_to_numpy(py, reverse.arcs)))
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
        self.run_watched(py, threads, None, kernel)
    }

    pub fn run_watched<T: Send>(
        &self,
        py: Python<'_>,
        threads: ThreadsArg,
        report: ReportArg,
        kernel: impl FnOnce(&Graph, &Runtime) -> Result<T> + Send,
    ) -> PyResult<T> {
        self.with_graph(py, |graph| watched(py, threads, report, |runtime| kernel(graph, runtime)))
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
    let sources = sources.view()?;
    let targets = targets.view()?;
    let weights = weights_view(&weights)?;
    let graph = detached(py, threads, |runtime| {
        OwnedGraph::from_edges(sources, targets, weights, num_vertices, directed, runtime)
    })?;
    Ok(graph_to_numpy(py, graph))
}

/// Whether all links are two-way, or the ways of each.
pub(super) enum WaysArg<'py> {
    TwoWay(bool),
    ByLink(PyReadonlyArray1<'py, u8>),
}

extract_by_dtype!(WaysArg { u8 => ByLink } else |flag| flag.extract().map(Self::TwoWay));

/// Values for links, and perhaps others for their backward arcs.
#[derive(FromPyObject)]
pub(super) struct ValuesArg<'py>(Option<WeightArray<'py>>, Option<WeightArray<'py>>);

impl ValuesArg<'_> {
    fn view(&self) -> PyResult<LinkValues<'_>> {
        let Self(forward, backward) = self;
        let backward = backward.is_some().then(|| weights_view(backward)).transpose()?;
        Ok(LinkValues { forward: weights_view(forward)?, backward })
    }
}

/// Also gives the code of each arc, unless arc `i` is link `i`.
#[pyfunction]
pub(super) fn from_links<'py>(
    py: Python<'py>,
    sources: IndexArray<'py>,
    targets: IndexArray<'py>,
    weights: ValuesArg<'py>,
    ways: WaysArg<'py>,
    num_vertices: usize,
    threads: ThreadsArg,
) -> PyResult<(GraphArrays<'py>, Option<Array<'py>>)> {
    let ways = match &ways {
        WaysArg::TwoWay(false) => Ways::Forward,
        WaysArg::TwoWay(true) => Ways::Both,
        WaysArg::ByLink(ways) => Ways::ByLink(slice(ways)?),
    };
    let sources = sources.view()?;
    let targets = targets.view()?;
    let weights = weights.view()?;
    let list = LinkList { sources, targets, weights, ways, num_vertices };
    let built = detached(py, threads, |runtime| list.build(runtime))?;
    Ok((graph_to_numpy(py, built.graph), built.codes.map(|codes| indices_to_numpy(py, codes))))
}

/// From values for each link to one for each of the arcs that have these codes.
#[pyfunction]
pub(super) fn spread<'py>(
    py: Python<'py>,
    codes: IndexArray<'py>,
    values: ValuesArg<'py>,
    threads: ThreadsArg,
) -> PyResult<Option<Array<'py>>> {
    let codes = codes.view()?;
    let values = values.view()?;
    let spread = |runtime: &Runtime| values.spread(codes, &runtime.streaming_team(codes.len()));
    Ok(weights_to_numpy(py, detached(py, threads, spread)?))
}

#[pyfunction]
pub(super) fn from_raster<'py>(
    py: Python<'py>,
    costs: PyReadonlyArray1<'py, f64>,
    width: usize,
    has_diagonals: bool,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'py>> {
    let raster = Raster { costs: slice(&costs)?, width, has_diagonals };
    Ok(graph_to_numpy(py, detached(py, threads, |runtime| raster.build(runtime))?))
}

fn indices_to_numpy(py: Python<'_>, indices: OwnedIndices) -> Array<'_> {
    match indices {
        OwnedIndices::I32(items) => to_numpy(py, items),
        OwnedIndices::I64(items) => to_numpy(py, items),
    }
}
