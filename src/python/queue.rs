//! The MultiQueue, with float priorities and signed values.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{Array, slice, to_numpy};
use super::call::{ONE_THREAD, choose, detached};
use crate::distance::ordered;
use crate::memory::Grow;
use crate::multiqueue::trial::Trial;
use crate::multiqueue::{BATCH, Item, Kind, MultiQueue, Options};

fn options(threads: usize, k: usize, kind: &str, seed: u64) -> PyResult<Options> {
    let kinds = [
        ("lock-free", Kind::LockFree),
        ("try-lock", Kind::TryLock),
        ("single-lock", Kind::SingleLock),
    ];
    Ok(Options { k, kind: choose("kind", kind, &kinds)?, seed, ..Options::new(threads) })
}

fn item(priority: f64, value: i64) -> Item {
    Item { priority: ordered::key_of(priority), value: value as u64 }
}

/// The caller has refused NaN.
#[pyclass(frozen, module = "relaxpq._core")]
pub(super) struct Queue(MultiQueue);

#[pymethods]
impl Queue {
    #[new]
    fn new(threads: usize, k: usize, kind: &str, seed: u64) -> PyResult<Self> {
        Ok(Self(MultiQueue::new(options(threads, k, kind, seed)?)?))
    }

    fn push(&self, priority: f64, value: i64) -> PyResult<()> {
        Ok(self.0.handle().push(item(priority, value))?)
    }

    fn pop(&self) -> PyResult<Option<(f64, i64)>> {
        Ok(self.0.handle().pop()?.map(|item| (ordered::float_of(item.priority), item.value as i64)))
    }

    fn push_many<'py>(
        &self,
        py: Python<'py>,
        priorities: PyReadonlyArray1<'py, f64>,
        values: PyReadonlyArray1<'py, i64>,
    ) -> PyResult<()> {
        let priorities = slice(&priorities)?;
        let values = slice(&values)?;
        if priorities.len() != values.len() {
            let message =
                format!("there are {} values for {} priorities", values.len(), priorities.len());
            return Err(PyValueError::new_err(message));
        }
        detached(py, ONE_THREAD, |runtime| {
            let team = runtime.solo();
            let mut handle = self.0.handle();
            let mut batch = Vec::new();
            let worker = team.leader();
            for (priorities, values) in priorities.chunks(BATCH).zip(values.chunks(BATCH)) {
                batch.clear();
                batch.extend(priorities.iter().zip(values).map(|(&p, &value)| item(p, value)));
                handle.push_many(&mut batch)?;
                worker.tick(16 * BATCH)?;
            }
            Ok(())
        })
    }

    fn pop_many<'py>(&self, py: Python<'py>, count: usize) -> PyResult<(Array<'py>, Array<'py>)> {
        let (priorities, values) = detached(py, ONE_THREAD, |runtime| {
            let team = runtime.solo();
            let mut handle = self.0.handle();
            let mut priorities = Vec::new();
            let mut values = Vec::new();
            let worker = team.leader();
            let mut buffer = [Item::default(); BATCH];
            let outcome = (|| loop {
                let wanted = BATCH.min(count - values.len());
                priorities.make_room(wanted)?;
                values.make_room(wanted)?;
                let items = handle.pop_batch(&mut buffer[..wanted])?;
                if items.is_empty() {
                    return Ok(());
                }
                priorities.extend(items.iter().map(|item| ordered::float_of(item.priority)));
                values.extend(items.iter().map(|item| item.value as i64));
                worker.tick(16 * BATCH)?;
            })();
            if outcome.is_err() {
                // The caller will not see these items, so they go back.
                for (priorities, values) in priorities.chunks(BATCH).zip(values.chunks(BATCH)) {
                    let items = priorities.iter().zip(values).map(|(&p, &value)| item(p, value));
                    handle.push_many(&mut items.collect::<Vec<_>>())?;
                }
            }
            outcome.map(|()| (priorities, values))
        })?;
        Ok((to_numpy(py, priorities), to_numpy(py, values)))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }
}

/// A workload for a queue of `(threads, k, kind)`.
#[pyclass(frozen, module = "relaxpq._core")]
pub(super) struct QueueTrial(Trial);

#[pymethods]
impl QueueTrial {
    #[new]
    fn new(
        threads: usize,
        k: usize,
        kind: &str,
        held: usize,
        pops: usize,
        batch: usize,
    ) -> PyResult<Self> {
        Ok(Self(Trial { options: options(threads, k, kind, 0)?, held, pops, batch }))
    }

    /// Items pushed and popped in a second.
    fn throughput(&self, py: Python<'_>) -> PyResult<f64> {
        detached(py, (Some(self.0.options.threads), true), |runtime| self.0.throughput(runtime))
    }

    /// The mean and the worst.
    fn rank_errors(&self, py: Python<'_>) -> PyResult<(f64, u64)> {
        let threads = (Some(self.0.options.threads), true);
        let quality = detached(py, threads, |runtime| self.0.quality(runtime))?;
        Ok((quality.mean, quality.worst))
    }
}
