//! The distance index: its making, and its queries.

use std::any::Any;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use numpy::{Element, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::arguments::{Floats, OutArray, PairsArg, Vertices, with_dtype, with_out, writable};
use super::centrality::closeness_to_numpy;
use super::distances::Wanted;
use crate::hierarchy::{self, Arrays, Customized, Hierarchy, Rows, Table};
use crate::python::arrays::{Array, slice, to_numpy};
use crate::python::call::{ONE_THREAD, ThreadsArg, detached};
use crate::python::graph::Csr;
use crate::python::sssp::NumberArg;
use crate::routing::{ExactSums, Pairs, Paths, Places};
use crate::{Error, Graph, Result, Runtime};

#[pyclass(module = "relaxpq._core")]
pub(crate) struct Dissection(hierarchy::Dissection);

#[pymethods]
impl Dissection {
    #[new]
    fn new(py: Python<'_>, csr: &Csr, threads: ThreadsArg) -> PyResult<Self> {
        csr.run(py, threads, hierarchy::Dissection::new).map(Self)
    }

    /// Gives the share of the work that is left.
    fn step(&mut self, py: Python<'_>, threads: ThreadsArg) -> PyResult<f64> {
        detached(py, threads, |runtime| self.0.step(runtime))
    }

    fn finish<'py>(&mut self, py: Python<'py>, threads: ThreadsArg) -> PyResult<Array<'py>> {
        Ok(to_numpy(py, detached(py, threads, |runtime| self.0.finish(runtime))?))
    }
}

#[pyclass(frozen, module = "relaxpq._core")]
pub(crate) struct Shape(hierarchy::Shape);

#[pymethods]
impl Shape {
    #[new]
    fn new(py: Python<'_>, csr: &Csr, order: Vertices<'_>, threads: ThreadsArg) -> PyResult<Self> {
        let order = slice(&order)?;
        csr.run(py, threads, |graph, runtime| hierarchy::Shape::new(graph, order, runtime))
            .map(Self)
    }

    #[getter]
    fn nbytes(&self) -> usize {
        self.0.bytes()
    }

    /// The arrays of a [`Queries`], by name.
    fn customize<'py>(
        &self,
        py: Python<'py>,
        csr: &Csr,
        threads: ThreadsArg,
    ) -> PyResult<Bound<'py, PyDict>> {
        match csr.run(py, threads, |graph, runtime| self.0.customize(graph, runtime))? {
            Customized::Narrow(arrays) => by_name(py, arrays),
            Customized::Wide(arrays) => by_name(py, arrays),
            Customized::Float(arrays) => by_name(py, arrays),
        }
    }
}

fn by_name<L: Element>(py: Python<'_>, arrays: Arrays<L>) -> PyResult<Bound<'_, PyDict>> {
    let named = PyDict::new(py);
    named.set_item("ranks", to_numpy(py, arrays.ranks))?;
    named.set_item("depths", to_numpy(py, arrays.depths))?;
    named.set_item("nodes", to_numpy(py, bytemuck::cast_vec::<_, u32>(arrays.nodes)))?;
    named.set_item("edge_depths", to_numpy(py, arrays.edge_depths))?;
    named.set_item("lengths", to_numpy(py, arrays.lengths))?;
    named.set_item("parts", to_numpy(py, arrays.parts.into_flattened()))?;
    Ok(named)
}

/// Against searches of the graph, so many plain sweeps have saved more than the layers will cost.
const ROWS_BEFORE_LAYERS: u64 = 8;

enum Lengths {
    Narrow(Py<PyArray1<u32>>),
    Wide(Py<PyArray1<u64>>),
    Float(Py<PyArray1<f64>>),
}

/// Answers queries from the arrays of an index, which nothing may change.
#[pyclass(frozen, module = "relaxpq._core")]
pub(crate) struct Queries {
    /// The ranks, the nodes and the parts.
    words: [Py<PyArray1<u32>>; 3],
    /// Those of the ranks, and of the edges.
    depths: [Py<PyArray1<u16>>; 2],
    lengths: Lengths,
    lone_rows: AtomicU64,
    /// The `Layers` for that type of length.
    layers: OnceLock<Box<dyn Any + Send + Sync>>,
}

fn readable<'py, T: Element>(
    py: Python<'py>,
    array: &Py<PyArray1<T>>,
) -> PyResult<PyReadonlyArray1<'py, T>> {
    Ok(numpy::PyArrayMethods::try_readonly(array.bind(py))?)
}

/// Evaluates `$body` with `$hierarchy` bound to the typed view of a [`Queries`].
macro_rules! with_hierarchy {
    ($queries:expr, $py:expr, |$hierarchy:ident| $body:expr) => {
        with_hierarchy!($queries, $py, $hierarchy, $body, Narrow Wide Float)
    };
    ($queries:expr, $py:expr, $hierarchy:ident, $body:expr, $($variant:ident)*) => {{
        let [ranks, nodes, parts] = $queries.words.each_ref().map(|array| readable($py, array));
        let [depths, edge_depths] = $queries.depths.each_ref().map(|array| readable($py, array));
        let ranks = ranks?;
        let nodes = nodes?;
        let parts = parts?;
        let depths = depths?;
        let edge_depths = edge_depths?;
        let cut_short = |_| PyValueError::new_err("an array is cut short");
        match &$queries.lengths {
            $(Lengths::$variant(lengths) => {
                let lengths = readable($py, lengths)?;
                let $hierarchy = Hierarchy {
                    ranks: slice(&ranks)?,
                    depths: slice(&depths)?,
                    nodes: bytemuck::try_cast_slice(slice(&nodes)?).map_err(cut_short)?,
                    edge_depths: slice(&edge_depths)?,
                    lengths: slice(&lengths)?,
                    parts: bytemuck::try_cast_slice(slice(&parts)?).map_err(cut_short)?,
                };
                $body
            })*
        }
    }};
}

#[pymethods]
impl Queries {
    #[new]
    fn new(arrays: &Bound<'_, PyDict>) -> PyResult<Self> {
        let get = |name: &str| arrays.as_any().get_item(name);
        let lengths = get("lengths")?;
        let narrow = lengths.extract().map(Lengths::Narrow);
        Ok(Self {
            words: [get("ranks")?.extract()?, get("nodes")?.extract()?, get("parts")?.extract()?],
            depths: [get("depths")?.extract()?, get("edge_depths")?.extract()?],
            lone_rows: AtomicU64::new(0),
            layers: OnceLock::new(),
            lengths: narrow
                .or_else(|_| lengths.extract().map(Lengths::Wide))
                .or_else(|_| lengths.extract().map(Lengths::Float))?,
        })
    }

    /// Arrays from a file or a pickle must pass this before any query.
    fn validate(&self, py: Python<'_>, arcs: usize, threads: ThreadsArg) -> PyResult<()> {
        with_hierarchy!(self, py, |hierarchy| detached(py, threads, |runtime| hierarchy
            .validate(arcs, runtime)))
    }

    fn fill_pairs<'py>(
        &self,
        py: Python<'py>,
        pairs: PairsArg<'py>,
        out: OutArray<'py>,
        threads: ThreadsArg,
    ) -> PyResult<()> {
        let pairs = pairs.view()?;
        with_hierarchy!(self, py, |hierarchy| with_out!(out, |out| {
            detached(py, threads, |runtime| hierarchy.pair_distances(pairs, out, runtime))
        }))
    }

    /// Of one pair, in an array of no dimensions.
    fn distance<'py>(&self, py: Python<'py>, ends: [u32; 2], dtype: &str) -> PyResult<Array<'py>> {
        let pair = Pairs { sources: &ends[..1], ends: &[1], targets: &ends[1..] };
        with_hierarchy!(self, py, |hierarchy| with_dtype!(dtype, |T| {
            let mut cell = [T::default()];
            detached(py, ONE_THREAD, |runtime| hierarchy.pair_distances(pair, &mut cell, runtime))?;
            Ok(numpy::ToPyArray::to_pyarray(&numpy::ndarray::aview0(&cell[0]), py).into_any())
        }))
    }

    /// `fans` are the roots, and the leaves unless they are every vertex. `how` says whether the
    /// roots are targets, and whether to round as pairs do.
    fn fill_rows<'py>(
        &self,
        py: Python<'py>,
        fans: (Vertices<'py>, Option<Vertices<'py>>),
        how: (bool, bool),
        limit: Option<NumberArg>,
        out: OutArray<'py>,
        threads: ThreadsArg,
    ) -> PyResult<()> {
        let roots = slice(&fans.0)?;
        let leaves = fans.1.as_ref().map(slice).transpose()?;
        let (is_backward, like_pairs) = how;
        let rows = Rows { roots, leaves, is_backward, limit: limit.map(Into::into) };
        with_hierarchy!(self, py, |hierarchy| with_out!(out, |out| {
            detached(py, threads, |runtime| match like_pairs {
                true => hierarchy.rows_like_pairs(rows, out, runtime),
                false => hierarchy.rows(rows, out, runtime),
            })
        }))
    }

    /// Gives the threads that it used.
    fn fill_row_from_nearest<'py>(
        &self,
        py: Python<'py>,
        sources: Vertices<'py>,
        limit: Option<NumberArg>,
        may_prepare: bool,
        out: OutArray<'py>,
        threads: ThreadsArg,
    ) -> PyResult<usize> {
        let sources = slice(&sources)?;
        let limit = limit.map(Into::into);
        let is_due = may_prepare && self.lone_rows.fetch_add(1, Relaxed) == ROWS_BEFORE_LAYERS;
        with_hierarchy!(self, py, |hierarchy| with_out!(out, |out| {
            detached(py, threads, |runtime| {
                match is_due.then(|| hierarchy.layers(runtime)) {
                    Some(Ok(layers)) => _ = self.layers.set(Box::new(layers)),
                    Some(Err(Error::OutOfMemory(_))) | None => {}
                    Some(Err(error)) => return Err(error),
                }
                let layers =
                    self.layers.get().filter(|_| may_prepare).and_then(|it| it.downcast_ref());
                hierarchy.row_from_nearest(sources, layers, limit, out, runtime)
            })
        }))
    }

    fn closeness<'py>(
        &self,
        py: Python<'py>,
        ends: [Vertices<'py>; 2],
        dtype: &str,
        threads: ThreadsArg,
    ) -> PyResult<[Array<'py>; 4]> {
        let sources = slice(&ends[0])?;
        let left_out = slice(&ends[1])?;
        with_hierarchy!(self, py, |hierarchy| with_dtype!(dtype, |T| {
            let found = |runtime: &Runtime| hierarchy.closeness::<T>(sources, left_out, runtime);
            Ok(closeness_to_numpy(py, detached(py, threads, found)?))
        }))
    }

    fn edge_sums<'py>(
        &self,
        py: Python<'py>,
        values: Floats<'py>,
        threads: ThreadsArg,
    ) -> PyResult<Array<'py>> {
        let values = slice(&values)?;
        let sums =
            with_hierarchy!(self, py, |hierarchy| detached(py, threads, |runtime| hierarchy
                .edge_sums(values, runtime)))?;
        Ok(to_numpy(py, sums))
    }

    /// As `fill_fans` for sources and targets, but `values` are from `edge_sums`.
    fn fill_table<'py>(
        &self,
        py: Python<'py>,
        ends: [Vertices<'py>; 2],
        values: Vec<Floats<'py>>,
        limit: Option<NumberArg>,
        out: (OutArray<'py>, Vec<Bound<'py, PyArray1<f64>>>),
        threads: ThreadsArg,
    ) -> PyResult<()> {
        let sources = slice(&ends[0])?;
        let targets = slice(&ends[1])?;
        let limit = limit.map(Into::into);
        let (distances, sums) = out;
        let values = &values.iter().map(slice).collect::<PyResult<Vec<_>>>()?;
        let mut sums = sums.iter().map(writable).collect::<PyResult<Vec<_>>>()?;
        let sums = &mut sums
            .iter_mut()
            .map(|sums| sums.as_slice_mut())
            .collect::<std::result::Result<Vec<_>, _>>()?;
        with_hierarchy!(self, py, |hierarchy| with_out!(distances, |distances| {
            let table = Table { sources, targets, limit, values, distances, sums };
            detached(py, threads, |runtime| hierarchy.table(table, runtime))
        }))
    }

    /// Each pair's distance and number of arcs, and all the arcs. With `loops`, those are cut out.
    fn paths<'py>(
        &self,
        py: Python<'py>,
        pairs: OneOrMore<'py>,
        loops: Option<&Csr>,
        dtype: &str,
        threads: ThreadsArg,
    ) -> PyResult<[Array<'py>; 3]> {
        let pairs = match &pairs {
            OneOrMore::One(ends) => Pairs { sources: &ends[..1], ends: &[1], targets: &ends[1..] },
            OneOrMore::More(pairs) => pairs.view()?,
        };
        with_hierarchy!(self, py, |hierarchy| with_dtype!(dtype, |T| {
            let Paths { distances, lengths, arcs } = run(py, loops, threads, |loops, runtime| {
                hierarchy.paths::<T>(pairs, loops, runtime)
            })?;
            Ok([to_numpy(py, distances), to_numpy(py, lengths), to_numpy(py, arcs)])
        }))
    }

    fn add_loads<'py>(
        &self,
        py: Python<'py>,
        pairs: PairsArg<'py>,
        amounts: Floats<'py>,
        loads: Bound<'py, PyArray1<u64>>,
        loops: Option<&Csr>,
        threads: ThreadsArg,
    ) -> PyResult<()> {
        let pairs = pairs.view()?;
        let amounts = slice(&amounts)?;
        let mut loads = writable(&loads)?;
        let loads = ExactSums::new(loads.as_slice_mut()?);
        with_hierarchy!(self, py, |hierarchy| run(py, loops, threads, |loops, runtime| {
            hierarchy.load(pairs, amounts, loads, loops, runtime)
        }))
    }

    fn nearest<'py>(
        &self,
        py: Python<'py>,
        sources: Vertices<'py>,
        wanted: Wanted<'py>,
        limit: Option<NumberArg>,
        dtype: &str,
        threads: ThreadsArg,
    ) -> PyResult<[Array<'py>; 2]> {
        let sources = slice(&sources)?;
        let limit = limit.map(Into::into);
        let how = (wanted.k, wanted.from_targets);
        let places =
            Places { vertices: slice(&wanted.vertices)?, positions: slice(&wanted.positions)? };
        with_hierarchy!(self, py, |hierarchy| with_dtype!(dtype, |T| {
            let found = detached(py, threads, |runtime| {
                hierarchy.nearest::<T>(sources, places, how, limit, runtime)
            })?;
            Ok([to_numpy(py, found.positions), to_numpy(py, found.distances)])
        }))
    }
}

#[derive(FromPyObject)]
enum OneOrMore<'py> {
    One([u32; 2]),
    More(PairsArg<'py>),
}

/// Runs `query` without the GIL, and with the graph if there is one.
fn run<T: Send>(
    py: Python<'_>,
    csr: Option<&Csr>,
    threads: ThreadsArg,
    query: impl FnOnce(Option<&Graph>, &Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    match csr {
        Some(csr) => csr.run(py, threads, |graph, runtime| query(Some(graph), runtime)),
        None => detached(py, threads, |runtime| query(None, runtime)),
    }
}
