//! Numbers integer ids of any size.
//!
//! All threads put the ids in one hash set, and each end of an edge keeps its id's slot. Then only
//! the distinct ids are sorted, and each slot learns its rank. A sample, taken by hash so that
//! repeats do not count, says how large the set must be and where to split the sort.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use foldhash::quality::RandomState;

use super::ends::Ends;
use crate::Result;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, running_totals, spans};

/// One in this many distinct ids is in the sample.
const SAMPLING: usize = 512;
/// The slots of this many ids are fetched from memory together.
const BATCH: usize = 64;
/// How many jobs scan the set, and how many parts are sorted.
const PARTS: usize = 256;

/// Gives the distinct ids, ascending.
pub(super) fn number_sparse(blocks: &mut [Ends], team: &Team) -> Result<Vec<i64>> {
    let hasher = RandomState::default();
    let sample = sample(blocks, &hasher, team)?;
    let ends: usize = blocks.iter().map(|block| 2 * block.low.len()).sum();
    // With these margins, the chance that the set fills up is below 10^-30.
    let most = ends.min((sample.len() + 80) * SAMPLING);
    check_vertex_count(most / 4 * 3)?;
    let mut slots = memory::zeroed::<u64>(most + most / 2 + 1)?;
    let set = IdSet { slots: AtomicU64::share(&mut slots), has_least: false.into(), hasher };
    team.for_each(blocks.iter_mut(), |block, _| {
        for span in spans(2 * block.low.len(), BATCH) {
            let mut ids = [0; BATCH];
            ids.iter_mut().zip(span.clone()).for_each(|(id, end)| *id = block.id(end));
            set.insert(&ids[..span.len()], &mut block.low.as_flattened_mut()[span])?;
        }
        memory::release(&mut block.high, 0);
        block.high = Vec::new();
        Ok(())
    })?;
    let ids = set.sorted(&sample, team)?;
    let mut ranks = memory::zeroed::<u32>(set.slots.len() + 1)?;
    let shared = AtomicU32::share(&mut ranks);
    team.for_each(spans(ids.len(), 64 * BATCH), |span, _| {
        for (first, batch) in span.clone().step_by(BATCH).zip(ids[span].chunks(BATCH)) {
            let mut found = [0; BATCH];
            set.insert(batch, &mut found[..batch.len()])?;
            for (rank, &slot) in (first..).zip(&found[..batch.len()]) {
                shared[slot as usize].set(rank as u64);
            }
        }
        Ok(())
    })?;
    drop(slots);
    team.for_each(blocks.iter_mut(), |block, _| {
        block.low.as_flattened_mut().iter_mut().for_each(|end| *end = ranks[*end as usize]);
        Ok(())
    })?;
    Ok(ids)
}

/// Ascending, without repeats.
fn sample(blocks: &[Ends], hasher: &RandomState, team: &Team) -> Result<Vec<i64>> {
    let distinct = |mut ids: Vec<i64>| {
        ids.sort_unstable();
        ids.dedup();
        ids
    };
    let pieces = team.map(blocks.iter(), |block, _| {
        let mut own = Vec::new();
        for end in 0..2 * block.low.len() {
            let id = block.id(end);
            if (hasher.hash_one(id) as usize).is_multiple_of(SAMPLING) {
                own.try_push(id)?;
            }
        }
        Ok(distinct(own))
    })?;
    team.concatenate(pieces).map(distinct)
}

/// Open addressing, which never grows.
struct IdSet<'a> {
    /// Each holds an id with its sign bit flipped, or zero if it is free.
    slots: &'a [AtomicU64],
    /// Whether `i64::MIN` is in the set. It would look free, so its slot is one past the last.
    has_least: AtomicBool,
    hasher: RandomState,
}

impl IdSet<'_> {
    /// Gives each id's slot in `found`.
    #[inline]
    fn insert(&self, ids: &[i64], found: &mut [u32]) -> Result<()> {
        for (&id, slot) in ids.iter().zip(&mut *found) {
            *slot = (((self.hasher.hash_one(id) >> 32) * self.slots.len() as u64) >> 32) as u32;
            memory::prefetch(self.slots, *slot as usize);
        }
        for (&id, slot) in ids.iter().zip(found) {
            *slot = self.probe((id ^ i64::MIN) as u64, *slot as usize)? as u32;
        }
        Ok(())
    }

    #[inline(always)]
    fn probe(&self, key: u64, home: usize) -> Result<usize> {
        if key == 0 {
            self.has_least.store(true, Relaxed);
            return Ok(self.slots.len());
        }
        let mut at = home;
        loop {
            let slot = &self.slots[at];
            let held = slot.get();
            if held == key || held == 0 && slot.replace(0, key).err().is_none_or(|won| won == key) {
                return Ok(at);
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
            if at == home {
                return Err(memory::out_of_memory::<u64>(2 * self.slots.len()));
            }
        }
    }

    /// A sample sort, straight into the result.
    fn sorted(&self, sample: &[i64], team: &Team) -> Result<Vec<i64>> {
        let splitters: Vec<_> = sample.iter().step_by(sample.len() / PARTS + 1).copied().collect();
        let part_of = |id: i64| splitters.partition_point(|&splitter| splitter <= id);
        let chunks = || self.slots.chunks((self.slots.len() / PARTS).max(1 << 12));
        let mut places = team.map(chunks(), |chunk, _| {
            let mut counts = vec![0; splitters.len() + 1];
            ids_in(chunk)?.into_iter().for_each(|id| counts[part_of(id)] += 1);
            Ok(counts)
        })?;
        let least = usize::from(self.has_least.load(Relaxed));
        let mut sizes = vec![0; splitters.len() + 1];
        for counts in &mut places {
            for (count, size) in counts.iter_mut().zip(&mut sizes) {
                *size += std::mem::replace(count, *size);
            }
        }
        let starts: Vec<_> = running_totals(sizes.iter().copied()).collect();
        let count = least + sizes.iter().sum::<usize>();
        check_vertex_count(count)?;
        let mut ids = memory::zeroed::<i64>(count)?;
        ids[..least].fill(i64::MIN);
        let mut rest = &mut ids[least..];
        let shared = AtomicU64::share(bytemuck::cast_slice_mut(rest));
        team.for_each(chunks().zip(places), |(chunk, mut next), _| {
            for id in ids_in(chunk)? {
                let part = part_of(id);
                shared[starts[part] + next[part]].set(id as u64);
                next[part] += 1;
            }
            Ok(())
        })?;
        team.for_each(sizes.iter().filter_map(|&size| rest.split_off_mut(..size)), |part, _| {
            part.sort_unstable();
            Ok(())
        })?;
        Ok(ids)
    }
}

fn ids_in(slots: &[AtomicU64]) -> Result<Vec<i64>> {
    let mut ids = memory::with_capacity(slots.len())?;
    for key in slots.iter().map(Word::get) {
        ids.push_if(key != 0, key as i64 ^ i64::MIN)?;
    }
    Ok(ids)
}
