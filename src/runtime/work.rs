//! Counts the work of one thread, and can cut it off. A plan tries a few searches so, and tests
//! measure plans so. The unit is a worker's tick: about an edge.

use std::cell::Cell;

thread_local! {
    static SPENT: Cell<u64> = const { Cell::new(0) };
    /// Kernels are interrupted once [`SPENT`] is past this.
    static ALLOWED: Cell<u64> = const { Cell::new(u64::MAX) };
    static WAS_CUT_OFF: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn spend(ticks: usize) {
    SPENT.set(SPENT.get().saturating_add(ticks as u64));
}

/// Whether the kernel in progress must stop.
pub(super) fn is_over_budget() -> bool {
    WAS_CUT_OFF.set(SPENT.get() > ALLOWED.get());
    WAS_CUT_OFF.get()
}

/// Gives what `job` returns, and its work on this thread. That is `None` if a kernel went past
/// `budget`, and so was interrupted.
#[cfg(feature = "python")]
pub(crate) fn count<R>(budget: u64, job: impl FnOnce() -> R) -> (R, Option<u64>) {
    let before = SPENT.get();
    let allowed = ALLOWED.replace(before.saturating_add(budget));
    let result = job();
    ALLOWED.set(allowed);
    (result, (!WAS_CUT_OFF.take()).then(|| SPENT.get() - before))
}

/// For what a graph keeps: a count must not depend on the calls that came before.
pub(crate) fn uncounted<R>(job: impl FnOnce() -> R) -> R {
    let before = SPENT.get();
    let allowed = ALLOWED.replace(u64::MAX);
    let result = job();
    SPENT.set(before);
    ALLOWED.set(allowed);
    result
}
