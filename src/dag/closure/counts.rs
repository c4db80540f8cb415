//! How many vertices each reaches, or is reached from.
//!
//! Strong components are merged first. A component with one edge in is reached only through the one
//! above it, so it is counted with that one, and trees cost no sweep.

use std::sync::atomic::AtomicU32;

use super::sweep::{Listener, Ranked};
use crate::dag::strong_components;
use crate::graph::{Index, with_heads};
use crate::lanes::Lanes;
use crate::memory::{self, Word};
use crate::select::Positions;
use crate::{Graph, Result, Runtime};

/// Which way to count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relatives {
    /// What a vertex reaches.
    Descendants,
    /// What reaches it.
    Ancestors,
}

/// For each vertex, how many lie one edge or more away. One that is on a cycle counts itself.
pub fn relative_counts(graph: &Graph, which: Relatives, runtime: &Runtime) -> Result<Vec<i64>> {
    let mut ranks = strong_components(graph, runtime)?;
    let count = ranks.iter().max().map_or(0, |&last| last + 1);
    let is_turned = which == Relatives::Ancestors;
    let mut sizes = memory::zeroed::<u32>(count as usize)?;
    for rank in &mut ranks {
        *rank = if is_turned { count - 1 - *rank } else { *rank };
        sizes[*rank as usize] += 1;
    }
    let team = runtime.streaming_team(4 * (graph.num_vertices() + graph.num_edges()));
    let ranked = Ranked::new(graph, &ranks, sizes.len(), is_turned, &team)?;

    // The vertices of each rank, and of all that hangs from it by single edges.
    let mut trees = memory::collect(sizes.iter().copied())?;
    for rank in 0..trees.len() {
        if let [above] = ranked.tails().heads_of(rank)? {
            trees[above.index()] += trees[rank];
        }
    }
    let mut beyond = memory::zeroed::<u32>(trees.len())?;
    let sums = AtomicU32::share(&mut beyond);
    ranked.sweep(runtime, |block| Counting::new(block, &trees, sums))?;

    team.tabulate(ranks.len(), |vertex| {
        let rank = ranks[vertex] as usize;
        let has_loop = || {
            with_heads!(graph, |rows| {
                rows.heads_of(vertex).is_ok_and(|heads| heads.iter().any(|it| it.index() == vertex))
            })
        };
        let is_on_cycle = sizes[rank] > 1 || has_loop();
        i64::from(trees[rank]) + i64::from(beyond[rank]) - i64::from(!is_on_cycle)
    })
}

/// Adds up the sizes of the trees that hang from the targets.
struct Counting<'a> {
    /// For each bit of a size, the lanes that have it.
    planes: [Lanes; u32::BITS as usize],
    planes_in_use: usize,
    sums: &'a [AtomicU32],
}

impl<'a> Counting<'a> {
    fn new(block: &[u32], trees: &[u32], sums: &'a [AtomicU32]) -> Self {
        let mut planes = [Lanes::default(); u32::BITS as usize];
        let mut planes_in_use = 0;
        for (lane, size) in block.iter().map(|&target| trees[target as usize]).enumerate() {
            for bit in Positions(size.into()) {
                planes[bit].insert(lane);
                planes_in_use = planes_in_use.max(bit + 1);
            }
        }
        Self { planes, planes_in_use, sums }
    }
}

impl Listener for Counting<'_> {
    const HEARS_ALL: bool = true;

    #[inline(always)]
    fn reaches(&mut self, rank: usize, targets: Lanes) {
        let planes = self.planes[..self.planes_in_use].iter().rev();
        let size = planes.fold(0, |size, &plane| 2 * size + u64::from(targets.count_shared(plane)));
        self.sums[rank].add(size, false);
    }
}
