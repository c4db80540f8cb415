//! One thread's circular array of buckets, each Δ wide.
//!
//! The ring has a fixed size. Tickets too far ahead for it wait in a heap, so neither a tiny Δ nor
//! one huge weight can make it large or slow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Table, Ticket};
use crate::Result;
use crate::distance::Metric;
use crate::memory::{self, Grow};

const SLOTS: usize = 2048;
/// How far back the current bucket can move without two buckets sharing a slot.
const SLACK: u64 = 256;
const REACH: u64 = SLOTS as u64 - SLACK;
/// From here on every float is whole, and buckets count floats, so that their numbers never run out.
const WHOLE: f64 = (1u64 << 52) as f64;
/// The most tickets that one call takes from the heap, which keeps a search interruptible.
const FAR_AT_ONCE: usize = 1 << 14;

pub(crate) struct Buckets {
    delta: f64,
    inverse: f64,
    /// The bucket being emptied. Tickets that belong before it join it.
    current: u64,
    /// The largest that `current` has been since the ring was last empty.
    furthest: u64,
    /// An empty slot has no capacity: its memory goes to `spare`, where it stays warm.
    slots: Box<[Vec<Ticket>; SLOTS]>,
    occupied: [u64; SLOTS / 64],
    spare: Vec<Vec<Ticket>>,
    far: BinaryHeap<Reverse<(u64, Ticket)>>,
}

impl Buckets {
    pub fn new(delta: f64) -> Self {
        let delta = Self::usable(delta);
        Self {
            delta,
            inverse: delta.recip(),
            current: 0,
            furthest: 0,
            slots: Box::new([const { Vec::new() }; SLOTS]),
            occupied: [0; SLOTS / 64],
            spare: Vec::new(),
            far: BinaryHeap::new(),
        }
    }

    /// Keeps Δ and its inverse finite.
    fn usable(delta: f64) -> f64 {
        delta.clamp(1e-300, 1e300)
    }

    pub fn delta(&self) -> f64 {
        self.delta
    }

    #[inline(always)]
    fn bucket_of(&self, distance: f64) -> u64 {
        match distance * self.inverse {
            scaled if scaled >= WHOLE => scaled.to_bits() - WHOLE.to_bits() + WHOLE as u64,
            scaled => (scaled as i64).max(0) as u64,
        }
    }

    /// The least distance in `bucket`.
    pub fn start_of(&self, bucket: u64) -> f64 {
        let scaled = match bucket.checked_sub(WHOLE as u64) {
            Some(floats) => f64::from_bits(WHOLE.to_bits() + floats),
            None => bucket as f64,
        };
        (scaled * self.delta).min(f64::MAX)
    }

    /// Where the current bucket ends.
    pub fn horizon(&self) -> f64 {
        self.start_of(self.current + 1)
    }

    pub fn current(&self) -> u64 {
        self.current
    }

    #[inline(always)]
    pub fn push(&mut self, distance: f64, ticket: Ticket) -> Result<()> {
        let bucket = self.bucket_of(distance).max(self.current);
        if bucket - self.current >= REACH {
            return self.push_far(bucket, ticket);
        }
        self.push_near(bucket, ticket)
    }

    #[inline(always)]
    fn push_near(&mut self, bucket: u64, ticket: Ticket) -> Result<()> {
        let at = bucket as usize % SLOTS;
        let slot = &mut self.slots[at];
        if slot.len() == slot.capacity() {
            return self.grow_and_push(at, ticket);
        }
        slot.push(ticket);
        Ok(())
    }

    #[inline(never)]
    fn grow_and_push(&mut self, at: usize, ticket: Ticket) -> Result<()> {
        if self.slots[at].is_empty() {
            self.occupied[at / 64] |= 1 << (at % 64);
            self.slots[at] = self.spare.pop().map_or_else(|| memory::with_capacity(32), Ok)?;
        }
        self.slots[at].try_push(ticket)
    }

    #[inline(never)]
    fn push_far(&mut self, bucket: u64, ticket: Ticket) -> Result<()> {
        let len = self.far.len();
        self.far.try_reserve(1).map_err(|_| memory::out_of_memory::<(u64, Ticket)>(len))?;
        self.far.push(Reverse((bucket, ticket)));
        Ok(())
    }

    /// Replaces `tickets` with those of the current bucket, or gives false if it has none.
    #[inline]
    pub fn take(&mut self, tickets: &mut Vec<Ticket>) -> bool {
        let at = self.current as usize % SLOTS;
        tickets.clear();
        if self.slots[at].is_empty() {
            return false;
        }
        self.occupied[at / 64] &= !(1 << (at % 64));
        let used = std::mem::replace(tickets, std::mem::take(&mut self.slots[at]));
        if used.capacity() > 0 {
            self.spare.push(used);
        }
        true
    }

    /// The first bucket with a ticket in it.
    pub fn first(&self) -> Option<u64> {
        let far = self.far.peek().map(|&Reverse((bucket, _))| bucket);
        let mut bucket = self.current;
        while bucket < self.current + SLOTS as u64 {
            let at = bucket as usize % SLOTS;
            match self.occupied[at / 64] >> (at % 64) {
                0 => bucket += 64 - at as u64 % 64,
                bits => {
                    let near = bucket + u64::from(bits.trailing_zeros());
                    return Some(far.map_or(near, |far| far.min(near)));
                }
            }
        }
        far
    }

    /// Makes `bucket` current. It must not be past [`Self::first`].
    pub fn advance(&mut self, bucket: u64) -> Result<()> {
        self.current = self.current.max(bucket);
        self.furthest = self.furthest.max(bucket);
        for _ in 0..FAR_AT_ONCE {
            let Some(&Reverse((_, ticket))) = self.far.peek().filter(|far| far.0.0 <= self.current)
            else {
                break;
            };
            self.far.pop();
            self.push_near(self.current, ticket)?;
        }
        Ok(())
    }

    /// Moves every ticket to the end of `tickets`.
    pub fn drain(&mut self, tickets: &mut Vec<Ticket>) -> Result<()> {
        for (word, bits) in self.occupied.iter_mut().enumerate() {
            while *bits != 0 {
                let mut slot =
                    std::mem::take(&mut self.slots[64 * word + bits.trailing_zeros() as usize]);
                *bits &= *bits - 1;
                tickets.try_extend(&slot)?;
                slot.clear();
                self.spare.push(slot);
            }
        }
        tickets.make_room(self.far.len())?;
        tickets.extend(self.far.drain().map(|Reverse((_, ticket))| ticket));
        Ok(())
    }

    /// Starts again, empty.
    pub fn reset(&mut self, delta: f64) -> Result<()> {
        self.drain(&mut Vec::new()).map(|()| self.move_to(delta, 0.0))
    }

    fn move_to(&mut self, delta: f64, level: f64) {
        self.delta = Self::usable(delta);
        self.inverse = self.delta.recip();
        self.current = self.bucket_of(level);
        self.furthest = self.current;
    }

    /// Files tickets from anywhere, moving back to `level` if that is before the current bucket.
    pub fn adopt<M: Metric>(
        &mut self,
        tickets: &[Ticket],
        level: f64,
        table: Table<M>,
    ) -> Result<()> {
        let bucket = self.bucket_of(level);
        if bucket + SLACK < self.furthest {
            self.rebuild(self.delta, level, table)?;
        }
        self.current = self.current.min(bucket);
        for (at, &ticket) in tickets.iter().enumerate() {
            if let Some(ahead) = tickets.get(at + 16) {
                table.prefetch(ahead.vertex as usize);
            }
            if let Some(distance) = table.distance(ticket) {
                self.push(distance, ticket)?;
            }
        }
        Ok(())
    }

    /// Files every ticket again in buckets `delta` wide, of which the one at `level` is current.
    /// Gives how many there were.
    pub fn rebuild<M: Metric>(&mut self, delta: f64, level: f64, table: Table<M>) -> Result<usize> {
        let mut tickets = Vec::new();
        self.drain(&mut tickets)?;
        self.move_to(delta, level);
        self.adopt(&tickets, level, table)?;
        Ok(tickets.len())
    }
}
