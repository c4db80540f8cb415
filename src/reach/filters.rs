//! What `filters` adds to GRAIL: one cache line for each node that settles most queries, and the
//! edges both ways for the rest.
//!
//! Nodes are numbered in a topological order, so half of all pairs need no memory at all. The order
//! is by depth less height, which puts a node about midway between where it could first and last
//! stand. Each 64th of that order has a landmark, and a node knows which landmarks it reaches and
//! is reached from. An edge that has a landmark between its ends is redundant and is dropped, which
//! in a dense graph is most of them.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, Zeroable};

use super::grail::{Interval, Labelling, contain};
use crate::dag::levels::{Levels, visit};
use crate::graph::{EdgeBlock, Heads, Index, OwnedIndices, OwnedWeights, vertex_entry};
use crate::memory::{self, Grow, Word, prefetch};
use crate::runtime::{Team, spans};
use crate::{OwnedGraph, Result};

const LANDMARKS: usize = 64;
const SPAN: usize = 1 << 12;
/// The labellings that a record has room for.
pub(super) const INLINE_LABELS: usize = 2;
pub(super) const FORWARD: usize = 0;
pub(super) const BACKWARD: usize = 1;

/// Saved indexes hold these as they are, as eight little-endian 64-bit words.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Record {
    /// The landmarks that it reaches, and those that reach it.
    reaches: u64,
    reached_by: u64,
    intervals: [Interval; INLINE_LABELS],
    /// The least outer rank of its subtree in each of those labellings.
    subtree_starts: [u32; INLINE_LABELS],
    /// The longest path to it, and from it.
    depth: u32,
    height: u32,
    /// Where its edges start and end, forward and backward.
    pub(super) rows: [[u32; 2]; 2],
}

impl Record {
    /// Whether this node surely reaches `target`, and whether it may. They are not the same node.
    #[inline(always)]
    pub(super) fn compare(&self, target: &Self) -> (bool, bool) {
        let in_subtree = |at: usize| {
            let rank = target.intervals[at][1];
            (self.subtree_starts[at] <= rank) & (rank <= self.intervals[at][1])
        };
        let surely = (self.reaches & target.reached_by != 0) | in_subtree(0) | in_subtree(1);
        let landmarks_allow =
            (target.reaches & !self.reaches) | (self.reached_by & !target.reached_by) == 0;
        let levels_allow = (self.depth < target.depth) & (self.height > target.height);
        (surely, landmarks_allow & levels_allow & contain(&self.intervals, &target.intervals))
    }
}

pub(crate) struct Filters {
    /// The records start at `padding`, on a cache line.
    pub words: Vec<u64>,
    pub padding: usize,
    /// The heads of all edges, and their tails.
    pub edges: [Vec<i32>; 2],
}

#[derive(Clone, Copy)]
pub(crate) struct FiltersView<'a> {
    pub records: &'a [Record],
    pub edges: [&'a [i32]; 2],
}

/// A renumbering and its inverse.
pub(super) struct Order {
    pub nodes: Vec<u32>,
    pub vertices: Vec<u32>,
}

const WORDS: usize = size_of::<Record>() / 8;

impl Filters {
    pub fn view(&self) -> FiltersView<'_> {
        let records = bytemuck::cast_slice(&self.words[self.padding..]);
        FiltersView { records, edges: [&self.edges[0], &self.edges[1]] }
    }

    pub(super) fn build<I: Index>(
        rows: Heads<I>,
        levels: &Levels,
        depths: &[u32],
        labellings: &[Labelling],
        team: &Team,
    ) -> Result<(Self, Order)> {
        let count = rows.num_vertices();
        let mut heights = memory::zeroed::<u32>(count)?;
        let shared = AtomicU32::share(&mut heights);
        gather_up(rows, levels, shared, team, |own, below| own.max(below + 1))?;
        let order = order_by_level(depths, &heights, team)?;
        let landmarks = Landmarks::find(rows, levels, &order, depths, team)?;
        let forward = needed_edges(rows, &order, &landmarks, team)?;
        let backward = forward.unchecked()?.reversed_by(team)?;

        let mut words = memory::zeroed::<u64>((count + 1) * WORDS)?;
        let padding = words.as_ptr().align_offset(size_of::<Record>()).min(WORDS);
        words.truncate(padding + count * WORDS);
        let inline = [&labellings[0], &labellings[1 % labellings.len()]];
        let offsets = [forward.indptr.view(), backward.indptr.view()];
        team.for_chunks(bytemuck::cast_slice_mut(&mut words[padding..]), |first, records| {
            for (node, record) in (first..).zip(records) {
                let vertex = order.vertices[node] as usize;
                let row = |side: usize| {
                    offsets[side].span(node).map(|row| [row.start as u32, row.end as u32])
                };
                *record = Record {
                    reaches: landmarks.reaches[vertex],
                    reached_by: landmarks.reached_by[vertex],
                    intervals: inline.map(|labelling| labelling.interval(vertex)),
                    subtree_starts: inline.map(|labelling| labelling.subtree[vertex][0]),
                    depth: depths[vertex],
                    height: heights[vertex],
                    rows: [row(FORWARD)?, row(BACKWARD)?],
                };
            }
            Ok(())
        })?;
        Ok((Self { words, padding, edges: [forward.indices, backward.indices] }, order))
    }
}

/// Joins each vertex's word with those of its heads, leaves first.
fn gather_up<I: Index>(
    rows: Heads<I>,
    levels: &Levels,
    words: &[impl Word],
    team: &Team,
    join: impl Fn(u64, u64) -> u64 + Sync,
) -> Result<()> {
    levels.up(
        rows,
        team,
        |vertex| prefetch(words, vertex),
        |vertex, heads| {
            let mut own = words[vertex as usize].get();
            for head in heads {
                own = join(own, vertex_entry(words, head.index())?.get());
            }
            words[vertex as usize].set(own);
            Ok(())
        },
    )
}

fn order_by_level(depths: &[u32], heights: &[u32], team: &Team) -> Result<Order> {
    // Depth less height grows by two or more along an edge, so half of it still grows.
    let deepest = heights.iter().copied().max().unwrap_or(0);
    let level = |vertex: usize| ((depths[vertex] + (deepest - heights[vertex])) / 2).min(deepest);
    // Building a graph from levels to vertices is a stable parallel sort.
    let blocks = team.map(spans(depths.len(), 16 * SPAN), |span, _| {
        let ends = memory::collect(span.map(|vertex| [level(vertex), vertex as u32]))?;
        Ok(EdgeBlock { weights: vec![(); ends.len()], ends })
    })?;
    let sorted = OwnedGraph::from_blocks(blocks, deepest as usize + 1, true, team)?;
    let vertices: Vec<u32> = bytemuck::cast_vec(sorted.indices);
    let mut nodes = memory::zeroed(vertices.len())?;
    let slots = AtomicU32::share(&mut nodes);
    team.for_each(spans(vertices.len(), 16 * SPAN), |span, _| {
        span.for_each(|node| slots[vertices[node] as usize].set(node as u64));
        Ok(())
    })?;
    Ok(Order { nodes, vertices })
}

/// By vertex, a bit for each landmark. A landmark reaches itself.
struct Landmarks {
    reaches: Vec<u64>,
    reached_by: Vec<u64>,
}

impl Landmarks {
    fn find<I: Index>(
        rows: Heads<I>,
        levels: &Levels,
        order: &Order,
        depths: &[u32],
        team: &Team,
    ) -> Result<Self> {
        let count = rows.num_vertices();
        // A sample of the edges shows which vertices have many coming in.
        let mut incoming = memory::zeroed::<u8>(count)?;
        for head in rows.heads.iter().step_by(rows.heads.len() / (1 << 18) + 1) {
            if let Some(seen) = incoming.get_mut(head.index()) {
                *seen = seen.saturating_add(1);
            }
        }
        let score = |&&vertex: &&u32| {
            let degree = rows.indptr.span(vertex as usize).map_or(0, |row| row.len());
            (degree + 1)
                * (usize::from(incoming[vertex as usize])
                    + usize::from(depths[vertex as usize] > 0))
        };
        let slices = order.vertices.chunks(count.div_ceil(LANDMARKS).max(1));
        let chosen = team.map(slices, |slice, _| Ok(slice.iter().max_by_key(score).copied()))?;
        let (mut reaches, mut reached_by) = (memory::zeroed(count)?, memory::zeroed(count)?);
        for (bit, vertex) in chosen.into_iter().flatten().enumerate() {
            (reaches[vertex as usize], reached_by[vertex as usize]) = (1u64 << bit, 1u64 << bit);
        }
        gather_up(rows, levels, AtomicU64::share(&mut reaches), team, |own, below| own | below)?;
        let words = AtomicU64::share(&mut reached_by);
        levels.down(team, |vertices, worker| {
            visit(
                rows,
                vertices.iter().copied(),
                |vertex| prefetch(words, vertex),
                worker,
                |vertex, heads| {
                    let own = words[vertex as usize].get();
                    for head in heads {
                        let word = vertex_entry(words, head.index())?;
                        if own & !word.get() != 0 {
                            word.fetch_or(own, Relaxed);
                        }
                    }
                    Ok(())
                },
            )
        })?;
        Ok(Self { reaches, reached_by })
    }

    /// Whether a landmark other than the two lies on a path between them.
    #[inline(always)]
    fn lie_between(&self, tail: usize, head: usize) -> bool {
        let beyond_tail = self.reaches[tail] & !self.reached_by[tail];
        beyond_tail & self.reached_by[head] != 0
            && beyond_tail & self.reached_by[head] & !self.reaches[head] != 0
    }
}

/// The graph in the numbering of `order`, less the edges that landmarks make redundant.
fn needed_edges<I: Index>(
    rows: Heads<I>,
    order: &Order,
    landmarks: &Landmarks,
    team: &Team,
) -> Result<OwnedGraph> {
    let mut indptr = memory::zeroed::<i32>(order.vertices.len() + 1)?;
    let pieces = team.map(
        order.vertices.chunks(SPAN).zip(indptr[1..].chunks_mut(SPAN)),
        |(vertices, ends), worker| {
            let (mut kept, mut ends) = (Vec::new(), ends.iter_mut());
            let fetch = |vertex| {
                prefetch(&order.nodes, vertex);
                prefetch(&landmarks.reached_by, vertex);
            };
            visit(rows, vertices.iter().copied(), fetch, worker, |tail, heads| {
                for head in heads.iter().map(|head| head.index()) {
                    let node = *vertex_entry(&order.nodes, head)?;
                    if !landmarks.lie_between(tail as usize, head) {
                        kept.try_push(node as i32)?;
                    }
                }
                ends.next().into_iter().for_each(|end| *end = kept.len() as i32);
                Ok(())
            })?;
            Ok(kept)
        },
    )?;
    let starts: Vec<usize> = pieces
        .iter()
        .scan(0, |sum, piece| Some(std::mem::replace(sum, *sum + piece.len())))
        .collect();
    team.for_each(indptr[1..].chunks_mut(SPAN).zip(starts), |(ends, start), _| {
        ends.iter_mut().for_each(|end| *end = end.wrapping_add(start as i32));
        Ok(())
    })?;
    let indices = team.concatenate(pieces)?;
    Ok(OwnedGraph { indptr: OwnedIndices::I32(indptr), indices, weights: OwnedWeights::Unit })
}
