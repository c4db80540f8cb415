//! Numbers integer ids that are small enough for a bitmap.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::ends::{Ends, Ids};
use crate::Result;
use crate::graph::check_vertex_count;
use crate::memory::{self, Word};
use crate::runtime::Team;

/// No id is above `bound`.
pub(super) fn number_dense(blocks: &mut [Ends], bound: usize, team: &Team) -> Result<Ids> {
    let mut bitmap = memory::zeroed::<u64>(bound / 64 + 1)?;
    let words = AtomicU64::share(&mut bitmap);
    team.for_each(blocks.iter(), |block, _| mark(block.low.as_flattened(), words))?;
    let last = bitmap.iter().rposition(|&word| word != 0);
    let largest = last.map_or(0, |at| 64 * at + bitmap[at].ilog2() as usize);
    bitmap.truncate(largest / 64 + 1);
    let mut count = 0;
    let before = memory::collect(bitmap.iter().map(|word| {
        count += word.count_ones() as usize;
        (count - word.count_ones() as usize) as u32
    }))?;
    check_vertex_count(count)?;
    let first = bitmap
        .iter()
        .position(|&word| word != 0)
        .map_or(0, |at| 64 * at + bitmap[at].trailing_zeros() as usize);
    let consecutive = count == 0 || first + count == largest + 1;
    team.for_each(blocks.iter_mut().filter(|_| !consecutive || first > 0), |block, _| {
        let ids = block.low.as_flattened_mut();
        match consecutive {
            true => ids.iter_mut().for_each(|id| *id -= first as u32),
            false => rank(ids, &bitmap, &before),
        }
        Ok(())
    })?;
    if consecutive {
        return Ok(Ids::Range(first as i64, count));
    }
    let pieces = team.map(bitmap.chunks(1 << 10).enumerate(), |(piece, words), _| {
        let mut ids =
            memory::with_capacity(words.iter().map(|word| word.count_ones() as usize).sum())?;
        for (at, mut word) in (piece << 10..).zip(words.iter().copied()) {
            while word != 0 {
                ids.push(64 * at as i64 + i64::from(word.trailing_zeros()));
                word &= word - 1;
            }
        }
        Ok(ids)
    })?;
    team.concatenate(pieces).map(Ids::Integers)
}

/// Replaces each id by the number of bits below its own. `before` counts them up to each word.
fn rank(ids: &mut [u32], bitmap: &[u64], before: &[u32]) {
    #[inline(always)]
    fn portable(ids: &mut [u32], bitmap: &[u64], before: &[u32]) {
        for id in ids {
            let at = *id as usize / 64;
            *id = before[at] + (bitmap[at] & ((1 << (*id % 64)) - 1)).count_ones();
        }
    }

    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "popcnt")]
        fn with_popcnt(ids: &mut [u32], bitmap: &[u64], before: &[u32]) {
            portable(ids, bitmap, before);
        }
        // SAFETY: the processor has the instruction.
        return unsafe { with_popcnt(ids, bitmap, before) };
    }
    portable(ids, bitmap, before);
}

fn mark(ids: &[u32], words: &[AtomicU64]) -> Result<()> {
    let set = |word: &AtomicU64, bits: u64| {
        if word.get() & bits != bits {
            word.fetch_or(bits, Relaxed);
        }
    };
    // Ids that lie near the block's middle one are marked in private, with no atomic instruction.
    let reach = ids.len().next_multiple_of(64);
    let middle = ids.get(ids.len() / 2).map_or(0, |&id| id as usize);
    let first = middle.saturating_sub(reach / 2) / 64 * 64;
    let is_near = |id: &u32| (*id as usize).wrapping_sub(first) < reach;
    // Unless most are, the test would not predict.
    let are_near = ids.iter().step_by(ids.len() / 64 + 1).filter(|id| is_near(id)).count() > 56;
    let mut near = memory::zeroed::<u8>(if are_near { reach } else { 0 })?;
    for &id in ids {
        match near.get_mut((id as usize).wrapping_sub(first)) {
            Some(mark) => *mark = 1,
            None => set(&words[id as usize / 64], 1 << (id % 64)),
        }
    }
    for (word, marks) in words[first / 64..].iter().zip(near.as_chunks::<8>().0.chunks(8)) {
        // The product has the low bits of eight bytes in its top byte.
        let packed = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        set(word, marks.iter().rev().fold(0, |bits, &eight| bits << 8 | packed(eight)));
    }
    Ok(())
}
