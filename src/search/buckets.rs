//! One thread's circular array of buckets, each Δ wide.
//!
//! The ring has a fixed size. Tickets too far ahead for it wait in a heap, so neither a tiny Δ nor
//! one huge weight can make it large or slow.

use super::far::{FarTicket, FarTickets};
use super::{Policy, Table, Ticket};
use crate::Result;
use crate::distance::Metric;
use crate::memory::{self, Grow};

const SLOTS: usize = 2048;
/// How far back the current bucket can move without two buckets sharing a slot.
const SLACK: u64 = 256;
const REACH: u64 = SLOTS as u64 - SLACK;
/// From this bucket on, Δ is less than the gap between floats. So each float has a bucket, and
/// their numbers never run out.
const WHOLE: u64 = 1 << 52;

pub(crate) struct Buckets {
    delta: f64,
    inverse: f64,
    /// Where bucket [`WHOLE`] starts.
    whole_from: f64,
    /// The bucket being emptied. Tickets that belong before it join it.
    current: u64,
    /// The largest that `current` has been since the ring was last empty.
    furthest: u64,
    /// An empty slot has no capacity: its memory goes to `spare`, where it stays warm.
    slots: Box<[Vec<Ticket>; SLOTS]>,
    occupied: [u64; SLOTS / 64],
    spare: Vec<Vec<Ticket>>,
    far: FarTickets,
}

impl Buckets {
    /// They have no width until they are reset.
    pub fn new() -> Self {
        Self {
            delta: 0.0,
            inverse: 0.0,
            whole_from: 0.0,
            current: 0,
            furthest: 0,
            slots: Box::new([const { Vec::new() }; SLOTS]),
            occupied: [0; SLOTS / 64],
            spare: Vec::new(),
            far: FarTickets::new(),
        }
    }

    pub fn delta(&self) -> f64 {
        self.delta
    }

    #[inline(always)]
    fn bucket_of(&self, distance: f64) -> u64 {
        if distance >= self.whole_from {
            return WHOLE + (distance.abs().to_bits() - self.whole_from.to_bits());
        }
        let scaled = (distance * self.inverse).max(0.0).min(WHOLE as f64);
        // SAFETY: it is neither NaN nor out of range, which `as` would check again for each ticket.
        unsafe { scaled.to_int_unchecked::<i64>() as u64 }
    }

    /// The least distance in `bucket`, but for the rounding of one product.
    pub fn start_of(&self, bucket: u64) -> f64 {
        let start = match bucket.checked_sub(WHOLE) {
            Some(floats) => f64::from_bits(self.whole_from.to_bits() + floats),
            None => bucket as f64 * self.delta,
        };
        start.min(f64::MAX)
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
        self.file(self.bucket_of(distance), ticket)
    }

    #[inline(always)]
    fn file(&mut self, bucket: u64, ticket: Ticket) -> Result<()> {
        let bucket = bucket.max(self.current);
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
        self.far.push(FarTicket { bucket, ticket })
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
        let far = self.far.first();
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
        while self.far.first().is_some_and(|far| far <= self.current) {
            for FarTicket { bucket, ticket } in self.far.take_nearest() {
                self.file(bucket, ticket)?;
            }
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
        self.far.drain(tickets)
    }

    /// Starts again, empty.
    pub fn reset(&mut self, delta: f64) -> Result<()> {
        self.drain(&mut Vec::new()).map(|()| self.move_to(delta, 0.0))
    }

    fn move_to(&mut self, delta: f64, level: f64) {
        // A Δ too small to invert gives every float a bucket.
        self.delta = delta.clamp(f64::MIN_POSITIVE / 2.0, f64::MAX);
        let invertible = self.delta >= f64::MIN_POSITIVE;
        self.inverse = if invertible { self.delta.recip() } else { 0.0 };
        self.whole_from = if invertible { WHOLE as f64 * self.delta } else { 0.0 };
        self.current = self.bucket_of(level);
        self.furthest = self.current;
    }

    /// Files tickets from anywhere, moving back to `level` if that is before the current bucket.
    pub fn adopt<M: Metric>(
        &mut self,
        tickets: &[Ticket],
        level: f64,
        table: Table<M>,
        policy: &impl Policy,
    ) -> Result<()> {
        let bucket = self.bucket_of(level);
        if bucket + SLACK < self.furthest {
            self.rebuild(self.delta, level, table, policy)?;
        }
        self.current = self.current.min(bucket);
        for (at, &ticket) in tickets.iter().enumerate() {
            if let Some(ahead) = tickets.get(at + 16) {
                table.prefetch(ahead.vertex as usize);
            }
            if let Some(distance) = table.distance(ticket) {
                self.push(policy.priority(ticket.vertex, distance), ticket)?;
            }
        }
        Ok(())
    }

    /// Files every ticket again in buckets `delta` wide, of which the one at `level` is current.
    /// Gives how many there were.
    pub fn rebuild<M: Metric>(
        &mut self,
        delta: f64,
        level: f64,
        table: Table<M>,
        policy: &impl Policy,
    ) -> Result<usize> {
        let mut tickets = Vec::new();
        self.drain(&mut tickets)?;
        self.move_to(delta, level);
        self.adopt(&tickets, level, table, policy)?;
        Ok(tickets.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_distance_is_below_the_start_of_its_bucket() {
        let powers = || (-1074..1024).step_by(7).map(|exponent| f64::from(exponent).exp2());
        for delta in powers().flat_map(|power| [power, power * 1.37]) {
            let mut buckets = Buckets::new();
            let mut last = 0;
            buckets.reset(delta).unwrap();
            for distance in [0.0].into_iter().chain(powers().map(|power| power * 1.9)) {
                let bucket = buckets.bucket_of(distance);
                assert!(bucket >= last, "{distance} at {delta}");
                assert!(
                    buckets.start_of(bucket) * (1.0 - 1e-12) <= distance,
                    "{distance} at {delta}"
                );
                assert!(buckets.start_of(bucket + 2) > distance, "{distance} at {delta}");
                last = bucket;
            }
        }
    }
}
