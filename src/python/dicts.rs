//! For the NetworkX backend, which must see before each search that the graph has not changed, and
//! then answer with a dict. Python's objects lie all over the heap, so these loops fetch them early.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use super::arrays::slice;
use crate::memory::prefetch_address;

/// How many objects early one is fetched.
const AHEAD: usize = 16;

/// Whether each of `dicts` has for `key` the very object that is in its place among `values`.
#[pyfunction]
pub(super) fn hold_the_same(
    dicts: &Bound<'_, PyTuple>,
    key: &Bound<'_, PyAny>,
    default: &Bound<'_, PyAny>,
    values: &Bound<'_, PyTuple>,
) -> PyResult<bool> {
    let mut later = dicts.iter_borrowed().zip(values.iter_borrowed()).skip(AHEAD);
    for (dict, value) in dicts.iter_borrowed().zip(values.iter_borrowed()) {
        if let Some((dict, value)) = later.next() {
            prefetch_address(dict.as_ptr());
            prefetch_address(value.as_ptr());
        }
        if !dict.cast::<PyDict>()?.get_item(key)?.as_ref().unwrap_or(default).is(value) {
            return Ok(false);
        }
    }
    Ok(dicts.len() == values.len())
}

/// The sum of the lengths of `items`.
#[pyfunction]
pub(super) fn total_length(items: &Bound<'_, PyTuple>) -> PyResult<usize> {
    let mut later = items.iter_borrowed().skip(AHEAD);
    items.iter_borrowed().try_fold(0, |total: usize, item| {
        later.next().inspect(|item| prefetch_address(item.as_ptr()));
        Ok(total.saturating_add(item.len()?))
    })
}

/// Maps the key at each of `positions` to the next of `values`.
#[pyfunction]
pub(super) fn dict_of<'py>(
    keys: &Bound<'py, PyTuple>,
    positions: PyReadonlyArray1<'py, usize>,
    values: &Bound<'py, PyList>,
) -> PyResult<Bound<'py, PyDict>> {
    let positions = slice(&positions)?;
    let dict = PyDict::new(keys.py());
    let mut later = positions.iter().skip(AHEAD);
    for (&position, value) in positions.iter().zip(values) {
        if let Some(&position) = later.next() {
            prefetch_address(keys.get_borrowed_item(position)?.as_ptr());
        }
        dict.set_item(keys.get_borrowed_item(position)?, value)?;
    }
    Ok(dict)
}
