//! The parsers, fed by a Python `TextFile`.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::arrays::{Array, GraphArrays, graph_to_numpy, to_numpy};
use super::call::{ThreadsArg, detached};
use crate::memory::Grow;
use crate::parse::{Source, dimacs};
use crate::{Error, Result, Runtime};

struct PythonSource {
    file: Py<PyAny>,
    first_line: u64,
    /// An exception from `file`, kept while the parser winds down.
    raised: Option<PyErr>,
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
        Python::attach(read).unwrap_or_else(|exception| {
            self.raised = Some(exception);
            Err(Error::Interrupted)
        })
    }

    fn first_line(&self) -> u64 {
        self.first_line
    }
}

fn parse<T: Send>(
    file: &Bound<'_, PyAny>,
    threads: ThreadsArg,
    parser: impl FnOnce(&mut dyn Source, &Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let first_line = file.getattr("line")?.extract::<u64>()? + 1;
    let mut source = PythonSource { file: file.clone().unbind(), first_line, raised: None };
    let outcome = detached(file.py(), threads, |runtime| parser(&mut source, runtime));
    source.raised.map_or(outcome, Err)
}

#[pyfunction]
pub(super) fn read_dimacs_arcs<'py>(
    file: &Bound<'py, PyAny>,
    vertices: usize,
    arcs: u64,
    directed: bool,
    weighted: bool,
    threads: ThreadsArg,
) -> PyResult<GraphArrays<'py>> {
    let layout = dimacs::Layout { vertices, arcs, directed, weighted };
    let graph = parse(file, threads, |source, runtime| dimacs::read_arcs(source, layout, runtime))?;
    Ok(graph_to_numpy(file.py(), graph))
}

#[pyfunction]
pub(super) fn read_dimacs_coordinates<'py>(
    file: &Bound<'py, PyAny>,
    vertices: usize,
    threads: ThreadsArg,
) -> PyResult<Array<'py>> {
    let coordinates = parse(file, threads, |source, runtime| {
        dimacs::read_coordinates(source, vertices, runtime)
    })?;
    Ok(to_numpy(file.py(), coordinates.into_flattened()))
}
