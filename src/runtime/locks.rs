//! The standard mutex, made safe against poison and against `fork`.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks despite poison: a panic reaches the caller through its team, not through locks.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn into_inner<T>(mutex: Mutex<T>) -> T {
    mutex.into_inner().unwrap_or_else(PoisonError::into_inner)
}

/// Tries for a moment and never blocks: a child may have been forked while another thread held it.
pub(crate) fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    (0..16).find_map(|_| mutex.try_lock().inspect_err(|_| std::thread::yield_now()).ok())
}
