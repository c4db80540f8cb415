//! Sorts a batch by priority. Comparisons mispredict, so the items are first dealt into bins, by
//! two digits that leave few of them out of order.

use crate::multiqueue::Item;

/// Below this, counting costs more than it saves.
const FEW: usize = 12;
const MOST_BINS: usize = 256;
/// Insertion may move items this many places on average before a general sort takes over.
const MOVES: usize = 4;

/// `spare` is as long as `items`, of which there are fewer than 2^16.
pub(super) fn sort(items: &mut [Item], spare: &mut [Item]) {
    if items.len() >= FEW {
        deal(items, spare);
    }
    if !insertion_sort(items, MOVES * items.len() + FEW * FEW) {
        items.sort_unstable_by_key(|item| item.priority);
    }
}

fn deal(items: &mut [Item], spare: &mut [Item]) {
    let mut least = u64::MAX;
    let mut most = 0;
    for item in &*items {
        least = least.min(item.priority);
        most = most.max(item.priority);
    }
    let digit_bits = (items.len().ilog2() / 2 + 3).min(MOST_BINS.ilog2());
    let bins = 1 << digit_bits;
    let shift = (u64::BITS - (most - least).leading_zeros()).saturating_sub(2 * digit_bits);
    let digits = |item: &Item| {
        let both = ((item.priority - least) >> shift) as usize;
        [both & (bins - 1), both >> digit_bits].map(|digit| digit % MOST_BINS)
    };
    let mut next = [[0u16; 2]; MOST_BINS];
    for [low, high] in items.iter().map(digits) {
        next[low][0] += 1;
        next[high][1] += 1;
    }
    let mut totals = [0; 2];
    for slots in &mut next[..bins] {
        let counts = std::mem::replace(slots, totals);
        totals = [totals[0] + counts[0], totals[1] + counts[1]];
    }
    let mut pass = |from: &[Item], to: &mut [Item], digit: usize| {
        for item in from {
            let slot = &mut next[digits(item)[digit]][digit];
            to[usize::from(*slot)] = *item;
            *slot += 1;
        }
    };
    pass(items, spare, 0);
    pass(spare, items, 1);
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
