//! Which points are one place: those that are equal, or those that are near.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::fast::FixedState;

use super::Point;
use super::sort::sorted;
use crate::graph::check_vertex_count;
use crate::memory::{self, Grow, Word};
use crate::runtime::{Spares, Worker, spans};
use crate::{Error, Result, Runtime};

/// Points whose table fits the cache.
const PILE: usize = 1 << 14;
const MOST_PILES: usize = 1024;

/// For each point, the position of the first that is equal to it.
pub fn first_equal(points: &[Point], runtime: &Runtime) -> Result<Vec<u32>> {
    check_vertex_count(points.len())?;
    let team = runtime.streaming_team(8 * points.len());
    let count = points.len().div_ceil(PILE).min(MOST_PILES);
    // To add zero makes a negative one positive.
    let key_of = |at: usize| points[at].map(|axis| (axis + 0.0).to_bits());
    let share = points.len().div_ceil(4 * team.size()).max(1);
    let dealt = team.map(spans(points.len(), share), |span, worker| {
        let mut piles = vec![Vec::new(); count];
        let hasher = FixedState::with_seed(1);
        for at in span {
            let pile = ((hasher.hash_one(key_of(at)) >> 32) * count as u64) >> 32;
            piles[pile as usize].try_push((key_of(at), at as u32))?;
            worker.tick(4)?;
        }
        Ok(piles)
    })?;
    let mut firsts = memory::zeroed::<u32>(points.len())?;
    let slots = AtomicU32::share(&mut firsts);
    let new_table = || Ok(HashMap::with_hasher(FixedState::default()));
    team.for_each_with(0..count, &Spares::default(), new_table, |pile, table, _| {
        let size = dealt.iter().map(|piles| piles[pile].len()).sum();
        table.clear();
        table.try_reserve(size).map_err(|_| memory::out_of_memory::<[u64; 4]>(size))?;
        for &(key, at) in dealt.iter().flat_map(|piles| &piles[pile]) {
            slots[at as usize].store(*table.entry(key).or_insert(at), Relaxed);
        }
        Ok(())
    })?;
    Ok(firsts)
}

/// A cube so small that all its points are near each other, and one of those.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Entry {
    cube: [i64; 3],
    point: u64,
}

/// For each point in space, the first of those that steps of at most `reach` lead to.
pub fn first_near(points: &[[f64; 3]], reach: f64, runtime: &Runtime) -> Result<Vec<u32>> {
    check_vertex_count(points.len())?;
    let team = runtime.streaming_team(32 * points.len());
    let side = reach / 1.75;
    let cube_of = |at: usize| points[at].map(|axis| (axis / side).floor() as i64);
    let entries =
        team.tabulate(points.len(), |at| Entry { cube: cube_of(at), point: at as u64 })?;
    if entries.iter().any(|entry| entry.cube.iter().any(|axis| axis.unsigned_abs() >> 52 != 0)) {
        return Err(Error::Invalid("tolerance is too small for these coordinates: pass 0".into()));
    }
    let entries = sorted(entries, |entry| entry.cube, &team)?;
    let mut parents = team.tabulate(points.len(), |at| at as u32)?;
    let groups = Groups { parents: AtomicU32::share(&mut parents), points, reach };
    team.for_each(spans(entries.len(), 1 << 12), |span, worker| {
        // A cube belongs to the turn in which it starts.
        let is_earlier =
            |entry: &Entry| span.start > 0 && entry.cube == entries[span.start - 1].cube;
        let mut start = span.start + entries[span.start..].partition_point(is_earlier);
        let mut rows = later_rows().map(|shift| (shift, start)).collect::<Vec<_>>();
        for own in cubes(&entries[start..]) {
            if start >= span.end {
                break;
            }
            start += own.len();
            own.iter().for_each(|entry| groups.unite(own[0].point, entry.point));
            let [x, y, z] = own[0].cube;
            for ([dx, dy], next) in &mut rows {
                let (first, last) = ([x + *dx, y + *dy, z - 2], [x + *dx, y + *dy, z + 2]);
                *next += leading(&entries[*next..], |entry| entry.cube < first);
                let row = &entries[*next..];
                for other in cubes(&row[..leading(row, |entry| entry.cube <= last)]) {
                    groups.unite_if_near(own, other, worker)?;
                }
            }
        }
        Ok(())
    })?;
    team.tabulate(points.len(), |at| groups.root(at as u64))
}

/// Half of the rows of cubes that may hold a near point. The others look this way.
fn later_rows() -> impl Iterator<Item = [i64; 2]> {
    (0..=2).flat_map(|x| (-2..=2).map(move |y| [x, y])).filter(|&shift| shift >= [0, 0])
}

/// How many entries pass the test, which only the first few do.
fn leading(entries: &[Entry], test: impl Fn(&Entry) -> bool) -> usize {
    let mut most = 1;
    while entries.get(most - 1).is_some_and(&test) {
        most *= 2;
    }
    entries[..entries.len().min(most - 1)].partition_point(test)
}

fn cubes(mut entries: &[Entry]) -> impl Iterator<Item = &[Entry]> {
    std::iter::from_fn(move || {
        let cube = entries.first()?.cube;
        entries.split_off(..leading(entries, |entry| entry.cube == cube))
    })
}

/// Disjoint sets, each under its first point.
struct Groups<'a> {
    parents: &'a [AtomicU32],
    points: &'a [[f64; 3]],
    reach: f64,
}

impl Groups<'_> {
    fn root(&self, point: u64) -> u32 {
        let mut point = point as u32;
        loop {
            let parent = self.parents[point as usize].load(Relaxed);
            if parent == point {
                return point;
            }
            self.parents[point as usize]
                .store(self.parents[parent as usize].load(Relaxed), Relaxed);
            point = parent;
        }
    }

    fn unite(&self, first: u64, second: u64) {
        loop {
            let one = self.root(first);
            let other = self.root(second);
            let (low, high) = (one.min(other), one.max(other));
            let parent = &self.parents[high as usize];
            if low == high || parent.compare_exchange(high, low, Relaxed, Relaxed).is_ok() {
                return;
            }
        }
    }

    fn unite_if_near(&self, own: &[Entry], other: &[Entry], worker: &Worker) -> Result<()> {
        for first in own {
            if self.root(first.point) == self.root(other[0].point) {
                break;
            }
            let from = self.points[first.point as usize];
            let is_near = |second: &&Entry| {
                let to = self.points[second.point as usize];
                (0..3).map(|axis| (from[axis] - to[axis]).powi(2)).sum::<f64>().sqrt() <= self.reach
            };
            if let Some(second) = other.iter().find(is_near) {
                self.unite(first.point, second.point);
            }
            worker.tick(other.len())?;
        }
        Ok(())
    }
}
