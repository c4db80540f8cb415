//! OpenStreetMap's files, and the points of lines.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use super::parse::run_parser;
use crate::maps::measure::{Lines, Surface};
use crate::maps::osm::{self, Bans, Extract, Keys, Streets};
use crate::maps::{join, wkb};
use crate::memory;
use crate::python::arrays::{Array, slice, to_numpy, vertices_to_numpy};
use crate::python::call::{FormatError, ThreadsArg, detached};

pub(crate) type Floats<'py> = PyReadonlyArray1<'py, f64>;

/// Offsets, and the points' coordinates in one flat array.
#[derive(FromPyObject)]
pub(crate) struct LinesArg<'py>(PyReadonlyArray1<'py, i64>, Floats<'py>);

impl LinesArg<'_> {
    pub fn view(&self) -> PyResult<Lines<'_>> {
        Ok(Lines { offsets: slice(&self.0)?, points: slice(&self.1)?.as_chunks().0 })
    }
}

/// An ellipsoid's radius and flattening, or the length of the plane's unit and `None`.
pub(crate) type SurfaceArg = (f64, Option<f64>);

pub(crate) fn surface_of((size, flattening): SurfaceArg) -> Surface {
    flattening.map_or(Surface::Plane(size), |flattening| Surface::ellipsoid(size, flattening))
}

#[pyclass(module = "relaxpq._core", frozen)]
pub(crate) struct OsmExtract(Extract);

#[pymethods]
impl OsmExtract {
    /// Keeps the tags with the keys `rules`, and apart from those `labels`, or all for `None`.
    #[new]
    fn new(
        file: &Bound<'_, PyAny>,
        is_pbf: bool,
        rules: Vec<String>,
        labels: Option<Vec<String>>,
        threads: ThreadsArg,
    ) -> PyResult<Self> {
        let keys = Keys::new(rules, labels);
        let read = if is_pbf { osm::read_pbf } else { osm::read_xml };
        let found = run_parser(file, threads, |source, runtime| read(source, &keys, runtime));
        if let Err(error) = &found
            && is_pbf
            && error.is_instance_of::<FormatError>(file.py())
        {
            // The message has the byte.
            error.value(file.py()).setattr("line", file.py().None())?;
        }
        found.map(Self)
    }

    #[getter]
    fn num_tag_sets(&self) -> usize {
        self.0.num_tag_sets()
    }

    #[getter]
    fn has_nodes(&self) -> bool {
        self.0.has_nodes()
    }

    fn tags<'py>(&self, py: Python<'py>, set: usize) -> PyResult<Bound<'py, PyDict>> {
        let tags = PyDict::new(py);
        self.0.tags(set)?.try_for_each(|(key, value)| tags.set_item(key, value))?;
        Ok(tags)
    }

    /// The set of tags that rules each way, each barrier and each restriction.
    fn rules<'py>(&self, py: Python<'py>) -> PyResult<[Array<'py>; 3]> {
        Ok(self.0.rules()?.map(|sets| to_numpy(py, sets)))
    }

    /// Each way's id, and the set of its labels.
    fn way_labels<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py>, Array<'py>)> {
        let (ids, sets) = self.0.way_labels()?;
        Ok((to_numpy(py, ids), to_numpy(py, sets)))
    }

    /// From what each way, barrier and restriction means, gives the arrays of the links and bans.
    fn streets<'py>(
        &self,
        py: Python<'py>,
        directions: PyReadonlyArray1<'py, u8>,
        stops: PyReadonlyArray1<'py, bool>,
        restrictions: PyReadonlyArray1<'py, u8>,
        threads: ThreadsArg,
    ) -> PyResult<Bound<'py, PyDict>> {
        let directions = slice(&directions)?;
        let stops = slice(&stops)?;
        let restrictions = slice(&restrictions)?;
        let (streets, bans) = detached(py, threads, |runtime| {
            let streets = Streets::of(&self.0, directions, stops, runtime)?;
            let bans = Bans::of(&self.0, &streets, restrictions, runtime)?;
            Ok((streets, bans))
        })?;
        let found = PyDict::new(py);
        for (name, array) in [
            ("ids", to_numpy(py, streets.ids)),
            ("coordinates", to_numpy(py, streets.coordinates.into_flattened())),
            ("sources", vertices_to_numpy(py, streets.sources)),
            ("targets", vertices_to_numpy(py, streets.targets)),
            ("ways", to_numpy(py, streets.ways)),
            ("directions", to_numpy(py, streets.directions)),
            ("metres", to_numpy(py, streets.metres)),
            ("sizes", to_numpy(py, streets.sizes)),
            ("points", to_numpy(py, streets.points.into_flattened())),
            ("clipped", to_numpy(py, streets.clipped)),
            ("ban_sizes", to_numpy(py, bans.sizes)),
            ("ban_steps", to_numpy(py, bans.steps)),
            ("broken", to_numpy(py, bans.broken)),
        ] {
            found.set_item(name, array)?;
        }
        Ok(found)
    }
}

/// Gives the parts in each cell, the points in each part, the points and their heights. A cell that
/// is not `bytes` has no lines.
#[pyfunction]
pub(crate) fn read_wkb<'py>(
    py: Python<'py>,
    cells: Vec<Bound<'py, PyAny>>,
    threads: ThreadsArg,
) -> PyResult<[Array<'py>; 4]> {
    let bytes = cells.iter().map(|cell| cell.cast::<PyBytes>().map_or(&[][..], |it| it.as_bytes()));
    let bytes = memory::collect(bytes)?;
    let parts = detached(py, threads, |runtime| wkb::read(&bytes, runtime))?;
    Ok([
        to_numpy(py, parts.counts),
        to_numpy(py, parts.sizes),
        to_numpy(py, parts.points.into_flattened()),
        to_numpy(py, parts.heights),
    ])
}

#[pyfunction]
pub(crate) fn line_lengths<'py>(
    py: Python<'py>,
    lines: LinesArg<'py>,
    surface: SurfaceArg,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let lines = lines.view()?;
    let surface = surface_of(surface);
    Ok(to_numpy(py, detached(py, threads, |runtime| lines.lengths(&surface, runtime))?))
}

#[pyfunction]
pub(crate) fn first_equal<'py>(
    py: Python<'py>,
    points: Floats<'py>,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let points = slice(&points)?.as_chunks().0;
    Ok(vertices_to_numpy(py, detached(py, threads, |runtime| join::first_equal(points, runtime))?))
}

#[pyfunction]
pub(crate) fn first_near<'py>(
    py: Python<'py>,
    points: Floats<'py>,
    reach: f64,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let points = slice(&points)?.as_chunks().0;
    let firsts = detached(py, threads, |runtime| join::first_near(points, reach, runtime))?;
    Ok(vertices_to_numpy(py, firsts))
}
