//! The sub-queues that are heaps behind locks.

pub(super) mod decrease_key;
mod heap;
mod spin_and_mutex;

pub(super) use spin_and_mutex::{MutexHeap, SpinHeap};
