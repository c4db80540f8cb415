//! What `filters` adds to GRAIL: one cache line for each node that settles most queries, and the
//! edges both ways for the rest.
//!
//! Nodes are numbered in a topological order, so half of all pairs need no memory at all. The order
//! is by depth less height, which puts a node about midway between where it could first and last
//! stand. Each 64th of that order has a landmark, and a node knows which landmarks it reaches and
//! is reached from. An edge that has a landmark between its ends is redundant and is dropped, which
//! in a dense graph is most of them.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use bytemuck::Zeroable;

use super::grail::Labelling;
use super::record::{BACKWARD, FORWARD, FiltersView, Record};
use crate::dag::levels::{Levels, visit};
use crate::graph::{EdgeBlock, Heads, Index, OwnedIndices, OwnedWeights, vertex_entry};
use crate::memory::{self, Grow, Word, prefetch};
use crate::runtime::{Team, running_totals, spans};
use crate::{OwnedGraph, Result};

const LANDMARKS: usize = 64;
const SPAN: usize = 1 << 12;

pub(crate) struct Filters {
    /// The records start at `padding`, on a cache line.
    pub words: Vec<u64>,
    pub padding: usize,
    /// The heads of all edges, and their tails.
    pub edges: [Vec<i32>; 2],
}

/// A renumbering and its inverse.
struct Order {
    nodes: Vec<u32>,
    vertices: Vec<u32>,
}

const WORDS: usize = size_of::<Record>() / 8;

impl Filters {
    pub fn view(&self) -> FiltersView<'_> {
        let records = bytemuck::cast_slice(&self.words[self.padding..]);
        FiltersView { records, edges: [&self.edges[0], &self.edges[1]] }
    }

    /// Also gives the node of each vertex.
    pub(super) fn build<I: Index>(
        rows: Heads<I>,
        levels: &Levels,
        depths: &[u32],
        labellings: &[Labelling],
        team: &Team,
    ) -> Result<(Self, Vec<u32>)> {
        let count = rows.num_vertices();
        let mut heights = memory::zeroed::<u32>(count)?;
        let shared = AtomicU32::share(&mut heights);
        levels.gather_up(rows, shared, team, |own, below| own.max(below + 1))?;
        let order = order_by_level(depths, &heights, team)?;
        let landmarks = Landmarks::find(rows, levels, &order, depths, team)?;
        let forward = needed_edges(rows, &order, &landmarks, team)?;
        let backward = forward.unchecked()?.reversed_by(team)?;

        let inward = inward_forest(&forward, team)?;

        let mut words = memory::zeroed::<u64>((count + 1) * WORDS)?;
        let padding = words.as_ptr().align_offset(size_of::<Record>()).min(WORDS);
        words.truncate(padding + count * WORDS);
        let inline = [&labellings[0], &labellings[1 % labellings.len()]];
        let slots = AtomicU64::share(&mut words[padding..]).as_chunks::<WORDS>().0;
        // Going by vertex costs one cache miss each, where going by node would cost seven.
        team.for_each(spans(count, SPAN), |span, _| {
            for vertex in span {
                prefetch(slots, order.nodes.get(vertex + 8).map_or(0, |&node| node as usize));
                let record = Record {
                    reaches: landmarks.reaches[vertex],
                    reached_by: landmarks.reached_by[vertex],
                    intervals: inline.map(|labelling| labelling.interval(vertex)),
                    subtree_start: inline[0].subtree[vertex][0],
                    depth: depths[vertex].try_into().unwrap_or(u16::MAX),
                    height: heights[vertex].try_into().unwrap_or(u16::MAX),
                    ..Record::zeroed()
                };
                let words: [u64; WORDS] = bytemuck::cast(record);
                slots[order.nodes[vertex] as usize]
                    .iter()
                    .zip(words)
                    .for_each(|(slot, word)| slot.set(word));
            }
            Ok(())
        })?;
        let offsets = [forward.indptr.view(), backward.indptr.view()];
        let records: &mut [Record] = bytemuck::cast_slice_mut(&mut words[padding..]);
        team.for_chunks(records, |first, records| {
            for (node, record) in (first..).zip(records) {
                let row = |side: usize| {
                    offsets[side].span(node).map(|row| [row.start as u32, row.end as u32])
                };
                (record.rows, record.inward) = ([row(FORWARD)?, row(BACKWARD)?], inward[node]);
            }
            Ok(())
        })?;
        Ok((Self { words, padding, edges: [forward.indices, backward.indices] }, order.nodes))
    }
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
    Ok(Order { nodes: team.invert(&vertices)?, vertices })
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
        levels.gather_up(rows, AtomicU64::share(&mut reaches), team, |own, below| own | below)?;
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
    let starts = running_totals(pieces.iter().map(Vec::len));
    team.for_each(indptr[1..].chunks_mut(SPAN).zip(starts), |(ends, start), _| {
        ends.iter_mut().for_each(|end| *end = end.wrapping_add(start as i32));
        Ok(())
    })?;
    let indices = team.concatenate(pieces)?;
    Ok(OwnedGraph { indptr: OwnedIndices::I32(indptr), indices, weights: OwnedWeights::Unit })
}

/// Each node hangs from its earliest head. Gives its preorder and the size of its subtree.
fn inward_forest(dag: &OwnedGraph, team: &Team) -> Result<Vec<[u32; 2]>> {
    let offsets = dag.indptr.view();
    let count = offsets.len() - 1;
    let parents = team.tabulate(count, |node| {
        let heads = offsets.span(node).ok().and_then(|row| dag.indices.get(row));
        heads.and_then(|heads| heads.iter().min()).map_or(count, |&head| head as usize) as u32
    })?;
    // The last entry is a root above all.
    let mut forest = team.tabulate(count + 1, |_| [0u32, 1])?;
    let worker = team.leader();
    for (node, &parent) in parents.iter().enumerate() {
        forest[node][0] = forest[parent as usize][1];
        forest[parent as usize][1] = forest[node][0].wrapping_add(forest[node][1]);
        worker.tick(1)?;
    }
    for (node, &parent) in parents.iter().enumerate().rev() {
        forest[node][0] = forest[node][0].wrapping_add(forest[parent as usize][0]);
        worker.tick(1)?;
    }
    Ok(forest)
}
