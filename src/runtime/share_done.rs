//! How far a long kernel has come.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// A kernel's threads raise it, and the caller's interrupt check may read it.
#[derive(Default)]
pub(crate) struct ShareDone(AtomicU32);

impl ShareDone {
    pub fn raise(&self, done: usize, total: usize) {
        // Floats from zero up order like their bits.
        self.0.fetch_max((done as f32 / total.max(1) as f32).to_bits(), Relaxed);
    }

    #[cfg(feature = "python")]
    pub fn get(&self) -> f32 {
        f32::from_bits(self.0.load(Relaxed))
    }
}
