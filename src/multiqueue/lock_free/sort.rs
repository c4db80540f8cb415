//! Sorts a batch by priority. Comparisons mispredict, so items are first dealt into bins.

use crate::multiqueue::Item;

/// Below this, counting costs more than it saves.
const FEW: usize = 24;
const BINS: usize = 1024;
/// Insertion may move items this many places on average before a general sort takes over.
const MOVES: usize = 4;

/// `sorted` is as long as `items`, of which there are fewer than 2^16.
pub(super) fn sort_into(items: &[Item], sorted: &mut [Item]) {
    if items.len() < FEW {
        sorted.copy_from_slice(items);
    } else {
        deal(items, sorted);
    }
    if !insertion_sort(sorted, MOVES * items.len() + FEW * FEW) {
        sorted.sort_unstable_by_key(|item| item.priority);
    }
}

fn deal(items: &[Item], dealt: &mut [Item]) {
    let (mut least, mut most) = (u64::MAX, 0);
    for item in items {
        (least, most) = (least.min(item.priority), most.max(item.priority));
    }
    let bins = (4 * items.len()).next_power_of_two().min(BINS);
    let shift = (u64::BITS - (most - least).leading_zeros()).saturating_sub(bins.ilog2());
    let bin = |item: &Item| ((item.priority - least) >> shift) as usize % BINS;
    let mut next = [0u16; BINS];
    let mut total = 0;
    items.iter().for_each(|item| next[bin(item)] += 1);
    for slot in &mut next[..=((most - least) >> shift) as usize] {
        total += std::mem::replace(slot, total);
    }
    for item in items {
        let slot = &mut next[bin(item)];
        dealt[usize::from(*slot)] = *item;
        *slot += 1;
    }
}

/// Gives up, with false, after `moves` moves.
fn insertion_sort(items: &mut [Item], mut moves: usize) -> bool {
    for next in 1..items.len() {
        let item = items[next];
        let mut hole = next;
        while hole > 0 && items[hole - 1].priority > item.priority {
            items[hole] = items[hole - 1];
            hole -= 1;
        }
        items[hole] = item;
        let Some(left) = moves.checked_sub(next - hole) else { return false };
        moves = left;
    }
    true
}
