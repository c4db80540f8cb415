//! Turns, places on links, and the lines and areas of what is found.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;

use super::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use super::call::{ThreadsArg, detached};
use super::files::maps::{Floats, LinesArg, SurfaceArg, surface_of};
use super::graph::Csr;
use crate::maps::areas::{self, Areas, Shape};
use crate::maps::cut::Courses;
use crate::maps::snap;
use crate::maps::turns::{Rules, States};
use crate::routing::choices::{Between, Choices};
use crate::{Error, memory};

type Integers<'py> = PyReadonlyArray1<'py, i64>;

/// Gives each copy's last arc, and each slot's head and cost.
#[pyfunction]
pub(super) fn turn_states<'py>(
    py: Python<'py>,
    csr: &Csr,
    rules: (Integers<'py>, Integers<'py>, Floats<'py>),
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 3]> {
    let rules = Rules { sizes: slice(&rules.0)?, arcs: slice(&rules.1)?, costs: slice(&rules.2)? };
    let States { last_arcs, heads, costs } =
        csr.run(py, threads, |graph, runtime| States::of(graph, rules, runtime))?;
    Ok([to_numpy(py, last_arcs), vertices_to_numpy(py, heads), to_numpy(py, costs)])
}

#[pyclass(module = "relaxpq._core", frozen)]
pub(super) struct SegmentTree(snap::SegmentTree);

#[pymethods]
impl SegmentTree {
    #[new]
    fn new(
        py: Python<'_>,
        lines: LinesArg<'_>,
        surface: SurfaceArg,
        threads: ThreadsArg,
    ) -> PyResult<Self> {
        let lines = lines.view()?;
        let surface = surface_of(surface);
        detached(py, threads, |runtime| snap::SegmentTree::new(lines, surface, runtime)).map(Self)
    }

    /// Gives the links, the fractions, the gaps and the coordinates.
    fn snap<'py>(
        &self,
        py: Python<'py>,
        points: Floats<'py>,
        open: PyReadonlyArray1<'py, bool>,
        limit: f64,
        threads: ThreadsArg,
    ) -> PyResult<[Array<'py>; 4]> {
        let points = slice(&points)?.as_chunks().0;
        let open = slice(&open)?;
        let found = detached(py, threads, |runtime| self.0.snap(points, open, limit, runtime))?;
        Ok([
            to_numpy(py, memory::collect(found.iter().map(|it| it.line))?),
            to_numpy(py, memory::collect(found.iter().map(|it| it.fraction))?),
            to_numpy(py, memory::collect(found.iter().map(|it| it.gap))?),
            to_numpy(py, memory::collect(found.iter().map(|it| it.point))?.into_flattened()),
        ])
    }
}

/// Offsets, places and costs.
#[derive(FromPyObject)]
pub(super) struct ChoicesArg<'py>(Integers<'py>, Integers<'py>, Floats<'py>);

impl ChoicesArg<'_> {
    fn view(&self) -> PyResult<Choices<'_>> {
        Ok(Choices { offsets: slice(&self.0)?, places: slice(&self.1)?, costs: slice(&self.2)? })
    }
}

/// `table` is the distances between the vertices, and their shape.
#[pyfunction]
pub(super) fn fill_best<'py>(
    py: Python<'py>,
    table: (Floats<'py>, [usize; 2]),
    sums: Vec<[Floats<'py>; 3]>,
    ends: [ChoicesArg<'py>; 2],
    out: Vec<Bound<'py, PyArray1<f64>>>,
    threads: ThreadsArg,
) -> PyResult<()> {
    let views =
        sums.iter().map(|[all, first, last]| Ok([slice(all)?, slice(first)?, slice(last)?]));
    let sums = &views.collect::<PyResult<Vec<_>>>()?;
    let [height, width] = table.1;
    let between = Between { height, width, distances: slice(&table.0)?, sums };
    let (sources, targets) = (ends[0].view()?, ends[1].view()?);
    let mut out = out.iter().map(|it| it.try_readwrite()).collect::<Result<Vec<_>, _>>()?;
    let mut out = out.iter_mut().map(|it| it.as_slice_mut()).collect::<Result<Vec<_>, _>>()?;
    detached(py, threads, |runtime| between.fill_best(sources, targets, &mut out, runtime))
}

/// `courses` are offsets, steps, parts and fractions. Gives each one's size, and the points.
#[pyfunction]
pub(super) fn draw_courses<'py>(
    py: Python<'py>,
    lines: LinesArg<'py>,
    surface: SurfaceArg,
    courses: (Integers<'py>, Integers<'py>, Integers<'py>, Floats<'py>),
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 2]> {
    let lines = lines.view()?;
    let surface = surface_of(surface);
    let courses = Courses {
        offsets: slice(&courses.0)?,
        steps: slice(&courses.1)?,
        parts: slice(&courses.2)?.as_chunks().0,
        fractions: slice(&courses.3)?.as_chunks().0,
    };
    let (sizes, points) = detached(py, threads, |runtime| courses.draw(lines, &surface, runtime))?;
    Ok([to_numpy(py, sizes), to_numpy(py, points.into_flattened())])
}

/// `arcs` are indptr, links, spans and costs; `reached` the counts, vertices and distances of the
/// searches; `shape` the limits, the margin and whether there are holes. Gives the sizes of the
/// areas, polygons and rings, and the points.
#[pyfunction]
pub(super) fn outline_areas<'py>(
    py: Python<'py>,
    map: (LinesArg<'py>, SurfaceArg),
    arcs: (Integers<'py>, Integers<'py>, Floats<'py>, Floats<'py>),
    reached: (Vec<usize>, PyReadonlyArray1<'py, i32>, Floats<'py>),
    shape: (Vec<f64>, f64, bool),
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 4]> {
    let streets = areas::Streets {
        indptr: slice(&arcs.0)?,
        links: slice(&arcs.1)?,
        spans: slice(&arcs.2)?.as_chunks().0,
        costs: slice(&arcs.3)?.as_chunks().0,
        lines: map.0.view()?,
    };
    let mut vertices = slice(&reached.1)?;
    let mut distances = slice(&reached.2)?;
    let rows = reached.0.iter().map(|&it| vertices.split_off(..it).zip(distances.split_off(..it)));
    let searches = rows.collect::<Option<Vec<_>>>().ok_or_else(Error::misfit)?;
    let surface = surface_of(map.1);
    let shape = Shape { limits: &shape.0, margin: shape.1, has_holes: shape.2 };
    let Areas { areas, polygons, rings, points } =
        detached(py, threads, |runtime| Areas::of(streets, &surface, &searches, shape, runtime))?;
    let [areas, polygons, rings] = [areas, polygons, rings].map(|sizes| to_numpy(py, sizes));
    Ok([areas, polygons, rings, to_numpy(py, points.into_flattened())])
}
