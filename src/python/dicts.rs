//! For the NetworkX backend, which must see before each search that no weight has changed.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::memory::prefetch_address;

/// How many dicts early one is fetched. They lie all over the heap.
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
