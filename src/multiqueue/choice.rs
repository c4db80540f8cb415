//! Which sub-queue to push to or pop from: the same rule for every kind.

use crossbeam_utils::CachePadded;

use super::Item;
use crate::Result;
use crate::random::Random;
use crate::sync::Backoff;

/// An exact priority queue whose operations may give up when they meet another thread.
pub(super) trait SubQueue<Context> {
    fn len(&self, context: &Context) -> usize;

    /// The least priority, read without a lock.
    fn top(&self, context: &Context) -> Option<u64>;

    /// Adds all of `items` and gives the new length, or adds none.
    fn try_push(&self, items: &mut [Item], context: &Context) -> Result<Option<usize>>;

    /// Moves the least items to `quota` and gives their number: zero if another thread is in the
    /// way, or if the top is no longer `top`.
    fn try_pop(&self, top: u64, quota: &mut Quota, context: &Context) -> Result<usize>;
}

/// Room for popped items.
pub(super) struct Quota<'a>(pub &'a mut [Item]);

impl Quota<'_> {
    /// The slots to fill from a sub-queue of `len` items.
    pub fn share_of(&mut self, len: usize) -> &mut [Item] {
        let count = self.0.len().min(len.div_ceil(2));
        &mut self.0[..count]
    }
}

/// Gives the new length of the sub-queue that took the items.
pub(super) fn push<C>(
    all: &[CachePadded<impl SubQueue<C>>],
    context: &C,
    random: &mut Random,
    items: &mut [Item],
) -> Result<usize> {
    let backoff = Backoff::new();
    loop {
        if let Some(len) = all[random.below(all.len())].try_push(items, context)? {
            return Ok(len);
        }
        backoff.snooze();
    }
}

/// The least item of all, if no other thread is at work.
pub(super) fn pop_least<C>(
    all: &[CachePadded<impl SubQueue<C>>],
    context: &C,
) -> Result<Option<Item>> {
    let mut one = [Item::default()];
    let tops = all.iter().filter_map(|queue| Some((queue.top(context)?, queue)));
    let Some((top, queue)) = tops.min_by_key(|&(top, _)| top) else { return Ok(None) };
    Ok((queue.try_pop(top, &mut Quota(&mut one), context)? == 1).then_some(one[0]))
}

pub(super) fn pop<C>(
    all: &[CachePadded<impl SubQueue<C>>],
    context: &C,
    random: &mut Random,
    quota: &mut Quota,
) -> Result<usize> {
    let backoff = Backoff::new();
    let offer = |at: usize| all[at].top(context).map(|top| (top, at));
    while !quota.0.is_empty() {
        let drawn = [random.below(all.len()), random.below(all.len())];
        let better = drawn.into_iter().filter_map(offer).min_by_key(|&(top, _)| top);
        let best_of_all = || (0..all.len()).filter_map(offer).min();
        let Some((top, at)) = better.or_else(best_of_all) else { break };
        match all[at].try_pop(top, quota, context)? {
            0 => backoff.snooze(),
            count => return Ok(count),
        }
    }
    Ok(0)
}
