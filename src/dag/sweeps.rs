//! The labels of a depth-first search from four breadth-first passes, after Naumov, Vrielink and
//! Garland:
//!
//! 1. downward, each vertex keeps the parent on its lexicographically first path, which is the
//!    search's tree;
//! 2. upward, subtree sizes, and how far into its parent's subtree each vertex starts;
//! 3. downward, preorder and postorder;
//! 4. upward over the whole DAG, inner ranks.
//!
//! The paper stores whole paths. Here they are compared within the tree so far, in linear memory.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use super::labels::{DfsLabels, NO_PARENT, columns};
use super::levels::{Arrivals, Levels};
use super::path_order::{Code, DeepTree, Edge};
use crate::Result;
use crate::graph::{Heads, Index, vertex_entry};
use crate::memory::{self, Grow, Word, prefetch, prefetch_for_write};
use crate::runtime::{Team, Worker, running_totals};

const LOCKED: u32 = 1 << 31;

/// All that the passes need of a vertex, in a quarter of a cache line.
#[repr(C, align(16))]
struct Cell {
    /// In pass 1, the edges still to come and the `LOCKED` bit. Then the subtree size.
    count: AtomicU32,
    parent: AtomicU32,
    /// In pass 1, the complement of the best code so far, so that zero is the worst. In pass 2, the
    /// preorder less the parent's. From pass 3, the depth and the preorder.
    word: AtomicU64,
}

// SAFETY: atomic integers of all zero bits are zero.
unsafe impl bytemuck::Zeroable for Cell {}

/// Gives `None` where [`Levels::find`] does.
pub(super) fn label<I: Index>(
    rows: Heads<I>,
    only_if_wide: bool,
    team: &Team,
) -> Result<Option<DfsLabels>> {
    let vertices = rows.num_vertices();
    let (cells, mut storage) = (memory::zeroed::<Cell>(vertices)?, DeepTree::storage(vertices)?);
    let parents = Parents { cells: &cells, deep: DeepTree::new(&mut storage) };
    let Some(levels) = Levels::find(rows, &parents, only_if_wide, team)? else { return Ok(None) };
    drop(storage);
    sum_sizes(rows, &cells, &levels, team)?;
    number(&cells, &levels, team)?;
    let [parent, preorder, postorder, subtree_size, inner] = columns(vertices, team, |vertex| {
        let Cell { count, parent, word } = &cells[vertex];
        let (size, depth, preorder) =
            (count.load(Relaxed), (word.get() >> 32) as u32, word.get() as u32);
        let outer = preorder.wrapping_add(size).wrapping_sub(depth);
        [parent.load(Relaxed), preorder, outer.wrapping_sub(1), size, outer]
    })?;
    drop(cells);
    let mut labels = DfsLabels { parent, preorder, postorder, subtree_size, inner };
    let inner = AtomicU32::share(bytemuck::cast_slice_mut(&mut labels.inner));
    levels.gather_up(rows, inner, team, u64::min)?;
    Ok(Some(labels))
}

struct Parents<'a> {
    cells: &'a [Cell],
    deep: DeepTree<'a>,
}

impl<I: Index> Arrivals<I> for Parents<'_> {
    #[inline(always)]
    fn prefetch(&self, vertex: usize) {
        if let Some(cell) = self.cells.get(vertex) {
            prefetch_for_write(cell);
        }
    }

    #[inline(always)]
    fn expect(&self, heads: &[I], alone: bool) -> Result<()> {
        heads.iter().try_for_each(|head| {
            vertex_entry(self.cells, head.index()).map(|cell| cell.count.add(1, alone))
        })
    }

    #[inline(always)]
    fn start(&self, vertex: usize) -> bool {
        let cell = &self.cells[vertex];
        let is_root = cell.count.get() == 0;
        if is_root {
            cell.parent.store(NO_PARENT, Relaxed);
            // With a choice to spare, no code is the worst possible.
            cell.word.set(!Code::EMPTY.choices(self.cells.len() + 1)(vertex).0);
        }
        is_root
    }

    #[inline(always)]
    fn depart(
        &self,
        tail: u32,
        heads: &[I],
        alone: bool,
        ready: &mut Vec<u32>,
        worker: &Worker,
    ) -> Result<()> {
        let own = Code(!self.cells[tail as usize].word.get());
        if own.is_full() {
            self.deep.attach(tail);
        }
        let code_of = own.choices(heads.len());
        for (position, head) in heads.iter().enumerate() {
            let (head, code) = (head.index(), code_of(position));
            let cell = vertex_entry(self.cells, head)?;
            let count = if alone { cell.count.load(Relaxed) } else { lock(&cell.count, worker)? };
            if count == 0 {
                return Err(crate::Error::GraphChanged);
            }
            let best = Code(!cell.word.get());
            let mut wins = code < best;
            if code.is_full() && code <= best {
                let edge = Edge { tail, position: position as u32 };
                wins = wins || self.deep.precedes(edge, self.deep.edge_into(head as u32));
                if wins {
                    self.deep.propose(head as u32, edge);
                }
            }
            cell.word.set(!code.min(best).0);
            let parent = std::hint::select_unpredictable(wins, tail, cell.parent.load(Relaxed));
            cell.parent.store(parent, Relaxed);
            cell.count.store(count - 1, Release);
            if count == 1 {
                ready.try_push(head as u32)?;
            }
        }
        Ok(())
    }
}

/// Gives the count. Storing a new one lets go.
#[inline(always)]
fn lock(count: &AtomicU32, worker: &Worker) -> Result<u32> {
    let mut wait = worker.wait();
    loop {
        let free = count.load(Relaxed) & !LOCKED;
        if count.compare_exchange(free, free | LOCKED, Acquire, Relaxed).is_ok() {
            return Ok(free);
        }
        wait.snooze()?;
    }
}

fn sum_sizes<I: Index>(rows: Heads<I>, cells: &[Cell], levels: &Levels, team: &Team) -> Result<()> {
    levels.up(
        rows,
        team,
        |vertex| prefetch(cells, vertex),
        |vertex, heads| {
            let mut size = 1;
            for head in heads {
                let child = vertex_entry(cells, head.index())?;
                // Of parallel edges to a child, the first places it.
                if child.parent.load(Relaxed) == vertex && child.word.get() == 0 {
                    child.word.set(size);
                    size += child.count.get();
                }
            }
            cells[vertex as usize].count.set(size);
            cells[vertex as usize].word.set(0);
            Ok(())
        },
    )
}

fn number(cells: &[Cell], levels: &Levels, team: &Team) -> Result<()> {
    let size = |root: &u32| cells[*root as usize].count.get() as usize;
    let groups = || levels.roots().chunks(1 << 12);
    let totals = team.map(groups(), |roots, _| Ok(roots.iter().map(size).sum::<usize>()))?;
    let starts = running_totals(totals.into_iter());
    team.for_each(groups().zip(starts), |(roots, mut preorder), _| {
        for root in roots {
            cells[*root as usize].word.set(preorder as u64);
            preorder += size(root);
        }
        Ok(())
    })?;
    levels.down(team, |vertices, worker| {
        for batch in vertices.chunks(64) {
            let cell = |vertex: &u32| &cells[*vertex as usize];
            batch.iter().map(cell).for_each(prefetch_for_write);
            batch.iter().for_each(|vertex| prefetch(cells, cell(vertex).parent.get() as usize));
            for cell in batch.iter().map(cell) {
                if let Some(parent) = cells.get(cell.parent.get() as usize) {
                    cell.word
                        .set(parent.word.get().wrapping_add(cell.word.get()).wrapping_add(1 << 32));
                }
            }
            worker.tick(4 * batch.len())?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use crate::dag::{Method, dfs_labels};
    use crate::random::Random;
    use crate::{Indices, OwnedGraph, Runtime, Threads, Weights};

    /// Test builds share even tiny levels among threads, so deep comparisons meet locks here.
    #[test]
    fn sweeps_equal_the_sequential_search() {
        for seed in 0..48 {
            let mut random = Random::new(seed);
            let (vertices, reach) = (1 + random.below(3000), [2, 30, 200, 3000][seed as usize % 4]);
            let tails: Vec<_> = (0..6 * vertices).map(|_| random.below(vertices) as i32).collect();
            let heads: Vec<_> =
                tails.iter().map(|tail| tail + 1 + random.below(reach) as i32).collect();
            let runtime = Runtime::new(Threads::Exactly(1 + seed as usize % 7));
            let (tails, heads) = (Indices::I32(&tails), Indices::I32(&heads));
            let owned = OwnedGraph::from_edges(
                tails,
                heads,
                Weights::Unit,
                vertices + reach,
                true,
                &runtime,
            )
            .unwrap();
            let labels =
                |method| dfs_labels(&owned.view(&runtime).unwrap(), method, &runtime).unwrap();
            assert!(labels(Method::Sweeps) == labels(Method::Sequential), "seed {seed}");
        }
    }
}
