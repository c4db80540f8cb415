//! A copy of a DAG in topological numbering, whose rows every later pass reads from end to end.
//!
//! The order is by depth less height, which puts a node about midway between where it could first
//! and last stand.

use std::sync::atomic::AtomicU32;

use super::grail::Dag;
use crate::dag::depth_first::Stored;
use crate::dag::levels::Levels;
use crate::dag::visit::{fetch_ahead, visit_edges};
use crate::graph::{EdgeBlock, Heads, Index, OwnedIndices, vertex_entry};
use crate::memory::{self, Word, prefetch};
use crate::runtime::{Team, running_totals, spans};
use crate::{Error, Indices, OwnedGraph, Result};

const SPAN: usize = 1 << 12;

pub(super) struct Ordered {
    pub rows: NodeRows,
    pub levels: Levels,
    /// The node of each vertex, and the vertex of each node.
    pub nodes: Vec<u32>,
    pub vertices: Vec<u32>,
    /// Nodes, ascending by vertex.
    pub roots: Vec<u32>,
    /// By vertex, the longest path to it, and from it.
    pub depths: Vec<u32>,
    pub heights: Vec<u32>,
}

/// Each node's edges, in the order that its vertex has them.
pub(super) struct NodeRows {
    pub indptr: Vec<i32>,
    pub heads: Vec<i32>,
}

impl NodeRows {
    pub fn view(&self) -> Heads<'_, i32> {
        let weights = &[(); usize::MAX][..self.heads.len()];
        Heads { indptr: Indices::I32(&self.indptr), heads: &self.heads, weights }
    }

    fn new<I: Index>(rows: Heads<I>, vertices: &[u32], nodes: &[u32], team: &Team) -> Result<Self> {
        let mut indptr = memory::zeroed::<i32>(vertices.len() + 1)?;
        let turns = vertices.chunks(SPAN).zip(indptr[1..].chunks_mut(SPAN));
        let sizes = team.map(turns, |(vertices, ends), _| {
            let mut size = 0;
            for (&vertex, end) in vertices.iter().zip(ends) {
                size += rows.heads_of(vertex as usize)?.len();
                *end = size as i32;
            }
            Ok(size)
        })?;
        if sizes.iter().sum::<usize>() != rows.heads.len() {
            return Err(Error::GraphChanged);
        }
        let mut heads = memory::zeroed::<i32>(rows.heads.len())?;
        let mut free = &mut heads[..];
        let shares = sizes.iter().filter_map(|&size| free.split_off_mut(..size));
        let turns = vertices.chunks(SPAN).zip(indptr[1..].chunks_mut(SPAN));
        let turns = turns.zip(shares.zip(running_totals(sizes.iter().copied())));
        team.for_each(turns, |((vertices, ends), (mut share, start)), worker| {
            ends.iter_mut().for_each(|end| *end += start as i32);
            visit_edges(
                rows,
                vertices.len(),
                |at| vertices[at],
                &Stored,
                |_| (),
                worker,
                |_, heads| {
                    let slots = share.split_off_mut(..heads.len()).ok_or_else(Error::changed)?;
                    for (at, slot) in slots.iter_mut().enumerate() {
                        fetch_ahead(heads, at, |vertex| prefetch(nodes, vertex));
                        *slot = *vertex_entry(nodes, heads[at] as usize)? as i32;
                    }
                    Ok(())
                },
            )
        })?;
        Ok(Self { indptr, heads })
    }
}

impl Ordered {
    pub fn new<I: Index>(
        rows: Heads<I>,
        levels: Levels,
        depths: Vec<u32>,
        team: &Team,
    ) -> Result<Self> {
        let mut heights = memory::zeroed::<u32>(depths.len())?;
        let shared = AtomicU32::share(&mut heights);
        levels.gather_up(rows, shared, team, |own, below| own.max(below + 1))?;
        let sorted = sort_by_level(&depths, &heights, team)?;
        let OwnedIndices::I32(starts) = sorted.indptr else { return Err(Error::GraphChanged) };
        let vertices: Vec<u32> = bytemuck::cast_vec(sorted.indices);
        let nodes = team.invert(&vertices)?;
        let roots = team.tabulate(levels.roots().len(), |at| nodes[levels.roots()[at] as usize])?;
        drop(levels);
        let rows = NodeRows::new(rows, &vertices, &nodes, team)?;
        let levels = Levels::numbered(rows.view(), &starts, team)?;
        Ok(Self { rows, levels, nodes, vertices, roots, depths, heights })
    }

    pub fn dag(&self) -> Dag<'_, i32> {
        let Self { rows, levels, roots, vertices, .. } = self;
        Dag { rows: rows.view(), levels, roots, vertices }
    }
}

/// A graph from levels to vertices: building one is a stable parallel sort.
fn sort_by_level(depths: &[u32], heights: &[u32], team: &Team) -> Result<OwnedGraph> {
    // Depth less height grows by two or more along an edge, so half of it still grows.
    let deepest = heights.iter().copied().max().unwrap_or(0);
    let level = |vertex: usize| ((depths[vertex] + (deepest - heights[vertex])) / 2).min(deepest);
    let blocks = team.map(spans(depths.len(), 4 * SPAN), |span, _| {
        let ends = memory::collect(span.map(|vertex| [level(vertex), vertex as u32]))?;
        Ok(EdgeBlock { weights: vec![(); ends.len()], ends })
    })?;
    OwnedGraph::from_blocks(blocks, deepest as usize + 1, true, team)
}
