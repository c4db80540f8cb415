//! GRAIL's labels (Yildirim, Chaoji and Zaki).
//!
//! A depth-first search in random order gives each vertex an interval: from the least outer rank
//! that it reaches to its own. If one vertex reaches another, its interval contains the other's in
//! every labelling. Labellings come in pairs, of which the second takes all in the reverse order.

use std::sync::atomic::AtomicU32;

use crate::Result;
use crate::dag::depth_first::{EdgeOrder, search};
use crate::dag::levels::Levels;
use crate::dag::sweeps::Sweeper;
use crate::dag::{UNCACHED_VERTICES, cost_of_density};
use crate::graph::{Heads, Index};
use crate::memory::{self, Word};
use crate::random::{Random, Shuffle};
use crate::runtime::Team;

/// The inner and the outer rank.
pub(super) type Interval = [u32; 2];

pub(super) struct Labelling {
    pub inner: Vec<u32>,
    /// The least outer rank in each vertex's subtree, and its own. It reaches all between.
    pub subtree: Vec<Interval>,
}

impl Labelling {
    #[inline(always)]
    pub fn interval(&self, vertex: usize) -> Interval {
        [self.inner[vertex], self.subtree[vertex][1]]
    }
}

/// Goes round each row from a random edge.
struct Rotated<'a> {
    vertices: &'a [u32],
    random: Random,
    reversed: bool,
}

impl EdgeOrder for Rotated<'_> {
    #[inline(always)]
    fn of(&self, vertex: u32, degree: usize) -> impl Fn(usize) -> usize {
        let vertex = self.vertices.get(vertex as usize).copied().unwrap_or(vertex);
        let first = self.random.fork(vertex.into()).below(degree);
        let reversed = self.reversed;
        move |step| {
            let at = first + if reversed { degree - 1 - step } else { step };
            at.min(at.wrapping_sub(degree))
        }
    }
}

/// A DAG to label. The labels do not depend on how it was renumbered.
pub(super) struct Dag<'a, I> {
    pub rows: Heads<'a, I>,
    pub levels: &'a Levels,
    /// Ascending by their first numbers.
    pub roots: &'a [u32],
    /// The number that each vertex had at first; empty if it still has it.
    pub vertices: &'a [u32],
}

impl<I: Index> Dag<'_, I> {
    /// All threads sweep for one labelling after another, or else each searches for its own.
    pub fn label(&self, count: usize, seed: u64, team: &Team) -> Result<Vec<Labelling>> {
        let pays = sweeps_pay(self.rows.num_vertices(), self.rows.heads.len(), count, team.size());
        let sweeps = pays && self.levels.are_wide();
        self.label_by(sweeps, count, seed, team).map_err(|error| match error {
            // There was none a moment ago.
            crate::Error::Cycle(_) => crate::Error::GraphChanged,
            other => other,
        })
    }

    fn label_by(
        &self,
        sweeps: bool,
        count: usize,
        seed: u64,
        team: &Team,
    ) -> Result<Vec<Labelling>> {
        let Self { rows, levels, roots, vertices } = *self;
        let orders = (0..count).map(|number| {
            let random = Random::new(seed).fork(number as u64 / 2);
            let reversed = number % 2 == 1;
            let shuffle = Shuffle::new(roots.len(), random.fork(0));
            let root_at = move |at: usize| {
                roots[shuffle.get(if reversed { roots.len() - 1 - at } else { at } as u32) as usize]
            };
            (root_at, Rotated { vertices, random: random.fork(1), reversed })
        });
        if sweeps {
            let mut sweeper = Sweeper::new(rows, levels)?;
            return orders
                .map(|(root_at, order)| {
                    let roots = team.tabulate(roots.len(), root_at)?;
                    let subtree = sweeper.subtree_ranks(&roots, &order, team)?;
                    let mut inner = team.tabulate(subtree.len(), |vertex| subtree[vertex][0])?;
                    levels.gather_up(rows, AtomicU32::share(&mut inner), team, u64::min)?;
                    Ok(Labelling { inner, subtree })
                })
                .collect();
        }
        team.map(orders, |(root_at, order), worker| {
            let mut subtree = memory::zeroed(rows.num_vertices())?;
            let inner = search(rows, (0..roots.len()).map(root_at), &order, worker, |left| {
                subtree[left.vertex as usize] =
                    [left.postorder + 2 - left.subtree_size, left.postorder + 1];
                Ok(())
            })?;
            Ok(Labelling { inner, subtree })
        })
    }
}

/// Sweeps do more work than searches, unless the graph is sparse and too large for the cache.
fn sweeps_pay(vertices: usize, edges: usize, labellings: usize, threads: usize) -> bool {
    let density = cost_of_density(vertices, edges);
    threads > (2 + density) * labellings || (density == 0 && vertices >= UNCACHED_VERTICES)
}

#[inline(always)]
pub(super) fn contain(outside: &[Interval], inside: &[Interval]) -> bool {
    outside.iter().zip(inside).fold(true, |all, (a, b)| all & (a[0] <= b[0]) & (b[1] <= a[1]))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::with_heads;
    use crate::{Indices, OwnedGraph, Runtime, Threads, Weights};

    #[test]
    fn a_dense_graph_is_swept_only_by_many_threads() {
        assert!(sweeps_pay(1_000_000, 5_000_000, 2, 2));
        assert!(!sweeps_pay(1_000_000, 100_000_000, 5, 16));
        assert!(sweeps_pay(1_000_000, 20_000_000, 5, 64));
    }

    #[test]
    fn sweeps_and_searches_give_the_same_labels() {
        for seed in 0..24 {
            // Layers of `width`, so that the numbering is by level.
            let (width, layers) = [(1, 300), (40, 60), (300, 6)][seed as usize % 3];
            let mut random = Random::new(seed);
            let tails: Vec<i32> =
                (0..4 * width * layers).map(|_| random.below(width * layers) as i32).collect();
            let mut head_of = |&tail: &i32| {
                ((tail as usize / width + 1) * width + random.below(2 * width)) as i32
            };
            let heads: Vec<i32> = tails.iter().map(&mut head_of).collect();
            let count = width * (layers + 2);
            let roots: Vec<u32> =
                (0..count as u32).filter(|&root| !heads.contains(&(root as i32))).collect();
            let starts: Vec<i32> = (0..=count as i32).step_by(width).collect();
            let runtime = Runtime::new(Threads::Exactly(1 + seed as usize % 5));
            let (tails, heads) = (Indices::I32(&tails), Indices::I32(&heads));
            let owned =
                OwnedGraph::from_edges(tails, heads, Weights::Unit, count, true, &runtime).unwrap();
            let graph = owned.view(&runtime).unwrap();
            let team = runtime.team(1).unwrap();
            with_heads!(graph, |rows| {
                let levels = Levels::numbered(rows, &starts, &team).unwrap();
                let dag = Dag { rows, levels: &levels, roots: &roots, vertices: &[] };
                let [swept, searched] =
                    [true, false].map(|sweeps| dag.label_by(sweeps, 3, seed, &team).unwrap());
                for (swept, searched) in swept.iter().zip(&searched) {
                    assert!(
                        swept.inner == searched.inner && swept.subtree == searched.subtree,
                        "seed {seed}"
                    );
                }
            });
        }
    }
}
