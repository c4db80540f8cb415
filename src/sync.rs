//! The one place that swaps in loom's primitives, so that it checks the code that ships.

#[cfg(crossbeam_loom)]
pub(crate) use self::model::*;
#[cfg(not(crossbeam_loom))]
pub(crate) use self::real::*;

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
