//! A relaxed priority queue for many threads, after Rihani, Sanders and Dementiev.
//!
//! It is `k * threads` exact sub-queues. A push goes to a random one. A pop looks at the tops of
//! two and takes from the better, so it gives one of the least items but not always the least.
//!
//! ```
//! use relaxpq::multiqueue::{Item, MultiQueue, Options};
//!
//! let queue = MultiQueue::new(Options::new(2))?;
//! std::thread::scope(|scope| {
//!     for value in 0..2 {
//!         let queue = &queue;
//!         scope.spawn(move || queue.handle().push(Item { priority: 7, value }));
//!     }
//! });
//! assert_eq!(queue.len(), 2);
//! assert_eq!(queue.handle().pop()?.map(|item| item.priority), Some(7));
//! # Ok::<(), relaxpq::Error>(())
//! ```

mod choice;
#[cfg(all(test, not(crossbeam_loom)))]
mod freeze_tests;
mod item;
mod lock_free;
mod locked;
mod options;
mod queue;
mod step;
mod termination;
#[cfg(not(crossbeam_loom))]
#[doc(hidden)]
pub mod trial;

pub use item::Item;
pub use options::{Kind, MAX_SUB_QUEUES, Options};
pub use queue::{BATCH, Handle, MultiQueue};
pub(crate) use termination::Activity;
