//! Runs a kernel without the GIL, stops it on Ctrl-C, and turns its errors into exceptions.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pyo3::exceptions::{
    PyIndexError, PyKeyboardInterrupt, PyMemoryError, PyOSError, PyOverflowError, PyValueError,
};
use pyo3::prelude::*;

use crate::runtime::{ShareDone, into_inner, lock};
use crate::{Error, Result, Runtime, Threads};

pyo3::import_exception!(relaxpq, FormatError);
pyo3::import_exception!(relaxpq, NegativeCycleError);
pyo3::import_exception!(relaxpq, CycleError);

/// Threads as Python passes them: a count or none, and whether that count is exact.
pub(super) type ThreadsArg = (Option<usize>, bool);

pub(super) const ONE_THREAD: ThreadsArg = (Some(1), true);

pub(super) fn detached<T: Send>(
    py: Python<'_>,
    threads: ThreadsArg,
    kernel: impl FnOnce(&Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    watched(py, threads, None, kernel)
}

/// A callable that hears now and then what share of a call is done.
pub(super) type ReportArg = Option<Py<PyAny>>;

pub(super) fn watched<T: Send>(
    py: Python<'_>,
    threads: ThreadsArg,
    report: ReportArg,
    kernel: impl FnOnce(&Runtime) -> Result<T> + Send,
) -> PyResult<T> {
    let mut kernel = Some(kernel);
    let mut found = None;
    watched_erased(py, threads, report, &mut |runtime| {
        found = kernel.take().map(|kernel| kernel(runtime)).transpose()?;
        Ok(())
    })?;
    Ok(found.expect("a kernel that did not fail gave its result"))
}

/// Not generic, so that it is compiled once and not for each of a hundred kernels.
#[inline(never)]
fn watched_erased(
    py: Python<'_>,
    threads: ThreadsArg,
    report: ReportArg,
    kernel: &mut (dyn FnMut(&Runtime) -> Result<()> + Send),
) -> PyResult<()> {
    let threads = match threads {
        (None, _) => Threads::Available,
        (Some(count), false) => Threads::AtMost(count),
        (Some(count), true) => Threads::Exactly(count),
    };
    super::ballast::restore();
    let raised = Mutex::new(None);
    let share_done = ShareDone::default();
    // Only the main thread runs signal handlers, so others need not wait for the GIL again.
    let may_be_main = AtomicBool::new(true);
    let check_signals = |py: Python<'_>| {
        py.check_signals()?;
        if let Some(report) = &report {
            return report.call1(py, (share_done.get(),)).map(drop);
        }
        let threading = py.import("threading")?;
        let main = threading.call_method0("main_thread")?.getattr("ident")?;
        may_be_main.store(main.eq(threading.call_method0("get_ident")?)?, Relaxed);
        PyResult::Ok(())
    };
    let interrupted = || {
        let checked = may_be_main.load(Relaxed).then(|| Python::try_attach(check_signals));
        let Some(Some(Err(exception))) = checked else { return false };
        *lock(&raised) = Some(exception);
        true
    };
    let outcome = py.detach(|| {
        let mut runtime = Runtime::new(threads).with_interrupt(&interrupted);
        runtime.share_done = Some(&share_done);
        kernel(&runtime)
    });
    match into_inner(raised) {
        Some(exception) => Err(exception),
        None => Ok(outcome?),
    }
}

/// Looks up the option called `name` among `choices`.
pub(super) fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|choice| format!("{:?}", choice.0)).collect();
        PyValueError::new_err(format!("{what} must be one of {}, not {name:?}", names.join(", ")))
    })
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        let text = error.to_string();
        match error {
            Error::Invalid(_) | Error::GraphChanged | Error::NegativeWeight => {
                PyValueError::new_err(text)
            }
            Error::NegativeCycle(cycle) => NegativeCycleError::new_err((text, cycle)),
            Error::Cycle(cycle) => CycleError::new_err((text, cycle)),
            Error::OutOfRange(_) => PyIndexError::new_err(text),
            Error::InexactFloat | Error::Overflow => PyOverflowError::new_err(text),
            Error::OutOfMemory(_) => PyMemoryError::new_err(text),
            Error::Threads(_) => PyOSError::new_err(text),
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            Error::Format { line, message } => FormatError::new_err((message, line)),
        }
    }
}

#[pyfunction]
pub(super) fn available_cores() -> usize {
    crate::runtime::cores()
}

/// Turns the meter on or off. Gives each job since the last call: its seconds, those of its items,
/// and each thread's work.
#[pyfunction]
pub(super) fn switch_meter(on: bool) -> Vec<(f64, Vec<f64>, Vec<u64>)> {
    let jobs = crate::runtime::meter::switch(on).into_iter();
    jobs.map(|job| (job.seconds, job.item_seconds, job.ticks)).collect()
}

/// Calls `job`, and gives the work that it did on this thread: `None` if that went past `budget`,
/// where it is cut off.
#[pyfunction]
pub(super) fn count_work(budget: Option<u64>, job: &Bound<'_, PyAny>) -> PyResult<Option<u64>> {
    match crate::runtime::work::count(budget.unwrap_or(u64::MAX), || job.call0()) {
        (Err(error), Some(_)) => Err(error),
        (_, work) => Ok(work),
    }
}

#[pyfunction]
pub(super) fn stop_idle_threads() {
    crate::stop_idle_threads();
}
