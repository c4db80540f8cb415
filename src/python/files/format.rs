//! Lines of text, as lists of `bytes`.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::io::format::{self, Cells, Column};
use crate::python::arrays::{extract_by_dtype, slice};
use crate::python::call::{ThreadsArg, detached};
use crate::python::graph::Csr;

pub(crate) enum CellsArg<'py> {
    Integers(PyReadonlyArray1<'py, i64>),
    Floats(PyReadonlyArray1<'py, f64>),
    Names(PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, i64>, PyReadonlyArray1<'py, u8>),
}

extract_by_dtype!(CellsArg { i64 => Integers, f64 => Floats } else |parts| {
    parts.extract().map(|(places, starts, names)| Self::Names(places, starts, names))
});

/// Each column is its cells, a mask of those that are absent, and what stands for those.
#[pyfunction]
pub(crate) fn format_table<'py>(
    py: Python<'py>,
    rows: usize,
    columns: Vec<(CellsArg<'py>, PyReadonlyArray1<'py, u8>, String)>,
    prefix: &str,
    separator: u8,
    threads: ThreadsArg,
) -> PyResult<Vec<Vec<u8>>> {
    let mut borrowed = Vec::new();
    for (cells, absent, placeholder) in &columns {
        let cells = match cells {
            CellsArg::Integers(all) => Cells::Integers(slice(all)?),
            CellsArg::Floats(all) => Cells::Floats(slice(all)?),
            CellsArg::Names(places, starts, names) => {
                Cells::Names(slice(places)?, slice(starts)?, slice(names)?)
            }
        };
        borrowed.push(Column { cells, absent: slice(absent)?, placeholder });
    }
    detached(py, threads, |runtime| format::table(rows, &borrowed, prefix, separator, runtime))
}

#[pyfunction]
pub(crate) fn format_adjacency(
    py: Python<'_>,
    csr: &Csr,
    first: usize,
    count: usize,
    threads: ThreadsArg,
) -> PyResult<Vec<Vec<u8>>> {
    csr.run(py, threads, |graph, runtime| format::adjacency(graph, first, count, runtime))
}
