//! Threads and cancellation, for every kernel.
//!
//! A call asks the [`Runtime`] for a [`Team`]. The calling thread leads it and works too; the
//! others come from a private rayon pool that no other call uses meanwhile.

mod barrier;
mod interrupt;
mod locks;
pub(crate) mod meter;
mod pool;
mod share_done;
mod spares;
mod team;
mod threads;
pub(crate) mod work;
mod worker;

pub(crate) use barrier::Barrier;
pub(crate) use locks::{into_inner, lock, try_lock};
pub use pool::stop_idle_threads;
pub(crate) use spares::Spares;
pub(crate) use team::{Team, running_totals, spans};
pub use threads::{MAX_THREADS, Runtime, Threads};
pub(crate) use worker::{Wait, Worker};
#[cfg(feature = "python")]
pub(crate) use {pool::cores, share_done::ShareDone, worker::MEMORY_IS_LOW};
