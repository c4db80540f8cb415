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

use std::hint::select_unpredictable;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

use super::depth_first::{EdgeOrder, Stored};
use super::labels::{DfsLabels, NO_PARENT, columns};
use super::levels::{Counted, Flow, Levels};
use super::path_order::{Code, DeepTree, Edge};
use super::visit::{AHEAD, fetch_ahead};
use crate::Result;
use crate::graph::{Heads, Index, vertex_entry};
use crate::memory::{self, Word, prefetch};
use crate::runtime::{Team, running_totals};

/// Roots in one thread's turn.
const ROOTS_TURN: usize = 1 << 10;

/// The most long codes that are worth sorting again and again.
const MOST_SHORTENED: usize = 256;

/// All that the passes need of a vertex, in a quarter of a cache line.
#[repr(C, align(16))]
struct Cell {
    /// In pass 1, the edges still to come. Then the size of the subtree below it.
    count: AtomicU32,
    parent: AtomicU32,
    /// In pass 1, the complement of the best code so far, so that zero is the worst. In pass 2, the
    /// preorder less the parent's. From pass 3, the depth and the preorder.
    word: AtomicU64,
}

// SAFETY: atomic integers of all zero bits are zero.
unsafe impl bytemuck::Zeroable for Cell {}

impl Cell {
    fn subtree_size(&self) -> u32 {
        self.count.load(Relaxed).wrapping_add(1)
    }

    /// After pass 3.
    fn outer(&self) -> u32 {
        let depth = (self.word.get() >> 32) as u32;
        let preorder = self.word.get() as u32;
        preorder.wrapping_add(self.subtree_size()).wrapping_sub(depth)
    }
}

/// Gives `None` where [`Levels::find`] does.
pub(super) fn label<I: Index>(
    rows: Heads<I>,
    only_if_wide: bool,
    team: &Team,
) -> Result<Option<DfsLabels>> {
    let vertices = rows.num_vertices();
    let cells = memory::zeroed::<Cell>(vertices)?;
    let mut storage = DeepTree::storage(vertices)?;
    let parents = Parents::new(&cells, &mut storage, &Stored);
    let Some(levels) = Levels::find(rows, &parents, only_if_wide, team)? else { return Ok(None) };
    drop(storage);
    sum_sizes(rows, &Stored, &cells, &levels, team)?;
    number(&cells, levels.roots(), &levels, team)?;
    let [parent, preorder, postorder, subtree_size, inner] = columns(vertices, team, |vertex| {
        let cell = &cells[vertex];
        let parent = cell.parent.load(Relaxed);
        let preorder = cell.word.get() as u32;
        [parent, preorder, cell.outer().wrapping_sub(1), cell.subtree_size(), cell.outer()]
    })?;
    drop(cells);
    let mut labels = DfsLabels { parent, preorder, postorder, subtree_size, inner };
    let inner = AtomicU32::share(bytemuck::cast_slice_mut(&mut labels.inner));
    levels.gather_up(rows, inner, team, u64::min)?;
    Ok(Some(labels))
}

/// Sweeps one DAG in several orders, in the same memory.
pub(crate) struct Sweeper<'a, I> {
    rows: Heads<'a, I>,
    levels: &'a Levels,
    /// Both are zero between sweeps, but for the parents.
    cells: Vec<Cell>,
    storage: Vec<u32>,
}

impl<'a, I: Index> Sweeper<'a, I> {
    pub fn new(rows: Heads<'a, I>, levels: &'a Levels) -> Result<Self> {
        let vertices = rows.num_vertices();
        Ok(Self {
            rows,
            levels,
            cells: memory::zeroed(vertices)?,
            storage: DeepTree::storage(vertices)?,
        })
    }

    /// The least outer rank in each vertex's subtree, and its own, in a search that starts from all
    /// of the `roots` in turn and takes edges in `order`.
    pub fn subtree_ranks(
        &mut self,
        roots: &[u32],
        order: &impl EdgeOrder,
        team: &Team,
    ) -> Result<Vec<[u32; 2]>> {
        let Self { rows, levels, cells, storage } = self;
        let parents = Parents::new(cells, storage, order);
        team.for_each(roots.chunks(ROOTS_TURN).enumerate(), |(turn, roots), _| {
            for (place, &root) in (turn * ROOTS_TURN..).zip(roots) {
                parents.make_root(root as usize, place);
            }
            Ok(())
        })?;
        levels.flow_down(*rows, &parents, team)?;
        if parents.is_deep.into_inner() {
            *storage = DeepTree::storage(cells.len())?;
        }
        sum_sizes(*rows, order, cells, levels, team)?;
        number(cells, roots, levels, team)?;
        team.tabulate(cells.len(), |vertex| {
            let cell = &cells[vertex];
            let ranks = [cell.outer().wrapping_sub(cell.count.load(Relaxed)), cell.outer()];
            cell.count.set(0);
            cell.word.set(0);
            ranks
        })
    }
}

/// Pass 1.
struct Parents<'a, O> {
    cells: &'a [Cell],
    deep: DeepTree<'a>,
    /// Whether any code has filled up, so that `deep` is worth prefetching.
    is_deep: AtomicBool,
    /// Whether a nearly full code has departed since codes were last shortened.
    is_tight: AtomicBool,
    order: &'a O,
}

/// A path that an edge offers to its head.
#[derive(Clone, Copy)]
struct Path {
    /// In halves, so that a letter has no padding.
    code: [u32; 2],
    last: Edge,
}

impl<'a, O> Parents<'a, O> {
    fn new(cells: &'a [Cell], storage: &'a mut [u32], order: &'a O) -> Self {
        Self {
            cells,
            deep: DeepTree::new(storage),
            is_deep: false.into(),
            is_tight: false.into(),
            order,
        }
    }

    /// Roots are searched in the order of their `place`.
    fn make_root(&self, vertex: usize, place: usize) {
        self.cells[vertex].parent.store(NO_PARENT, Relaxed);
        // With a choice to spare, no code is the worst possible.
        self.cells[vertex].word.set(!Code::EMPTY.choices(self.cells.len() + 1)(place).0);
    }
}

impl<O: EdgeOrder> Flow for Parents<'_, O> {
    type Message = Path;

    #[inline(always)]
    fn prefetch(&self, vertex: usize) {
        prefetch(self.cells, vertex);
        if self.is_deep.load(Relaxed) {
            self.deep.prefetch(vertex);
        }
    }

    #[inline(always)]
    fn depart(&self, tail: u32, degree: usize) -> impl Fn(usize) -> (usize, Path) {
        let word = &self.cells[tail as usize].word;
        // Only a graph that changed under the sweep leaves a vertex without a path.
        let own = if word.get() == 0 { Code::EMPTY } else { Code(!word.get()) };
        word.set(0);
        if own.is_nearly_full() && !self.is_tight.load(Relaxed) {
            self.is_tight.store(true, Relaxed);
        }
        if own.is_full() {
            self.deep.attach(tail);
            if !self.is_deep.load(Relaxed) {
                self.is_deep.store(true, Relaxed);
            }
        }
        let code_of = own.choices(degree);
        let edge = self.order.of(tail, degree);
        move |step| {
            let last = Edge { tail, position: step as u32 };
            (edge(step), Path { code: bytemuck::cast(code_of(step).0), last })
        }
    }

    #[inline(always)]
    fn arrive(&self, head: usize, Path { code, last }: Path) -> Result<bool> {
        let cell = vertex_entry(self.cells, head)?;
        let code = Code(bytemuck::cast(code));
        let best = Code(!cell.word.get());
        let mut wins = code < best;
        if code.is_full() && code <= best {
            wins = wins || self.deep.precedes(last, self.deep.edge_into(head as u32));
            if wins {
                self.deep.propose(head as u32, last)?;
            }
        }
        cell.word.set(!code.0.min(best.0));
        cell.parent
            .store(select_unpredictable(wins, last.tail, cell.parent.load(Relaxed)), Relaxed);
        Ok(wins & code.is_long() & (!best.is_long() | (best.0 == u64::MAX)))
    }
}

impl Counted for Parents<'_, Stored> {
    #[inline(always)]
    fn expected(&self, vertex: usize) -> Result<&AtomicU32> {
        vertex_entry(self.cells, vertex).map(|cell| &cell.count)
    }

    fn start(&self, root: usize) {
        self.make_root(root, root);
    }

    /// No unfinished path begins another, so their order is all that their codes need to keep.
    #[inline]
    fn make_room(&self, vertices: &mut Vec<u32>) -> bool {
        if !self.is_tight.load(Relaxed) && vertices.len() < 4 * MOST_SHORTENED {
            return true;
        }
        self.is_tight.store(false, Relaxed);
        let word = |vertex: u32| &self.cells[vertex as usize].word;
        let mut paths = [(Code::EMPTY, 0); MOST_SHORTENED];
        let mut count = 0;
        for vertex in vertices.drain(..) {
            let code = Code(!word(vertex).get());
            let has_departed = word(vertex).get() == 0;
            if count == MOST_SHORTENED || code.is_full() & !has_departed {
                return false;
            }
            paths[count] = (code, vertex);
            count += usize::from(code.is_long() & !has_departed);
        }
        paths[..count].sort_unstable_by_key(|&(code, _)| code);
        for group in paths[..count].chunk_by(|(a, _), (b, _)| a.first_half() == b.first_half()) {
            let code_of = group[0].0.first_half().choices(group.len());
            for (rank, &(_, vertex)) in group.iter().enumerate() {
                word(vertex).set(!code_of(rank).0);
                if vertices.last() != Some(&vertex) {
                    vertices.push(vertex);
                }
            }
        }
        true
    }
}

/// Pass 2.
fn sum_sizes<I: Index>(
    rows: Heads<I>,
    order: &impl EdgeOrder,
    cells: &[Cell],
    levels: &Levels,
    team: &Team,
) -> Result<()> {
    let fetch = |vertex| prefetch(cells, vertex);
    levels.edges_up(rows, order, team, fetch, |tails, heads| {
        let mut in_tree = 0;
        for at in 0..heads.len() {
            fetch_ahead(heads, at, fetch);
            let (tail, head) = (tails[at], heads[at]);
            (tails[in_tree], heads[in_tree]) = (tail, head);
            in_tree +=
                usize::from(vertex_entry(cells, head as usize)?.parent.load(Relaxed) == tail);
        }
        for (&tail, &head) in tails.iter().zip(&heads[..in_tree]) {
            let parent = &cells[tail as usize];
            let child = &cells[head as usize];
            // Of parallel edges to a child, the first places it.
            if child.word.get() == 0 {
                child.word.set(parent.subtree_size().into());
                parent.count.add(child.subtree_size().into(), true);
            }
        }
        Ok(())
    })
}

/// Pass 3.
fn number(cells: &[Cell], roots: &[u32], levels: &Levels, team: &Team) -> Result<()> {
    let size = |root: &u32| cells[*root as usize].subtree_size() as usize;
    let groups = || roots.chunks(ROOTS_TURN);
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
        for (at, &vertex) in vertices.iter().enumerate() {
            fetch_ahead(vertices, at, |vertex| prefetch(cells, vertex));
            if let Some(&later) = vertices.get(at + AHEAD) {
                prefetch(cells, cells[later as usize].parent.get() as usize);
            }
            let cell = &cells[vertex as usize];
            if let Some(parent) = cells.get(cell.parent.get() as usize) {
                cell.word
                    .set(parent.word.get().wrapping_add(cell.word.get()).wrapping_add(1 << 32));
            }
            worker.tick(4)?;
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use crate::dag::{Method, dfs_labels};
    use crate::random::Random;
    use crate::{Indices, OwnedGraph, Runtime, Threads, Weights};

    /// Test builds share even tiny levels among threads, so deep comparisons run at once here.
    #[test]
    fn sweeps_equal_the_sequential_search() {
        for seed in 0..48 {
            let mut random = Random::new(seed);
            let vertices = 1 + random.below(3000);
            let reach = [2, 30, 200, 3000][seed as usize % 4];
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
