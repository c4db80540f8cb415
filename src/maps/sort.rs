//! A parallel sort: the items are dealt into piles by a sample of their keys, and each is sorted.

use bytemuck::Pod;

use crate::Result;
use crate::memory::{self, Grow};
use crate::random::Random;
use crate::runtime::Team;

/// Items in a pile, on average.
const PILE: usize = 1 << 15;
const SAMPLES_PER_PILE: usize = 16;
const MOST_PILES: usize = 4096;

/// The order of items with equal keys is arbitrary.
pub(super) fn sorted<T: Pod + Send + Sync, K: Ord + Copy + Sync>(
    items: Vec<T>,
    key: impl Fn(&T) -> K + Sync,
    team: &Team,
) -> Result<Vec<T>> {
    let count = items.len().div_ceil(PILE).min(MOST_PILES);
    let mut random = Random::new(0);
    let mut sample: Vec<K> =
        (0..count * SAMPLES_PER_PILE).map(|_| key(&items[random.below(items.len())])).collect();
    sample.sort_unstable();
    let bounds: Vec<K> = sample.into_iter().step_by(SAMPLES_PER_PILE).skip(1).collect();
    let share = items.len().div_ceil(4 * team.size()).max(1);
    let dealt = team.map(items.chunks(share), |items, worker| {
        let mut piles = vec![Vec::new(); count];
        for item in items {
            let own = key(item);
            piles[bounds.partition_point(|&bound| bound <= own)].try_push(*item)?;
            worker.tick(8)?;
        }
        Ok(piles)
    })?;
    drop(items);
    let piles = team.map(0..count, |at, _| {
        let mut pile = memory::with_capacity(dealt.iter().map(|piles| piles[at].len()).sum())?;
        dealt.iter().for_each(|piles| pile.extend_from_slice(&piles[at]));
        pile.sort_unstable_by_key(&key);
        Ok(pile)
    })?;
    drop(dealt);
    team.concatenate(piles)
}
