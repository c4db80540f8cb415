//! The parsers, fed by a Python `TextFile`.

use std::mem::take;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyDict};

use super::file_rest::FileRest;
use crate::graph::OwnedIndices;
use crate::io::parse::{
    self, Column, Declared, Findings, Ids, Layout, Metis, Notation, Place, Source, Stored,
};
use crate::memory::Grow;
use crate::python::arrays::{
    Array, GraphArrays, graph_to_numpy, to_numpy, vertices_to_numpy, weights_to_numpy,
};
use crate::python::call::{ThreadsArg, detached};
use crate::{Error, Result, Runtime};

struct PythonSource {
    rest: Option<FileRest>,
    file: Py<PyAny>,
    first_line: u64,
    is_short: bool,
    /// An exception from `file`, kept while the parser winds down.
    raised: Option<PyErr>,
}

impl PythonSource {
    fn keep(&mut self, exception: PyErr) -> Error {
        self.raised = Some(exception);
        Error::Interrupted
    }
}

impl Source for PythonSource {
    fn read_into(&mut self, buffer: &mut Vec<u8>) -> Result<()> {
        let read = |py: Python<'_>| {
            let piece = self.file.bind(py).call_method0("read_piece")?;
            match piece.extract::<String>() {
                // The parser knows at which line the file could be read no further.
                Ok(message) => PyResult::Ok(Err(Error::Format { line: 0, message })),
                Err(_) => Ok(buffer.try_extend(piece.cast::<PyBytes>()?.as_bytes())),
            }
        };
        Python::attach(read).unwrap_or_else(|exception| Err(self.keep(exception)))
    }

    fn stored(&self) -> Option<&dyn Stored> {
        self.rest.as_ref().map(|rest| rest as _)
    }

    fn skip(&mut self, bytes: u64) -> Result<()> {
        let skipped = Python::attach(|py| self.file.call_method1(py, "skip", (bytes,)).map(drop));
        skipped.map_err(|exception| self.keep(exception))
    }

    fn first_line(&self) -> u64 {
        self.first_line
    }

    fn is_short(&self) -> bool {
        self.is_short
    }
}

pub(crate) fn run_parser<T: Send>(
    file: &Bound<'_, PyAny>,
    threads: ThreadsArg,
    parser: impl FnOnce(&mut dyn Source, &Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let first_line = file.getattr("line")?.extract::<u64>()? + 1;
    let is_short = file.getattr("is_short")?.extract()?;
    let rest = FileRest::of(file)?;
    let mut source =
        PythonSource { rest, file: file.clone().unbind(), first_line, is_short, raised: None };
    let outcome = detached(file.py(), threads, |runtime| parser(&mut source, runtime));
    source.raised.map_or(outcome, Err)
}

#[derive(FromPyObject)]
enum PlaceArg {
    Field(usize),
    Key(Vec<u8>),
}

impl From<PlaceArg> for Place {
    fn from(place: PlaceArg) -> Self {
        match place {
            PlaceArg::Field(column) => Self::Field(column),
            PlaceArg::Key(key) => Self::Key(key),
        }
    }
}

fn extract_layout(layout: &Bound<'_, PyAny>) -> PyResult<Layout> {
    let field = |name: &str| layout.getattr(name);
    let (fewest, most) = field("fields")?.extract()?;
    let (source, target) = field("ends")?.extract()?;
    let declared: Option<(i64, usize)> = field("declared")?.extract()?;
    let delimiter = field("delimiter")?.extract()?;
    let weight_sample: Vec<PyBackedStr> = field("weight_sample")?.extract()?;
    let columns: Vec<PlaceArg> = field("columns")?.extract()?;
    Ok(Layout {
        delimiter,
        notation: Notation::of(&weight_sample, delimiter == Some(b';')),
        dictionary: field("dictionary")?.extract()?,
        weight_key: field("weight_key")?.extract()?,
        comments: field("comments")?.extract()?,
        marks_may_be_ids: field("marks_may_be_ids")?.extract()?,
        keyword: field("keyword")?.extract()?,
        fields: fewest..=most,
        source,
        target,
        weight: field("weight")?.extract()?,
        columns: columns.into_iter().map(Place::from).collect(),
        keeps_lines: field("keeps_lines")?.extract()?,
        declared: declared.map(|(first, count)| Declared { first, count }),
        count: field("count")?.extract()?,
    })
}

/// A `range`, an array, or the bytes of names that each end in a zero.
fn ids_to_python(py: Python<'_>, ids: Ids) -> PyResult<Bound<'_, PyAny>> {
    match ids {
        Ids::Range(first, count) => {
            py.import("builtins")?.call_method1("range", (first, i128::from(first) + count as i128))
        }
        Ids::Integers(ids) => Ok(to_numpy(py, ids)),
        Ids::Text(names, _) => Ok(PyBytes::new(py, &names).into_any()),
    }
}

/// The fields of `Findings`, by name. A column of text is its codes and its names.
fn findings_to_python(py: Python<'_>, findings: Findings) -> PyResult<Bound<'_, PyDict>> {
    let columns = findings.columns.into_iter().map(|column| match column {
        Column::Numbers(numbers) => (weights_to_numpy(py, numbers.0), None),
        Column::Text { codes, names } => {
            (Some(to_numpy(py, codes)), Some(PyBytes::new(py, &names)))
        }
    });
    let found = PyDict::new(py);
    found.set_item("lacking_weight", findings.lacking_weight)?;
    found.set_item("example_dicts", findings.example_dicts)?;
    found.set_item("columns", columns.collect::<Vec<_>>())?;
    found.set_item("lines", to_numpy(py, findings.lines))?;
    Ok(found)
}

/// Gives `arrays`, `ids`, the `count` of links and their `codes`.
#[pyfunction]
pub(crate) fn read_table<'py>(
    file: &Bound<'py, PyAny>,
    #[pyo3(from_py_with = extract_layout)] layout: Layout,
    directed: bool,
    threads: ThreadsArg,
) -> PyResult<Bound<'py, PyDict>> {
    let (count, (built, ids)) = run_parser(file, threads, |source, runtime| {
        let table = parse::read_table(source, &layout, runtime)?;
        Ok((table.count(), table.into_graph(directed, runtime)?))
    })?;
    let codes = built.codes.map(|codes| match codes {
        OwnedIndices::I32(codes) => to_numpy(file.py(), codes),
        OwnedIndices::I64(codes) => to_numpy(file.py(), codes),
    });
    let found = PyDict::new(file.py());
    found.set_item("count", count)?;
    found.set_item("codes", codes)?;
    found.set_item("arrays", graph_to_numpy(file.py(), built.graph))?;
    found.set_item("ids", ids_to_python(file.py(), ids)?)?;
    Ok(found)
}

/// An error's line is the position of the text, from 0.
#[pyfunction]
pub(crate) fn read_weights(
    py: Python<'_>,
    texts: Vec<PyBackedStr>,
    semicolons: bool,
    threads: ThreadsArg,
) -> PyResult<Option<Array<'_>>> {
    let weights = detached(py, threads, |_| parse::read_weights(&texts, semicolons))?;
    Ok(weights_to_numpy(py, weights))
}

/// Gives the findings, with `weights`, `ids` and `ends`, which come flat, as
/// `source, target, source, target, ...`.
#[pyfunction]
pub(crate) fn read_rows<'py>(
    file: &Bound<'py, PyAny>,
    #[pyo3(from_py_with = extract_layout)] layout: Layout,
    threads: ThreadsArg,
) -> PyResult<Bound<'py, PyDict>> {
    let (findings, rows) = run_parser(file, threads, |source, runtime| {
        let mut table = parse::read_table(source, &layout, runtime)?;
        Ok((take(&mut table.findings), table.into_rows(runtime)?))
    })?;
    let found = findings_to_python(file.py(), findings)?;
    found.set_item("ends", vertices_to_numpy(file.py(), rows.ends.into_flattened()))?;
    found.set_item("weights", weights_to_numpy(file.py(), rows.weights))?;
    found.set_item("ids", ids_to_python(file.py(), rows.ids)?)?;
    Ok(found)
}

#[pyfunction]
pub(crate) fn read_gra<'py>(
    file: &Bound<'py, PyAny>,
    vertices: usize,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'py>> {
    let graph =
        run_parser(file, threads, |source, runtime| parse::read_gra(source, vertices, runtime))?;
    Ok(graph_to_numpy(file.py(), graph))
}

#[pyfunction]
pub(crate) fn read_metis<'py>(
    file: &Bound<'py, PyAny>,
    vertices: usize,
    vertex_fields: usize,
    weighted: bool,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'py>> {
    let header = Metis { vertices, vertex_fields, weighted };
    let graph =
        run_parser(file, threads, |source, runtime| parse::read_metis(source, header, runtime))?;
    Ok(graph_to_numpy(file.py(), graph))
}

#[pyfunction]
pub(crate) fn read_coordinates<'py>(
    file: &Bound<'py, PyAny>,
    vertices: usize,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let coordinates = run_parser(file, threads, |source, runtime| {
        parse::read_coordinates(source, vertices, runtime)
    })?;
    Ok(to_numpy(file.py(), coordinates.into_flattened()))
}
