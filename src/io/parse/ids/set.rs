//! A set of integer ids that all threads fill together. It never grows, so an id keeps its slot.
//!
//! An id's home is where it would stand if the ids were evenly spread. Close ids then share cache
//! lines, and files tend to have them on close lines. An id that finds no room at home tries
//! places chosen by hash, so clusters cost little more than they would in any hash table.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use foldhash::quality::RandomState;

use crate::Result;
use crate::memory::{self, Word};

/// The most ids that go in at once. Their slots are fetched from memory together.
pub(super) const BATCH: usize = 256;
/// The slots that are tried at home, and at each other place.
const HOME_SLOTS: usize = 2;
const HASHED_SLOTS: usize = 4;
/// The set is full if this many places are.
const MAX_PLACES: i64 = 1 << 16;

/// The seed is random, so that no file can be made to collide.
pub(super) struct IdHasher {
    seed: u64,
}

impl IdHasher {
    pub fn random() -> Self {
        Self { seed: RandomState::default().hash_one(0) }
    }

    #[inline(always)]
    pub fn hash(&self, id: i64) -> u64 {
        let mix = |value: u64| {
            let product = u128::from(value) * 0x9e37_79b9_7f4a_7c15;
            product as u64 ^ (product >> 64) as u64
        };
        mix(mix(id as u64 ^ self.seed))
    }
}

pub(super) struct IdSet<'a> {
    /// Each holds an id's key, or zero if it is free.
    keys: &'a [AtomicU64],
    /// Whether `i64::MIN` is in the set. It would look free, so its slot is one past the keys.
    has_least: AtomicBool,
    hasher: IdHasher,
    /// The key whose home is the first slot.
    origin: u64,
    /// Slots for each step from the origin, in units of 2^-64.
    scale: u64,
}

/// Keys are in the order of their ids.
#[inline(always)]
fn key_of(id: i64) -> u64 {
    (id ^ i64::MIN) as u64
}

impl<'a> IdSet<'a> {
    /// `room` is zeroed, and `sample` ascends.
    pub fn new(room: &'a mut [u64], sample: &[i64], hasher: IdHasher) -> Self {
        let origin = key_of(sample.first().copied().unwrap_or(0));
        let width = key_of(sample.last().copied().unwrap_or(0)) - origin;
        let scale = ((room.len() as u128) << 64) / (u128::from(width) + 1);
        let scale = u64::try_from(scale).unwrap_or(u64::MAX);
        Self { keys: AtomicU64::share(room), has_least: false.into(), hasher, origin, scale }
    }

    pub fn slots(&self) -> usize {
        self.keys.len() + 1
    }

    /// The ids in a span of the slots.
    pub fn held_in(&self, slots: Range<usize>) -> Result<Vec<i64>> {
        let mut ids = memory::zeroed(slots.len())?;
        let mut count = 0;
        for key in self.keys[slots.start..slots.end.min(self.keys.len())].iter().map(Word::get) {
            ids[count] = key as i64 ^ i64::MIN;
            count += usize::from(key != 0);
        }
        ids.truncate(count);
        if slots.end == self.slots() && self.has_least.load(Relaxed) {
            ids.push(i64::MIN);
        }
        Ok(ids)
    }

    /// Gives each id's slot in `found`.
    pub fn insert(&self, ids: &[i64], found: &mut [u32]) -> Result<()> {
        let keys = self.keys;
        let origin = self.origin;
        let scale = u128::from(self.scale);
        for (&id, slot) in ids.iter().zip(&mut *found) {
            let home = (u128::from(key_of(id).saturating_sub(origin)) * scale) >> 64;
            *slot = (home as u64).min((keys.len() - HOME_SLOTS) as u64) as u32;
            memory::prefetch(keys, *slot as usize);
        }
        // Most ids are at home already. No branch is spent on those.
        let mut missing = [0; BATCH];
        let mut count = 0;
        for (at, (&id, slot)) in ids.iter().zip(&mut *found).enumerate() {
            let holds_it = |slot: u32| keys[slot as usize].get() == key_of(id);
            let (in_first, in_second) = (holds_it(*slot), holds_it(*slot + 1));
            *slot += u32::from(in_second);
            missing[count % BATCH] = at;
            count += usize::from(!(in_first | in_second) | (id == i64::MIN));
        }
        let mut homeless = 0;
        for next in 0..count {
            let at = missing[next];
            let home = found[missing[next]] as usize;
            if ids[at] == i64::MIN {
                self.has_least.store(true, Relaxed);
                found[at] = keys.len() as u32;
            } else if let Some(slot) = self.claim(ids[at], home..home + HOME_SLOTS) {
                found[at] = slot;
            } else {
                memory::prefetch(keys, self.place(ids[at], 0).start);
                missing[homeless] = at;
                homeless += 1;
            }
        }
        for &at in &missing[..homeless] {
            found[at] = (0..MAX_PLACES)
                .find_map(|attempt| self.claim(ids[at], self.place(ids[at], attempt)))
                .ok_or_else(|| memory::out_of_memory::<u64>(2 * keys.len()))?;
        }
        Ok(())
    }

    #[inline(always)]
    fn place(&self, id: i64, attempt: i64) -> Range<usize> {
        let mut hash = self.hasher.hash(id);
        if attempt > 0 {
            hash = self.hasher.hash(hash as i64 ^ attempt);
        }
        let start = (((hash >> 32) * (self.keys.len() - HASHED_SLOTS) as u64) >> 32) as usize;
        start..start + HASHED_SLOTS
    }

    /// The first of `slots` that holds the id, or is free and takes it.
    #[inline(always)]
    fn claim(&self, id: i64, slots: Range<usize>) -> Option<u32> {
        let key = key_of(id);
        for slot in slots {
            let held = match self.keys[slot].get() {
                0 => self.keys[slot].replace(0, key).err().unwrap_or(key),
                held => held,
            };
            if held == key {
                return Some(slot as u32);
            }
        }
        None
    }
}
