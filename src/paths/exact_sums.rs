//! Sums that many threads add to, and that do not depend on the order.
//!
//! Floats do, so an amount is a 128-bit integer. The caller picks its unit, a power of two.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::memory::{Word, prefetch_for_write};
use crate::{Error, Result};

/// An amount in units. Sums wrap, so only the final one has to fit.
pub type Fixed = std::num::Wrapping<i128>;

/// One sum for each of some items: its low word, and then its high one.
#[derive(Clone, Copy)]
pub struct ExactSums<'a>(&'a [[AtomicU64; 2]]);

impl<'a> ExactSums<'a> {
    /// Lends `words`, two for each item, to several threads.
    pub fn new(words: &'a mut [u64]) -> Self {
        Self(AtomicU64::share(words).as_chunks().0)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// `amount` is a whole number of units.
    #[inline(always)]
    pub(crate) fn fixed(amount: f64) -> Fixed {
        std::num::Wrapping(amount as i128)
    }

    #[inline(always)]
    pub(crate) fn from_words([low, high]: [u64; 2]) -> Fixed {
        std::num::Wrapping(i128::from(high) << 64 | i128::from(low))
    }

    #[inline(always)]
    pub(crate) fn to_words(amount: Fixed) -> [u64; 2] {
        [amount.0 as u64, (amount.0 >> 64) as u64]
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, item: usize) {
        self.0.get(item).into_iter().for_each(prefetch_for_write);
    }

    #[inline(always)]
    pub(crate) fn add(&self, item: usize, amount: Fixed) -> Result<()> {
        let [low, high] = self.0.get(item).ok_or_else(Error::misfit)?;
        let own_low = amount.0 as u64;
        let carry = own_low != 0 && low.fetch_add(own_low, Relaxed).overflowing_add(own_low).1;
        match ((amount.0 >> 64) as u64).wrapping_add(carry.into()) {
            0 => {}
            own_high => _ = high.fetch_add(own_high, Relaxed),
        }
        Ok(())
    }
}
