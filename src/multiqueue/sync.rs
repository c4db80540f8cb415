//! The one place that swaps in loom's primitives, so that the shipped queue is what it checks.

#[cfg(crossbeam_loom)]
pub(super) use self::model::*;
#[cfg(not(crossbeam_loom))]
pub(super) use self::real::*;
#[cfg(all(test, not(crossbeam_loom)))]
pub(super) use super::freeze_tests::step;

/// Marks a point between shared accesses, where tests freeze a thread.
#[cfg(not(all(test, not(crossbeam_loom))))]
#[inline(always)]
pub(super) fn step() {}

#[cfg(not(crossbeam_loom))]
mod real {
    pub use std::sync::Mutex;
    pub use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

    pub use crossbeam_utils::Backoff;

    pub struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

    impl<T> UnsafeCell<T> {
        pub fn new(value: T) -> Self {
            Self(value.into())
        }

        pub fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
            access(self.0.get())
        }
    }
}

#[cfg(crossbeam_loom)]
mod model {
    pub use loom::cell::UnsafeCell;
    pub use loom::sync::Mutex;
    pub use loom::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

    pub struct Backoff;

    impl Backoff {
        pub fn new() -> Self {
            Self
        }

        pub fn snooze(&self) {
            loom::thread::yield_now();
        }
    }
}
