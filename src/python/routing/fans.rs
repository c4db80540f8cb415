//! Tables, pairs, routes, skims and loads on the graph itself.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arguments::{Floats, LimitArg, OutArray, Vertices};
use super::arguments::{with_dtype, with_out, with_router, writable};
use crate::memory;
use crate::python::arrays::{Array, slice, to_numpy};
use crate::python::call::{ThreadsArg, choose};
use crate::python::graph::Csr;
use crate::routing::{Cells, ExactSums, Fans, Leaves, Method, PathPieces, Plan, Sheet};

const METHODS: &[(&str, Method)] = &[
    ("search", Method::Search),
    ("bit-parallel", Method::BitParallel),
    ("whole", Method::Whole),
    ("two-sided", Method::TwoSided),
];

/// The roots; where the leaves of each end, unless all have the same; and the leaves, unless they
/// are every vertex.
#[derive(FromPyObject)]
pub(crate) struct FansArg<'py>(
    Vertices<'py>,
    Option<PyReadonlyArray1<'py, usize>>,
    Option<Vertices<'py>>,
);

impl FansArg<'_> {
    fn view(&self) -> PyResult<Fans<'_>> {
        let leaves = match (&self.1, &self.2) {
            (_, None) => Leaves::Every,
            (None, Some(leaves)) => Leaves::Same(slice(leaves)?),
            (Some(ends), Some(leaves)) => {
                Leaves::Own { ends: slice(ends)?, vertices: slice(leaves)? }
            }
        };
        Ok(Fans { roots: slice(&self.0)?, leaves })
    }
}

#[derive(FromPyObject)]
pub(crate) struct PlanArg {
    method: String,
    is_backward: bool,
}

impl PlanArg {
    fn view(&self) -> PyResult<Plan> {
        Ok(Plan { method: choose("method", &self.method, METHODS)?, is_backward: self.is_backward })
    }
}

/// `out` is the distances, and the sums of each of `values`.
#[pyfunction]
pub(crate) fn fill_fans<'py>(
    csr: &Bound<'py, Csr>,
    fans: FansArg<'py>,
    plan: PlanArg,
    values: Vec<Floats<'py>>,
    limit: Option<LimitArg<'py>>,
    out: (OutArray<'py>, Vec<Bound<'py, PyArray1<f64>>>),
    threads: ThreadsArg,
) -> PyResult<()> {
    let fans = fans.view()?;
    let plan = plan.view()?;
    let (distances, sums) = out;
    let values = values.iter().map(slice).collect::<PyResult<Vec<_>>>()?;
    let mut sums = sums.iter().map(writable).collect::<PyResult<Vec<_>>>()?;
    let sums = sums.iter_mut().map(|sums| sums.as_slice_mut()).collect::<Result<Vec<_>, _>>()?;
    with_out!(distances, |distances| {
        let sheet = Sheet::sums(Cells::of(distances), &values, sums);
        with_router(csr.py(), csr.get(), limit, threads, |router, runtime| {
            router.fill(fans, plan, sheet, runtime)
        })
    })
}

/// Each pair's distance and number of arcs, and all the arcs.
#[pyfunction]
pub(crate) fn paths<'py>(
    py: Python<'py>,
    csr: &Csr,
    fans: FansArg<'py>,
    plan: PlanArg,
    dtype: &str,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    let fans = fans.view()?;
    let plan = plan.view()?;
    let Leaves::Own { vertices: leaves, .. } = fans.leaves else {
        return Err(crate::Error::misfit().into());
    };
    let mut lengths = memory::zeroed(leaves.len())?;
    with_dtype!(dtype, |T| {
        let mut distances = memory::zeroed::<T>(leaves.len())?;
        let arcs = with_router(py, csr, None, threads, |router, runtime| {
            let pieces = PathPieces::default();
            let sheet = Sheet::paths(Cells::of(&mut distances), &mut lengths, &pieces);
            router.fill(fans, plan, sheet, runtime)?;
            pieces.join(runtime)
        })?;
        Ok([to_numpy(py, distances), to_numpy(py, lengths), to_numpy(py, arcs)])
    })
}

/// `loads` has two words for each arc, and two for what has no path.
#[pyfunction]
pub(crate) fn add_loads<'py>(
    py: Python<'py>,
    csr: &Csr,
    fans: FansArg<'py>,
    plan: PlanArg,
    amounts: Floats<'py>,
    loads: Bound<'py, PyArray1<u64>>,
    threads: ThreadsArg,
) -> PyResult<()> {
    let fans = fans.view()?;
    let plan = plan.view()?;
    let mut loads = writable(&loads)?;
    let sheet = Sheet::loads(slice(&amounts)?, ExactSums::new(loads.as_slice_mut()?));
    with_router(py, csr, None, threads, |router, runtime| router.fill(fans, plan, sheet, runtime))
}
