//! Tickets that are too far ahead for the ring of buckets.
//!
//! It is a radix heap: a ticket is in the list of the highest bit in which its bucket differs from
//! the last one taken. So a push costs the same however many there are.

use super::Ticket;
use crate::Result;
use crate::memory::Grow;

const LISTS: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
pub(super) struct FarTicket {
    pub bucket: u64,
    pub ticket: Ticket,
}

pub(super) struct FarTickets {
    /// No bucket that is pushed is below this: without a drain, the ring moves back by less than it
    /// reaches forward.
    base: u64,
    lists: [Vec<FarTicket>; LISTS],
    /// The least bucket in each list that is `occupied`.
    least: [u64; LISTS],
    occupied: u64,
}

impl FarTickets {
    pub fn new() -> Self {
        Self {
            base: 0,
            lists: [const { Vec::new() }; LISTS],
            least: [u64::MAX; LISTS],
            occupied: 0,
        }
    }

    pub fn push(&mut self, far: FarTicket) -> Result<()> {
        debug_assert!(far.bucket >= self.base);
        let list = ((far.bucket ^ self.base) | 1).ilog2() as usize;
        self.occupied |= 1 << list;
        self.least[list] = self.least[list].min(far.bucket);
        self.lists[list].try_push(far)
    }

    #[inline]
    pub fn first(&self) -> Option<u64> {
        self.least.get(self.occupied.trailing_zeros() as usize).copied()
    }

    /// Removes the tickets of the first bucket, with others that the caller may push again.
    pub fn take_nearest(&mut self) -> Vec<FarTicket> {
        let list = self.occupied.trailing_zeros() as usize;
        let Some(least) = self.least.get_mut(list) else { return Vec::new() };
        self.base = std::mem::replace(least, u64::MAX);
        self.occupied &= !(1 << list);
        std::mem::take(&mut self.lists[list])
    }

    /// Moves every ticket to the end of `tickets`.
    pub fn drain(&mut self, tickets: &mut Vec<Ticket>) -> Result<()> {
        while self.occupied != 0 {
            let list = self.take_nearest();
            tickets.make_room(list.len())?;
            tickets.extend(list.iter().map(|far| far.ticket));
        }
        self.base = 0;
        Ok(())
    }
}
