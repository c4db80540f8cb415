//! The arrays that queries read, which are also what a saved index holds.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::length::Length;
use super::waves::Waves;
use crate::runtime::spans;
use crate::{Error, Result, Runtime};

/// An edge is taken from its lower end to its upper one, or the other way.
pub(super) const UP: usize = 0;
pub(super) const DOWN: usize = 1;
/// The parent of a vertex that has none.
pub(super) const ROOT: u32 = u32::MAX;
/// Marks a number as the position of an arc of the graph, not as an edge.
pub(super) const ARC: u32 = 1 << 31;
/// A sparse row is read in groups of this many edges, so as many unused ones follow the last.
pub(super) const PADDING: usize = 4;
pub(super) const LANES: usize = 8;
pub(super) const MOST_DEPTH: u16 = u16::MAX - 2;

/// Near the root, where most of a query's work is, a row has an edge for each depth in turn, and is
/// whole vectors long. Those that are not needed have no length.
#[inline(always)]
pub(super) fn is_dense(edges: usize, depth: usize) -> bool {
    depth >= LANES && edges >= depth
}

/// A vertex of the tree.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub(super) parent: u32,
    /// The lowest rank of its subtree.
    pub(super) first_below: u32,
    /// Where its edges up start, and its edges down. Those end where the next rank's start.
    pub(super) starts: [u32; 2],
}

#[inline(always)]
pub(super) fn row_of(nodes: &[Node], rank: usize, direction: usize) -> Range<usize> {
    let starts = nodes[rank].starts;
    let end = if direction == UP { starts[DOWN] } else { nodes[rank + 1].starts[UP] };
    starts[direction] as usize..end as usize
}

/// Owns the fields of a [`Hierarchy`].
#[expect(missing_docs, reason = "they are described there")]
pub struct Arrays<L> {
    pub ranks: Vec<u32>,
    pub depths: Vec<u16>,
    pub nodes: Vec<Node>,
    pub edge_depths: Vec<u16>,
    pub lengths: Vec<L>,
    pub parts: Vec<[u32; 2]>,
}

impl<L> Arrays<L> {
    /// Borrows them.
    pub fn view(&self) -> Hierarchy<'_, L> {
        let Self { ranks, depths, nodes, edge_depths, lengths, parts } = self;
        Hierarchy { ranks, depths, nodes, edge_depths, lengths, parts }
    }
}

/// Answers queries. Arrays from a file must pass [`Self::validate`] first.
#[derive(Clone, Copy)]
pub struct Hierarchy<'a, L> {
    /// Of each vertex.
    pub ranks: &'a [u32],
    /// Of each rank.
    pub depths: &'a [u16],
    /// For each rank, and one more.
    pub nodes: &'a [Node],
    /// Of each edge's upper end.
    pub edge_depths: &'a [u16],
    /// Of each edge.
    pub lengths: &'a [L],
    /// The two earlier edges that each stands for, in the order of the path; or its arc, twice.
    pub parts: &'a [[u32; 2]],
}

impl<L: Length> Hierarchy<'_, L> {
    #[inline(always)]
    pub(super) fn edges(&self, rank: usize, direction: usize) -> Range<usize> {
        row_of(self.nodes, rank, direction)
    }

    #[inline(always)]
    pub(super) fn first_edge(&self, rank: usize) -> usize {
        self.nodes[rank].starts[UP] as usize
    }

    pub(super) fn waves(&self) -> Result<Waves> {
        Waves::new(self.ranks.len(), |rank| self.nodes[rank].first_below as usize)
    }

    /// Python may change an array of vertices at any time, so each is checked as it is read.
    #[inline(always)]
    pub(super) fn rank(&self, vertex: u32) -> Result<usize> {
        match self.ranks.get(vertex as usize) {
            Some(&rank) => Ok(rank as usize),
            None => Err(Error::no_such_vertex("vertex", vertex, self.ranks.len())),
        }
    }

    /// Checks all that keeps a query within its arrays, for a graph of `arcs` arcs.
    pub fn validate(&self, arcs: usize, runtime: &Runtime) -> Result<()> {
        let count = self.ranks.len();
        let edges = self.lengths.len();
        let have_sizes = [self.depths.len() + 1, self.nodes.len()] == [count + 1; 2]
            && [self.edge_depths.len(), self.parts.len()] == [edges; 2]
            && self.first_edge(0) == 0
            && self.first_edge(count) + PADDING == edges
            && edges < ARC as usize;
        let team = runtime.streaming_team(4 * edges);
        let all_sound = |mut span: Range<usize>| span.all(|rank| self.is_sound(rank, arcs));
        if !have_sizes
            || team.map(spans(count, 1 << 12), |span, _| Ok(all_sound(span)))?.contains(&false)
        {
            return Err(Error::Invalid("its arrays do not fit together".into()));
        }
        Ok(())
    }

    fn is_sound(&self, rank: usize, arcs: usize) -> bool {
        let Node { parent, first_below, starts } = self.nodes[rank];
        let depth = self.depths[rank];
        let fits_tree = match self.depths.get(parent as usize) {
            Some(&above) => rank < parent as usize && above.checked_add(1) == Some(depth),
            None => parent == ROOT && depth == 0,
        };
        let first = self.first_edge(rank);
        let end = self.first_edge(rank + 1);
        let is_sound = |edge: usize| {
            let fits_parts = match self.parts[edge] {
                [arc @ (ARC..), again] => arc == again && ((arc - ARC) as usize) < arcs,
                halves => halves.iter().all(|&half| (half as usize) < first),
            };
            let length = self.lengths[edge];
            fits_parts
                && self.edge_depths[edge] < depth
                && (length == L::NONE || length < L::NONE && length.key() >> 63 == 0)
        };
        let has_sound_length = |direction: usize| {
            let edges = self.edges(rank, direction);
            let depth = usize::from(depth);
            let is_filler = |edge: usize| self.lengths[edge] == L::NONE;
            !is_dense(edges.len(), depth)
                || edges.len() == depth.next_multiple_of(LANES) && edges.skip(depth).all(is_filler)
        };
        fits_tree
            && depth <= MOST_DEPTH
            && (self.ranks[rank] as usize) < self.ranks.len()
            && first_below as usize <= rank
            && [first, starts[DOWN] as usize, end, self.lengths.len() - PADDING].is_sorted()
            && (first..end).all(is_sound)
            && [UP, DOWN].into_iter().all(has_sound_length)
    }
}
