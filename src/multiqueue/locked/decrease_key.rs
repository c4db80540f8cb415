//! Heaps in which each value has at most one entry, and knows where that is.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

use crossbeam_utils::CachePadded;

use super::SpinHeap;
use super::heap::Track;
use crate::multiqueue::Item;
use crate::random::Random;
use crate::sync::Backoff;
use crate::{Result, memory};

const NOWHERE: u32 = 0;

struct Place {
    /// One more than the number of the heap. It changes only under that heap's lock.
    home: AtomicU32,
    /// Read and written only under the lock of the home.
    position: AtomicU32,
}

// SAFETY: an atomic integer of all zero bits is zero.
unsafe impl bytemuck::Zeroable for Place {}

pub(crate) struct Places(Vec<Place>);

impl Places {
    pub fn new(values: usize) -> Result<Self> {
        memory::zeroed(values).map(Self)
    }

    fn of(&self, item: Item) -> &Place {
        &self.0[item.value as usize]
    }
}

impl Track for Places {
    #[inline(always)]
    fn moved(&self, item: Item, position: usize) {
        self.of(item).position.store(position as u32, Relaxed);
    }

    #[inline(always)]
    fn removed(&self, item: Item) {
        self.of(item).home.store(NOWHERE, Release);
    }
}

/// Lowers the items that have a home, and gives the others a random one. Gives the most items that
/// it saw in a heap.
pub(crate) fn push(
    heaps: &[CachePadded<SpinHeap>],
    places: &Places,
    random: &mut Random,
    items: &mut [Item],
) -> Result<usize> {
    items.iter().for_each(|&item| memory::prefetch_for_write(places.of(item)));
    let backoff = Backoff::new();
    let mut pending = items;
    let mut largest = 0;
    while let Some(&first) = pending.first() {
        let home = match places.of(first).home.load(Acquire) {
            NOWHERE => 1 + random.below(heaps.len()) as u32,
            home => home,
        };
        let left = heaps[home as usize - 1].try_with(|heap| {
            let mut left = 0;
            for at in 0..pending.len() {
                let item = pending[at];
                let place = places.of(pending[at]);
                let claim = || place.home.compare_exchange(NOWHERE, home, AcqRel, Acquire).is_ok();
                match place.home.load(Acquire) {
                    NOWHERE if claim() => heap.extend(&[item], places)?,
                    here if here == home => {
                        heap.lower(place.position.load(Relaxed) as usize, item, places);
                    }
                    _ => {
                        pending[left] = item;
                        left += 1;
                    }
                }
            }
            largest = largest.max(heap.len());
            Ok(left)
        });
        match left.transpose()? {
            Some(left) => pending = &mut pending[..left],
            None => {
                pending.rotate_left(1);
                backoff.snooze();
            }
        }
    }
    Ok(largest)
}
