//! An exact priority queue for keys that never go below the last one popped.
//!
//! It is a radix heap with 64 buckets on each level. Once the lowest bucket is small it is sorted
//! into a run instead of being split further. The run tells the caller which vertices come next, so
//! their memory can be fetched early. The few keys that land inside the run go to a binary heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Result;
use crate::memory::{self, Grow};

const DIGIT_BITS: u32 = 6;
const FANOUT: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u64::BITS.div_ceil(DIGIT_BITS) as usize;
/// The largest bucket that is sorted.
const RUN: usize = 32;
const TINY: usize = 4;
/// More keys than this inside the run mean that one far key has stretched it.
const CROWDED: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub key: u64,
    pub vertex: u32,
}

pub(crate) struct RadixHeap {
    /// Keys up to here are in `run` or `inside`. A larger one is on the level of the highest digit
    /// in which it differs from this, in the bucket of its own digit there.
    bound: u64,
    run: Vec<Entry>,
    next: usize,
    inside: BinaryHeap<Reverse<Entry>>,
    /// When `inside` is this long, every entry is filed again.
    most_inside: usize,
    buckets: Vec<Vec<Entry>>,
    occupied: [u64; LEVELS],
    /// Set only if every bucket is empty.
    is_tiny: bool,
}

impl RadixHeap {
    pub fn new() -> Self {
        Self {
            bound: 0,
            run: Vec::new(),
            next: 0,
            inside: BinaryHeap::new(),
            most_inside: CROWDED,
            buckets: vec![Vec::new(); LEVELS * FANOUT],
            occupied: [0; LEVELS],
            is_tiny: true,
        }
    }

    /// Lets an empty heap take any key again.
    pub fn restart(&mut self) {
        (self.bound, self.is_tiny, self.most_inside) = (0, true, CROWDED);
    }

    #[inline(always)]
    pub fn push(&mut self, key: u64, vertex: u32) -> Result<()> {
        let entry = Entry { key, vertex };
        if key <= self.bound {
            self.push_inside(entry)
        } else if self.is_tiny && self.run.len() - self.next < TINY {
            self.push_last(entry)
        } else {
            self.is_tiny = false;
            self.file(entry)
        }
    }

    /// Along a path there are only a few entries, and filing them would be most of the work.
    #[inline(always)]
    fn push_last(&mut self, entry: Entry) -> Result<()> {
        if self.next >= RUN {
            self.run.drain(..std::mem::take(&mut self.next));
        }
        self.bound = entry.key;
        self.run.try_push(entry)
    }

    #[inline(always)]
    fn file(&mut self, entry: Entry) -> Result<()> {
        let level = (((entry.key ^ self.bound) | 1).ilog2() / DIGIT_BITS) as usize;
        let digit = (entry.key >> (level as u32 * DIGIT_BITS)) as usize % FANOUT;
        self.occupied[level] |= 1 << digit;
        self.buckets[level * FANOUT + digit].try_push(entry)
    }

    #[inline(never)]
    fn push_inside(&mut self, entry: Entry) -> Result<()> {
        // Ties are common with zero weights, and can go last at no cost.
        if entry.key == self.bound {
            return self.run.try_push(entry);
        }
        let len = self.inside.len();
        self.inside.try_reserve(1).map_err(|_| memory::out_of_memory::<Entry>(len))?;
        self.inside.push(Reverse(entry));
        if len < self.most_inside { Ok(()) } else { self.file_again() }
    }

    /// The next time waits for as many pushes as there are entries, which pay for it.
    #[cold]
    fn file_again(&mut self) -> Result<()> {
        let filed: usize = self.buckets.iter().map(Vec::len).sum();
        let mut entries = memory::with_capacity(self.run.len() + self.inside.len() + filed)?;
        entries.extend(self.run.drain(..).skip(std::mem::take(&mut self.next)));
        entries.extend(self.inside.drain().map(|Reverse(entry)| entry));
        self.buckets.iter_mut().for_each(|bucket| entries.append(bucket));
        (self.occupied, self.is_tiny, self.most_inside) = ([0; LEVELS], false, entries.len());
        self.bound = entries.iter().map(|entry| entry.key).min().unwrap_or(self.bound);
        entries.into_iter().try_for_each(|entry| self.file(entry))
    }

    /// Removes an entry with the least key. `soon` hears of vertices a few dozen pops ahead.
    #[inline(always)]
    pub fn pop(&mut self, soon: impl Fn(u32)) -> Result<Option<Entry>> {
        loop {
            let next = self.run.get(self.next).copied();
            if let Some(&Reverse(top)) = self.inside.peek()
                && next.is_none_or(|next| top.key < next.key)
            {
                self.inside.pop();
                return Ok(Some(top));
            }
            if next.is_some() {
                self.next += 1;
                return Ok(next);
            }
            if !self.refill(&soon)? {
                return Ok(None);
            }
        }
    }

    /// The vertex that will be popped after about `ahead` others.
    #[inline(always)]
    pub fn upcoming(&self, ahead: usize) -> Option<u32> {
        self.run.get(self.next + ahead).map(|entry| entry.vertex)
    }

    fn refill(&mut self, soon: &impl Fn(u32)) -> Result<bool> {
        self.run.clear();
        self.next = 0;
        while self.run.len() < RUN / 2 {
            let Some(level) = self.occupied.iter().position(|&bits| bits != 0) else { break };
            let digit = self.occupied[level].trailing_zeros() as usize;
            let place = level * FANOUT + digit;
            if level > 0 && self.buckets[place].len() > RUN {
                if !self.run.is_empty() {
                    break;
                }
                self.occupied[level] &= !(1 << digit);
                self.split(place)?;
                continue;
            }
            self.occupied[level] &= !(1 << digit);
            let bucket = &mut self.buckets[place];
            bucket.iter().take(RUN).for_each(|entry| soon(entry.vertex));
            if level > 0 {
                bucket.sort_unstable_by_key(|entry| entry.key);
            }
            self.run.try_extend(bucket)?;
            bucket.clear();
            self.bound = self.run[self.run.len() - 1].key;
        }
        self.is_tiny = self.run.len() < TINY && self.occupied == [0; LEVELS];
        Ok(!self.run.is_empty())
    }

    /// Spreads the lowest bucket over the levels below it, which are empty.
    fn split(&mut self, place: usize) -> Result<()> {
        let mut entries = std::mem::take(&mut self.buckets[place]);
        self.bound = entries.iter().map(|entry| entry.key).min().unwrap_or(self.bound);
        entries.iter().try_for_each(|&entry| self.file(entry))?;
        entries.clear();
        self.buckets[place] = entries;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn one_far_key_does_not_make_it_a_binary_heap() {
        let mut heap = RadixHeap::new();
        let mut random = Random::new(0);
        heap.push(1 << 50, 0).unwrap();
        (0..10_000).for_each(|_| heap.push(random.below(1 << 20) as u64, 0).unwrap());
        assert!(heap.inside.len() <= 2 * CROWDED);
        let keys: Vec<u64> = std::iter::from_fn(|| Some(heap.pop(|_| ()).unwrap()?.key)).collect();
        assert!(keys.len() == 10_001 && keys.is_sorted());
    }

    #[test]
    fn pops_what_a_binary_heap_pops() {
        for spread in [1, 3, 100, 1 << 20, 1 << 50] {
            let mut random = Random::new(spread as u64);
            let mut heap = RadixHeap::new();
            let mut oracle = BinaryHeap::from([Reverse(0)]);
            heap.push(0, 0).unwrap();
            let mut pushes = 0;
            while let Some(Entry { key, .. }) = heap.pop(|_| ()).unwrap() {
                assert_eq!(oracle.pop(), Some(Reverse(key)));
                for _ in 0..if pushes < 20_000 { 1 + random.below(2) } else { 0 } {
                    let later = key + random.below(spread) as u64;
                    heap.push(later, 0).unwrap();
                    oracle.push(Reverse(later));
                    pushes += 1;
                }
            }
            assert!(oracle.is_empty());
        }
    }
}
