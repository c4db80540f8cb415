//! Checksums and gzip, for which Python's own are several times slower than the parsers.

use crc32fast::Hasher;
use flate2::{Decompress, FlushDecompress, Status};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::memory;
use crate::python::arrays::slice;
use crate::python::call::{ThreadsArg, detached};

/// The CRC-32 that zlib gives.
#[pyfunction]
pub(crate) fn checksum(
    py: Python<'_>,
    data: PyReadonlyArray1<'_, u8>,
    threads: ThreadsArg,
) -> PyResult<u32> {
    let data = slice(&data)?;
    detached(py, threads, |runtime| {
        let parts =
            runtime.streaming_team(data.len() / 16).map(data.chunks(1 << 21), |chunk, _| {
                let mut hasher = Hasher::new();
                hasher.update(chunk);
                Ok(hasher)
            })?;
        let mut whole = Hasher::new();
        parts.iter().for_each(|part| whole.combine(part));
        Ok(whole.finalize())
    })
}

/// Unpacks one gzip member.
#[pyclass(module = "relaxpq._core")]
pub(crate) struct Gunzip(Decompress);

#[pymethods]
impl Gunzip {
    #[new]
    fn new() -> Self {
        Self(Decompress::new_gzip(15))
    }

    /// Gives up to `most` bytes, how much of `data` they took, and whether the member has ended:
    /// `None` if it is damaged.
    fn feed<'py>(
        &mut self,
        py: Python<'py>,
        data: &[u8],
        most: usize,
    ) -> PyResult<(Bound<'py, PyBytes>, u64, Option<bool>)> {
        let before = self.0.total_in();
        let mut text = memory::with_capacity(most)?;
        let status = py.detach(|| self.0.decompress_vec(data, &mut text, FlushDecompress::None));
        let ended = status.ok().map(|status| status == Status::StreamEnd);
        let bytes = PyBytes::new_with(py, text.len(), |bytes| {
            bytes.copy_from_slice(&text);
            Ok(())
        })?;
        Ok((bytes, self.0.total_in() - before, ended))
    }
}
