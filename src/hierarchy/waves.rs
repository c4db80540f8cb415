//! Shares out a pass up or down the tree.
//!
//! Ranks are in postorder, so a subtree is a range of them. A task is some consecutive ranks. No
//! task of a wave is above another, so each can have all of its subtree's memory to itself.

use std::ops::Range;

use crate::memory::{self, Grow};
use crate::{Error, Result};

/// The tree is cut into about this many small subtrees, whatever the number of threads.
const SUBTREES: usize = 512;
const LEAST_SUBTREE: usize = if cfg!(test) { 4 } else { 256 };

#[derive(Clone)]
pub(crate) struct Task {
    pub ranks: Range<usize>,
    /// Those, and all that are below them.
    pub subtree: Range<usize>,
}

/// From the leaves up. The tasks of a wave ascend.
pub(crate) struct Waves(pub Vec<Vec<Task>>);

impl Waves {
    /// `first_below` gives the lowest rank of a vertex's subtree.
    pub fn new(count: usize, first_below: impl Fn(usize) -> usize) -> Result<Self> {
        let most = (count / SUBTREES).max(LEAST_SUBTREE);
        // From the top, stepping over each small subtree.
        let mut tasks = Vec::<(Task, bool)>::new();
        let mut end = count;
        // Where each large subtree that is still open starts. No task may reach across that.
        let mut floors = Vec::new();
        while let Some(rank) = end.checked_sub(1) {
            let open = floors.len();
            floors.truncate(floors.partition_point(|&floor| floor < end));
            let is_sibling = floors.len() == open;
            let subtree = first_below(rank)..end;
            let is_small = subtree.len() <= most;
            let ranks = if is_small { subtree.clone() } else { rank..end };
            end = ranks.start;
            if !is_small {
                floors.try_push(subtree.start)?;
            }
            match tasks.last_mut() {
                Some((last, true)) if is_small && is_sibling && last.ranks.len() < most => {
                    (last.ranks.start, last.subtree.start) = (end, end);
                }
                _ => tasks.try_push((Task { ranks, subtree }, is_small))?,
            }
        }
        Self::of_tasks(tasks.into_iter().rev())
    }

    /// A vertex above the small subtrees joins the task of its last child, if that is the latest.
    fn of_tasks(ascending: impl Iterator<Item = (Task, bool)>) -> Result<Self> {
        let mut waves = vec![Vec::new()];
        // The end and the wave of each task that has nothing above it yet.
        let mut tops: Vec<(usize, usize)> = Vec::new();
        for (task, is_small) in ascending {
            let mut wave = 0;
            if !is_small {
                let below =
                    tops.split_off(tops.partition_point(|&(end, _)| end <= task.subtree.start));
                let ((_, last), others) = below.split_last().ok_or_else(Error::changed)?;
                let after_others = others.iter().map(|&(_, wave)| wave + 1).max().unwrap_or(0);
                wave = after_others.max(*last).max(1);
                if wave == *last {
                    let joined: &mut Task = waves[wave].last_mut().ok_or_else(Error::changed)?;
                    (joined.ranks.end, joined.subtree) = (task.ranks.end, task.subtree);
                    tops.try_push((task.ranks.end, wave))?;
                    continue;
                }
            }
            tops.try_push((task.ranks.end, wave))?;
            waves.resize_with(waves.len().max(wave + 1), Vec::new);
            waves[wave].try_push(task)?;
        }
        Ok(Self(waves))
    }
}

/// A part of an array, indexed as the whole is.
pub(crate) struct Window<'a, T> {
    first: usize,
    items: &'a mut [T],
}

impl<T> Window<'_, T> {
    #[inline(always)]
    pub fn get_mut(&mut self, at: usize) -> Option<&mut T> {
        self.items.get_mut(at.wrapping_sub(self.first))
    }
}

impl<T> std::ops::Index<usize> for Window<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, at: usize) -> &T {
        &self.items[at - self.first]
    }
}

impl<T> std::ops::IndexMut<usize> for Window<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut self.items[at - self.first]
    }
}

impl<T> std::ops::Index<Range<usize>> for Window<'_, T> {
    type Output = [T];

    #[inline(always)]
    fn index(&self, span: Range<usize>) -> &[T] {
        &self.items[span.start - self.first..span.end - self.first]
    }
}

impl<T> std::ops::IndexMut<Range<usize>> for Window<'_, T> {
    #[inline(always)]
    fn index_mut(&mut self, span: Range<usize>) -> &mut [T] {
        &mut self.items[span.start - self.first..span.end - self.first]
    }
}

/// Each task's window on `items`, where those of a rank begin at `start(rank)`.
pub(crate) fn windows<'a, T>(
    wave: &[Task],
    mut items: &'a mut [T],
    start: impl Fn(usize) -> usize,
) -> Result<Vec<Window<'a, T>>> {
    let mut windows = memory::with_capacity(wave.len())?;
    let mut passed = 0;
    for task in wave {
        let first = start(task.subtree.start);
        let end = start(task.subtree.end);
        let gap = first.checked_sub(passed).and_then(|gap| items.split_off_mut(..gap));
        let own = gap.and_then(|_| items.split_off_mut(..end.checked_sub(first)?));
        windows.push(Window { first, items: own.ok_or_else(Error::changed)? });
        passed = end;
    }
    Ok(windows)
}
