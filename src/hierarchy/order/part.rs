//! An undirected graph with no loops or repeats, and a connected piece of one.

use std::ops::Range;

use crate::graph::{EdgeBlock, Index, with_heads};
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker, running_totals, spans};
use crate::{Error, Graph, OwnedGraph, Result};

pub(super) const NONE: u32 = u32::MAX;
const SPAN: usize = 1 << 12;

pub(crate) struct Adjacency {
    starts: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Adjacency {
    pub fn of(graph: &Graph, team: &Team) -> Result<Self> {
        let count = graph.num_vertices();
        let blocks = team.map(spans(count, SPAN), |tails, worker| {
            let mut block = EdgeBlock::default();
            with_heads!(graph, |rows| for tail in tails {
                let heads = rows.heads_of(tail)?;
                for head in heads.iter().map(|head| head.index()) {
                    if head >= count {
                        return Err(Error::GraphChanged);
                    }
                    block.push(tail as u32, head as u32, ())?;
                }
                worker.tick(heads.len())?;
            });
            Ok(block)
        })?;
        let both_ways = OwnedGraph::from_blocks(blocks, count, false, team)?;
        let offsets = both_ways.indptr.view();
        let heads = bytemuck::cast_slice(&both_ways.indices);
        Self::from_rows(count, team, |vertex, row| row.try_extend(&heads[offsets.span(vertex)?]))
    }

    /// `list` adds a vertex's neighbours to a row, in any order, and perhaps with repeats or
    /// itself.
    pub fn from_rows(
        count: usize,
        team: &Team,
        list: impl Fn(usize, &mut Vec<u32>) -> Result<()> + Sync,
    ) -> Result<Self> {
        let mut starts = memory::zeroed::<u32>(count + 1)?;
        let pieces = team.map(
            spans(count, SPAN).zip(starts[1..].chunks_mut(SPAN)),
            |(span, ends), worker| {
                let mut piece = Vec::new();
                let mut row = Vec::new();
                for (vertex, end) in span.zip(ends) {
                    row.clear();
                    list(vertex, &mut row)?;
                    worker.tick(4 * row.len())?;
                    row.sort_unstable();
                    row.dedup();
                    row.retain(|&other| other as usize != vertex);
                    piece.try_extend(&row)?;
                    *end = piece.len() as u32;
                }
                Ok(piece)
            },
        )?;
        let before = running_totals(pieces.iter().map(Vec::len));
        team.for_each(starts[1..].chunks_mut(SPAN).zip(before), |(ends, before), _| {
            ends.iter_mut().for_each(|end| *end += before as u32);
            Ok(())
        })?;
        Ok(Self { starts, neighbours: team.concatenate(pieces)? })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn size(&self) -> usize {
        self.len() + self.neighbours.len()
    }

    pub fn vertices(&self) -> Range<u32> {
        0..self.len() as u32
    }

    #[inline(always)]
    pub fn row(&self, vertex: u32) -> &[u32] {
        &self.neighbours
            [self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }
}

/// Vertices that are to get consecutive ranks. They are numbered from 0, in breadth-first order.
pub(super) struct Part {
    pub graph: Adjacency,
    /// What each is in the whole graph.
    pub names: Vec<u32>,
    /// How many neighbours each has in the separators above.
    pub outside: Vec<u32>,
    pub first_rank: usize,
}

impl Part {
    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// Each level of cuts costs about the same.
    pub fn cost(&self) -> f64 {
        self.len() as f64 * ((self.len() as f64).log2() - 3.0).max(1.0)
    }

    /// The connected pieces that are left without `separator`. They take its lowest ranks.
    pub fn split(&self, separator: &[u32], worker: &Worker) -> Result<Vec<Self>> {
        const REMOVED: u32 = NONE - 1;
        let mut numbers = memory::collect(self.graph.vertices().map(|_| NONE))?;
        separator.iter().for_each(|&vertex| numbers[vertex as usize] = REMOVED);
        let mut pieces = Vec::new();
        let mut first_rank = self.first_rank;
        for start in self.graph.vertices() {
            if numbers[start as usize] != NONE {
                continue;
            }
            numbers[start as usize] = 0;
            let mut members = vec![start];
            let mut outside = Vec::new();
            let mut graph = Adjacency { starts: vec![0], neighbours: Vec::new() };
            while let Some(&vertex) = members.get(graph.len()) {
                let row = self.graph.row(vertex);
                let known = graph.neighbours.len();
                for &other in row {
                    let number = &mut numbers[other as usize];
                    if *number == NONE {
                        *number = members.len() as u32;
                        members.try_push(other)?;
                    }
                    graph.neighbours.push_if(*number != REMOVED, *number)?;
                }
                let removed = row.len() - (graph.neighbours.len() - known);
                outside.try_push(self.outside[vertex as usize] + removed as u32)?;
                graph.starts.try_push(graph.neighbours.len() as u32)?;
                worker.tick(row.len() + 1)?;
            }
            members.iter_mut().for_each(|member| *member = self.names[*member as usize]);
            let next_rank = first_rank + members.len();
            pieces.try_push(Self { graph, names: members, outside, first_rank })?;
            first_rank = next_rank;
        }
        Ok(pieces)
    }
}
