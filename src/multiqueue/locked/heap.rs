//! A 4-ary heap. Four children fill a cache line, and the least is picked without a branch.

use std::hint::select_unpredictable;

use crate::Result;
use crate::memory::{self, Grow};
use crate::multiqueue::Item;

const ARITY: usize = 4;

/// Hears where items go.
pub(crate) trait Track {
    fn moved(&self, _item: Item, _position: usize) {}
    fn removed(&self, _item: Item) {}
}

impl Track for () {}

pub(crate) struct Heap(Vec<Item>);

impl Heap {
    pub fn with_capacity(capacity: usize) -> Result<Self> {
        memory::with_capacity(capacity).map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn top(&self) -> Option<u64> {
        self.0.first().map(|item| item.priority)
    }

    /// Adds all of `items`, or none.
    pub fn extend(&mut self, items: &[Item], track: &impl Track) -> Result<()> {
        self.0.make_room(items.len())?;
        for &item in items {
            self.0.push(item);
            self.sift_up(self.0.len() - 1, item, track);
        }
        Ok(())
    }

    /// Puts `item` in the place of the one at `position`, if it has the lower priority.
    pub fn lower(&mut self, position: usize, item: Item, track: &impl Track) {
        if item.priority < self.0[position].priority {
            self.sift_up(position, item, track);
        }
    }

    /// Fills `slots`, of which there are no more than items, with the least ones.
    pub fn pop_into(&mut self, slots: &mut [Item], track: &impl Track) -> usize {
        for slot in slots.iter_mut() {
            *slot = self.0.swap_remove(0);
            track.removed(*slot);
            if let Some(&last) = self.0.first() {
                // The last item belongs near the bottom, so the hole goes all the way down first.
                let hole = self.sink_hole(track);
                self.sift_up(hole, last, track);
            }
        }
        slots.len()
    }

    #[inline(always)]
    fn put(&mut self, position: usize, item: Item, track: &impl Track) {
        self.0[position] = item;
        track.moved(item, position);
    }

    #[inline(always)]
    fn sink_hole(&mut self, track: &impl Track) -> usize {
        let lesser = |a: (u64, usize), b: (u64, usize)| select_unpredictable(b.0 < a.0, b, a);
        let mut hole = 0;
        loop {
            let first = ARITY * hole + 1;
            let children = self.0.get(first..).unwrap_or_default();
            let child = |at: usize| (children[at].priority, first + at);
            let least = match children.len() {
                0 => return hole,
                ARITY.. => lesser(lesser(child(0), child(1)), lesser(child(2), child(3))),
                few => (1..few).map(child).fold(child(0), lesser),
            };
            self.put(hole, self.0[least.1], track);
            hole = least.1;
        }
    }

    #[inline(always)]
    fn sift_up(&mut self, mut hole: usize, item: Item, track: &impl Track) {
        while hole > 0 && item.priority < self.0[(hole - 1) / ARITY].priority {
            self.put(hole, self.0[(hole - 1) / ARITY], track);
            hole = (hole - 1) / ARITY;
        }
        self.put(hole, item, track);
    }
}
