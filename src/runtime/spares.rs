//! Scratch memory that is kept between calls.

use std::sync::Mutex;

/// It never waits: a child may have been forked while another thread held the lock.
pub(crate) struct Spares<T>(Mutex<Vec<T>>);

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Spares<T> {
    fn try_with<R>(&self, change: impl FnOnce(&mut Vec<T>) -> R) -> Option<R> {
        let retry = |_| self.0.try_lock().inspect_err(|_| std::thread::yield_now()).ok();
        (0..16).find_map(retry).map(|mut spares| change(&mut spares))
    }

    pub fn take(&self) -> Option<T> {
        self.try_with(Vec::pop).flatten()
    }

    #[cfg(feature = "python")]
    pub fn keep_only(&self, count: usize) {
        drop(self.try_with(|spares| spares.split_off(count.min(spares.len()))));
    }

    pub fn keep(&self, spare: T) {
        self.try_with(|spares| spares.push(spare));
    }
}
