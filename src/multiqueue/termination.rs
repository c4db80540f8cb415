//! Tells when threads that pop items and push more have run out of work.
//!
//! A thread is active from before it pops until a pop of its own fails. That pop came after all its
//! pushes, so each of those items was taken, and by a thread that was active. With no thread active
//! there is thus no item, queued or in hand. The count changes only when a thread runs dry.

use std::sync::atomic::Ordering::{AcqRel, Acquire};

use crossbeam_utils::CachePadded;

use super::{Handle, Item};
use crate::Result;
use crate::sync::AtomicUsize;

pub(crate) struct Activity(CachePadded<AtomicUsize>);

impl Activity {
    /// One thread, which pushes the first items, begins active. Others may join at any time.
    pub fn new() -> Self {
        Self(AtomicUsize::new(1).into())
    }

    /// For an active thread that stops early. Others may then stop while items are left.
    pub fn leave(&self) {
        self.0.fetch_sub(1, AcqRel);
    }

    /// Pops into `buffer`, and gives how many; zero only when all work is done. `active` is the
    /// calling thread's state.
    pub fn next_batch(
        &self,
        active: &mut bool,
        handle: &mut Handle,
        buffer: &mut [Item],
        mut pause: impl FnMut() -> Result<()>,
    ) -> Result<usize> {
        loop {
            if *active {
                match handle.pop_batch(buffer)?.len() {
                    0 => *active = false,
                    count => return Ok(count),
                }
                self.0.fetch_sub(1, AcqRel);
            }
            while handle.is_empty() {
                if self.0.load(Acquire) == 0 {
                    return Ok(0);
                }
                pause()?;
            }
            self.0.fetch_add(1, AcqRel);
            *active = true;
        }
    }
}
