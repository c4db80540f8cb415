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

    /// Drops the spares that are not `wanted`. It hears how many are kept so far.
    pub fn retain(&self, mut wanted: impl FnMut(&mut T, usize) -> bool) {
        let Some(mut spares) = try_lock(&self.0) else { return };
        let mut kept = 0;
        let is_surplus = |spare: &mut T| {
            let keep = wanted(spare, kept);
            kept += usize::from(keep);
            !keep
        };
        let surplus: Vec<T> = spares.extract_if(.., is_surplus).collect();
        // Freeing takes a while, and others may want the lock.
        drop(spares);
        drop(surplus);
    }
}
