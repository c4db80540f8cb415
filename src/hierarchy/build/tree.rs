//! The elimination tree: a vertex's parent is the lowest of the higher vertices that it is joined
//! to, directly or through lower ones.

use crate::hierarchy::layout::{MOST_DEPTH, ROOT};
use crate::hierarchy::order::{Adjacency, no_small_separators};
use crate::runtime::Team;
use crate::{Error, Result, memory};

/// By rank. Ranks are in postorder, which changes no edge of the hierarchy.
pub(super) struct Tree {
    pub vertices: Vec<u32>,
    pub parents: Vec<u32>,
    pub depths: Vec<u16>,
    /// The lowest rank of each subtree.
    pub first_below: Vec<u32>,
}

impl Tree {
    pub fn new(graph: &Adjacency, order: &[u32], team: &Team) -> Result<Self> {
        let count = order.len();
        let positions = team.invert(order)?;
        let is_permutation = count == graph.len()
            && (0..count).all(|at| order[positions[at] as usize] as usize == at);
        if !is_permutation {
            return Err(Error::misfit());
        }
        let parents = parents(graph, order, &positions, team)?;
        let mut sizes = team.tabulate(count, |_| 1u32)?;
        for (at, &parent) in parents.iter().enumerate().filter(|&(_, &parent)| parent != ROOT) {
            sizes[parent as usize] += sizes[at];
        }
        let vertices = memory::zeroed(count)?;
        let tree_parents = memory::zeroed(count)?;
        let first_below = memory::zeroed(count)?;
        let mut tree =
            Self { vertices, parents: tree_parents, depths: memory::zeroed(count)?, first_below };
        // From the top, each subtree takes the last ranks that its parent has free.
        let mut ranks = positions;
        let mut free_ends = memory::zeroed::<u32>(count)?;
        let mut roots_end = count as u32;
        for (at, &parent) in parents.iter().enumerate().rev() {
            let end = free_ends.get_mut(parent as usize).unwrap_or(&mut roots_end);
            let rank = *end as usize - 1;
            *end -= sizes[at];
            (ranks[at], free_ends[at]) = (rank as u32, rank as u32);
            (tree.vertices[rank], tree.first_below[rank]) =
                (order[at], rank as u32 + 1 - sizes[at]);
            tree.parents[rank] = ranks.get(parent as usize).copied().unwrap_or(ROOT);
            tree.depths[rank] =
                tree.depths.get(tree.parents[rank] as usize).map_or(0, |above| above + 1);
            if tree.depths[rank] > MOST_DEPTH {
                return Err(no_small_separators());
            }
        }
        Ok(tree)
    }

    /// From the last.
    pub fn children(&self, rank: usize) -> impl Iterator<Item = usize> {
        let before = move |end: usize| (end > self.first_below[rank] as usize).then(|| end - 1);
        std::iter::successors(before(rank), move |&child| before(self.first_below[child] as usize))
    }
}

/// By position in `order`, after Liu: each lower neighbour's tree so far is hung below the vertex.
fn parents(graph: &Adjacency, order: &[u32], positions: &[u32], team: &Team) -> Result<Vec<u32>> {
    let mut parents = team.tabulate(order.len(), |_| ROOT)?;
    let mut ancestors = team.tabulate(order.len(), |_| ROOT)?;
    let worker = team.leader();
    for (at, &vertex) in (0u32..).zip(order) {
        for &other in graph.row(vertex) {
            let mut below = positions[other as usize];
            while below < at {
                let above = std::mem::replace(&mut ancestors[below as usize], at);
                if above == ROOT {
                    parents[below as usize] = at;
                }
                below = above;
            }
        }
        worker.tick(4 * graph.row(vertex).len())?;
    }
    Ok(parents)
}
