//! Scratch memory that is kept between calls.

use std::sync::Mutex;

use super::locks::try_lock;

/// It never waits for its lock: at worst a spare is made anew, or dropped.
pub(crate) struct Spares<T>(Mutex<Vec<T>>);

impl<T> Default for Spares<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Spares<T> {
    pub fn take(&self) -> Option<T> {
        try_lock(&self.0)?.pop()
    }

    pub fn keep(&self, spare: T) {
        if let Some(mut spares) = try_lock(&self.0) {
            spares.push(spare);
        }
    }

    pub fn keep_only(&self, count: usize) {
        let surplus = try_lock(&self.0).map(|mut spares| {
            let kept = count.min(spares.len());
            spares.split_off(kept)
        });
        // Freed once the lock is let go.
        drop(surplus);
    }
}
