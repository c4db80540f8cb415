//! What several threads find of one level.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crossbeam_utils::CachePadded;

use crate::memory::{Grow, Word};
use crate::{Error, Result};

pub(super) struct Shared<'a> {
    seen: &'a [AtomicU64],
    /// It has one more place than there are vertices.
    order: &'a [AtomicU32],
    /// How much of the order is taken. A thread adds to it once in each turn.
    len: CachePadded<AtomicUsize>,
}

impl<'a> Shared<'a> {
    pub fn new(seen: &'a mut [u64], order: &'a mut [u32], len: usize) -> Self {
        Self {
            seen: Word::share(seen),
            order: Word::share(order),
            len: AtomicUsize::new(len).into(),
        }
    }

    pub fn len(&self) -> usize {
        self.len.load(Relaxed)
    }

    /// Adds to `tails` the vertices at some places of the order.
    pub fn read(&self, places: Range<usize>, tails: &mut Vec<u32>) -> Result<()> {
        tails.make_room(places.len())?;
        tails.extend(self.order[places].iter().map(|vertex| vertex.load(Relaxed)));
        Ok(())
    }

    /// Adds to `found` those of `heads` that no thread has seen before.
    #[inline(always)]
    pub fn claim(&self, heads: &mut [u32], found: &mut Vec<u32>) -> Result<()> {
        let mut unseen = 0;
        let mut claimed = 0;
        for at in 0..heads.len() {
            let head = heads[at];
            if head as usize >= self.order.len() - 1 {
                return Err(Error::GraphChanged);
            }
            heads[unseen] = head;
            unseen += (!self.seen[head as usize / 64].get() >> (head % 64) & 1) as usize;
        }
        for at in 0..unseen {
            let head = heads[at];
            heads[claimed] = head;
            claimed += usize::from(!test_and_set(&self.seen[head as usize / 64], u64::from(head)));
        }
        found.try_extend(&heads[..claimed])
    }

    /// Gives where in the order they start.
    pub fn append(&self, vertices: &[u32]) -> Result<usize> {
        let start = self.len.fetch_add(vertices.len(), Relaxed);
        let slots = self.order.get(start..start + vertices.len()).ok_or_else(Error::changed)?;
        slots.iter().zip(vertices).for_each(|(slot, &vertex)| slot.store(vertex, Relaxed));
        Ok(start)
    }
}

/// In this form it compiles to one instruction, not to a loop of compare-and-swap.
#[inline(always)]
fn test_and_set(word: &AtomicU64, bit: u64) -> bool {
    let mask = 1 << (bit & 63);
    word.fetch_or(mask, Relaxed) & mask != 0
}
