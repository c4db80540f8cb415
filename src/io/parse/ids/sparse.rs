//! Numbers integer ids of any size.
//!
//! All threads put the ids in one hash set, and each end of an edge keeps its id's slot. Then only
//! the distinct ids are sorted, and each slot learns its rank. A sample, taken by hash so that
//! repeats do not count, says how large the set must be and where to split the sort.

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::ends::Ends;
use super::set::{BATCH, IdHasher, IdSet};
use crate::Result;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, running_totals, spans};

/// One in this many distinct ids is in the sample.
const SAMPLING: usize = 512;
/// How many jobs scan the set, and how many parts are sorted.
const PARTS: usize = 256;

/// Gives the distinct ids, ascending.
pub(super) fn number_sparse(blocks: &mut [Ends], team: &Team) -> Result<Vec<i64>> {
    let hasher = IdHasher::random();
    let sample = sample(blocks, &hasher, team)?;
    let ends: usize = blocks.iter().map(|block| 2 * block.low.len()).sum();
    // With these margins, the chance that the set fills up is below 10^-30.
    let most = ends.min((sample.len() + 80) * SAMPLING);
    check_vertex_count(most / 4 * 3)?;
    let mut slots = memory::zeroed::<u64>(most + most / 2 + 64)?;
    let set = IdSet::new(&mut slots, &sample, hasher);
    team.for_each(blocks.iter_mut(), |block, _| {
        let mut ids = [0; BATCH];
        for span in spans(2 * block.low.len(), BATCH) {
            let ids = block.ids_at(span.clone(), &mut ids);
            set.insert(ids, &mut block.low.as_flattened_mut()[span])?;
        }
        memory::release(&mut block.high, 0);
        block.high = Vec::new();
        Ok(())
    })?;
    let ids = sorted(&set, &sample, team)?;
    let mut ranks = memory::zeroed::<u32>(set.slots())?;
    let shared = AtomicU32::share(&mut ranks);
    team.for_each(spans(ids.len(), 16 * BATCH), |span, _| {
        for (first, batch) in span.clone().step_by(BATCH).zip(ids[span].chunks(BATCH)) {
            let mut found = [0; BATCH];
            set.insert(batch, &mut found[..batch.len()])?;
            found.iter().for_each(|&slot| memory::prefetch(shared, slot as usize));
            for (rank, &slot) in (first..).zip(&found[..batch.len()]) {
                shared[slot as usize].set(rank as u64);
            }
        }
        Ok(())
    })?;
    drop(slots);
    team.for_each(blocks.iter_mut(), |block, _| {
        for batch in block.low.as_flattened_mut().chunks_mut(BATCH) {
            batch.iter().for_each(|&slot| memory::prefetch(&ranks, slot as usize));
            batch.iter_mut().for_each(|end| *end = ranks[*end as usize]);
        }
        Ok(())
    })?;
    Ok(ids)
}

/// Ascending, without repeats.
fn sample(blocks: &[Ends], hasher: &IdHasher, team: &Team) -> Result<Vec<i64>> {
    let distinct = |mut ids: Vec<i64>| {
        ids.sort_unstable();
        ids.dedup();
        ids
    };
    let pieces = team.map(blocks.iter(), |block, _| {
        let mut own = Vec::new();
        let mut ids = [0; BATCH];
        for span in spans(2 * block.low.len(), BATCH) {
            for &id in block.ids_at(span, &mut ids) {
                if (hasher.hash(id) as usize).is_multiple_of(SAMPLING) {
                    own.try_push(id)?;
                }
            }
        }
        Ok(distinct(own))
    })?;
    team.concatenate(pieces).map(distinct)
}

/// A sample sort, straight into the result.
fn sorted(set: &IdSet, sample: &[i64], team: &Team) -> Result<Vec<i64>> {
    let mut splitters = [i64::MAX; PARTS];
    let chosen = sample.iter().step_by(sample.len() / PARTS + 1);
    splitters.iter_mut().zip(chosen).for_each(|(splitter, &id)| *splitter = id);
    // A fixed number of steps with no branch, so that the searches of several ids overlap.
    let part_of = |id: i64| {
        let mut part = 0;
        for bit in (0..PARTS.ilog2()).rev() {
            part |= usize::from(splitters[(part | 1 << bit) % PARTS] <= id) << bit;
        }
        part
    };
    let chunks = || spans(set.slots(), (set.slots() / PARTS).max(1 << 12));
    let mut places = team.map(chunks(), |chunk, _| {
        let mut counts = vec![0; PARTS];
        set.held_in(chunk)?.into_iter().for_each(|id| counts[part_of(id)] += 1);
        Ok(counts)
    })?;
    let mut sizes = vec![0; PARTS];
    for counts in &mut places {
        for (count, size) in counts.iter_mut().zip(&mut sizes) {
            *size += std::mem::replace(count, *size);
        }
    }
    let starts: Vec<_> = running_totals(sizes.iter().copied()).collect();
    let count = sizes.iter().sum();
    check_vertex_count(count)?;
    let mut ids = memory::zeroed::<i64>(count)?;
    let mut rest = &mut ids[..];
    let shared = AtomicU64::share(bytemuck::cast_slice_mut(rest));
    team.for_each(chunks().zip(places), |(chunk, mut next), _| {
        for id in set.held_in(chunk)? {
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
