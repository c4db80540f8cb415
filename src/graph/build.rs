//! Edges in any order to CSR, in parallel, keeping each vertex's edges in the order given.
//!
//! The vertices are cut into parts. Each block of edges is first sorted by part, in cache. Then
//! each part gathers its run from every block and sorts it by tail. No thread needs a counter for
//! every vertex, and nothing is held beyond the blocks and the result.

use std::ops::Range;

use super::{Index, Indices, OwnedGraph, OwnedIndices, OwnedWeights, Weight, Weights};
use super::{check_vertex_count, with_indices, with_weights};
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, Result, Runtime};

pub(super) const BLOCK_EDGES: usize = 1 << 16;
const MAX_PARTS: usize = 1024;
const MIN_PART_SHIFT: u32 = 8;
/// Parts are gathered in this many waves, from the last, and the blocks shrink after each.
const WAVES: usize = 4;

/// Consecutive edges of the input, whose ends are known to be in range.
#[derive(Default)]
pub(crate) struct EdgeBlock<W> {
    pub ends: Vec<[u32; 2]>,
    pub weights: Vec<W>,
}

impl<W: Weight> EdgeBlock<W> {
    pub fn with_capacity(edges: usize) -> Result<Self> {
        Ok(Self { ends: memory::with_capacity(edges)?, weights: memory::with_capacity(edges)? })
    }

    #[inline]
    pub fn push(&mut self, tail: u32, head: u32, weight: W) -> Result<()> {
        self.ends.try_push([tail, head])?;
        self.weights.try_push(weight)
    }

    /// Both arcs of each edge, and a self loop once.
    fn mirrored(&self) -> Result<Self> {
        let mut both = Self::with_capacity(2 * self.ends.len())?;
        for (&[tail, head], &weight) in self.ends.iter().zip(&self.weights) {
            both.push(tail, head, weight)?;
            if tail != head {
                both.push(head, tail, weight)?;
            }
        }
        Ok(both)
    }

    /// Sorts stably by `tail >> shift`, and gives where each part starts.
    fn partition(&mut self, shift: u32, parts: usize) -> Result<Vec<usize>> {
        let part = |ends: &[u32; 2]| (ends[0] >> shift) as usize;
        let mut starts = memory::zeroed::<usize>(parts + 1)?;
        if tails_ascend(&self.ends, shift) {
            for (at, start) in starts.iter_mut().enumerate() {
                *start = self.ends.partition_point(|ends| part(ends) < at);
            }
            return Ok(starts);
        }
        self.ends.iter().for_each(|ends| starts[part(ends) + 1] += 1);
        (0..parts).for_each(|at| starts[at + 1] += starts[at]);
        let mut next = starts.clone();
        let ends = memory::collect(self.ends.iter().copied())?;
        let weights = memory::collect(self.weights.iter().copied())?;
        for (ends, weight) in ends.into_iter().zip(weights) {
            let slot = &mut next[part(&ends)];
            (self.ends[*slot], self.weights[*slot]) = (ends, weight);
            *slot += 1;
        }
        Ok(starts)
    }
}

/// Whether the edges are sorted by `tail >> shift`.
pub(crate) fn tails_ascend(ends: &[[u32; 2]], shift: u32) -> bool {
    // With no early exit within a span, the comparisons are made in vectors.
    spans(ends.len().saturating_sub(1), 256).all(|span| {
        let pairs = ends[span.clone()].iter().zip(&ends[span.start + 1..]);
        pairs.fold(true, |all, (one, next)| all & (one[0] >> shift <= next[0] >> shift))
    })
}

pub(super) fn check_lengths(sources: Indices, targets: Indices, weights: Weights) -> Result<()> {
    let edges = sources.len();
    for (name, len) in [("targets", Some(targets.len())), ("weights", weights.len())] {
        if let Some(len) = len.filter(|&len| len != edges) {
            return Err(Error::Invalid(format!("there are {len} {name} for {edges} sources")));
        }
    }
    Ok(())
}

/// The ends of the edges in `span`, if all are vertices.
pub(super) fn checked_ends(
    sources: Indices,
    targets: Indices,
    span: Range<usize>,
    num_vertices: usize,
) -> Result<Vec<[u32; 2]>> {
    let mut ends = memory::zeroed::<[u32; 2]>(span.len())?;
    for (side, name, column) in [(0, "sources", sources), (1, "targets", targets)] {
        with_indices!(column, |column| {
            for (at, ends) in span.clone().zip(&mut ends) {
                let vertex = column[at];
                if vertex.index() >= num_vertices {
                    let what = format!("{name}[{at}] =");
                    return Err(Error::no_such_vertex(&what, vertex, num_vertices));
                }
                ends[side] = vertex.index() as u32;
            }
        });
    }
    Ok(ends)
}

impl OwnedGraph {
    /// The graph of the edges `sources[i]` to `targets[i]`. Undirected edges give both arcs.
    pub fn from_edges(
        sources: Indices,
        targets: Indices,
        weights: Weights,
        num_vertices: usize,
        directed: bool,
        runtime: &Runtime,
    ) -> Result<Self> {
        check_vertex_count(num_vertices)?;
        let edges = sources.len();
        check_lengths(sources, targets, weights)?;
        let team = runtime.streaming_team(edges + num_vertices);
        with_weights!(weights, edges, |weights| {
            let blocks = team.map(spans(edges, BLOCK_EDGES), |span, _| {
                let weights = memory::collect(weights[span.clone()].iter().copied())?;
                Ok(EdgeBlock { ends: checked_ends(sources, targets, span, num_vertices)?, weights })
            })?;
            Self::from_blocks(blocks, num_vertices, directed, &team)
        })
    }

    pub(crate) fn from_blocks<W: Weight>(
        mut blocks: Vec<EdgeBlock<W>>,
        vertices: usize,
        directed: bool,
        team: &Team,
    ) -> Result<Self>
    where
        OwnedWeights: From<Vec<W>>,
    {
        let shift = vertices.div_ceil(MAX_PARTS).next_power_of_two().ilog2().max(MIN_PART_SHIFT);
        let parts = vertices.div_ceil(1 << shift);
        let starts = team.map(blocks.iter_mut(), |block, _| {
            if !directed {
                *block = block.mirrored()?;
            }
            block.partition(shift, parts)
        })?;
        let sorted = Partitioned { blocks, starts, shift };
        match sorted.blocks.iter().map(|block| block.ends.len()).sum() {
            edges if edges <= i32::MAX as usize => sorted.gather::<i32>(vertices, edges, team),
            edges => sorted.gather::<i64>(vertices, edges, team),
        }
    }
}

struct Partitioned<W> {
    blocks: Vec<EdgeBlock<W>>,
    /// For each block, where each part starts in it.
    starts: Vec<Vec<usize>>,
    shift: u32,
}

impl<W: Weight> Partitioned<W> {
    fn runs(&self, part: usize) -> impl Iterator<Item = (&[[u32; 2]], &[W])> {
        self.blocks.iter().zip(&self.starts).map(move |(block, starts)| {
            let run = starts[part]..starts[part + 1];
            (&block.ends[run.clone()], &block.weights[run])
        })
    }

    /// Whether the part's edges come sorted by tail, as in most files.
    fn is_in_order(&self, part: usize) -> bool {
        let mut last = 0;
        self.runs(part).all(|(ends, _)| {
            let (Some(first), Some(end)) = (ends.first(), ends.last()) else { return true };
            std::mem::replace(&mut last, end[0]) <= first[0] && tails_ascend(ends, 0)
        })
    }

    fn gather<P: Index>(mut self, vertices: usize, edges: usize, team: &Team) -> Result<OwnedGraph>
    where
        OwnedWeights: From<Vec<W>>,
        OwnedIndices: From<Vec<P>>,
    {
        let mut indptr = memory::zeroed::<P>(vertices + 1)?;
        let mut indices = memory::zeroed::<i32>(edges)?;
        let mut weights = memory::zeroed::<W>(edges)?;
        let sizes = team.map(0..vertices.div_ceil(1 << self.shift), |part, _| {
            Ok(self.runs(part).map(|(ends, _)| ends.len()).sum::<usize>())
        })?;

        let mut free_heads = &mut indices[..];
        let mut free_weights = &mut weights[..];
        let shares = sizes.into_iter().filter_map(|size| {
            let first_edge = edges - free_heads.len();
            let heads = free_heads.split_off_mut(..size)?;
            Some((first_edge, heads, free_weights.split_off_mut(..size)?))
        });
        let mut parts: Vec<_> = indptr[1..].chunks_mut(1 << self.shift).zip(shares).collect();
        let wave = parts.len().div_ceil(if edges > 1 << 20 { WAVES } else { 1 });
        while !parts.is_empty() {
            let first = parts.len().saturating_sub(wave);
            team.for_each(
                (first..).zip(parts.drain(first..)),
                |(part, (row_ends, share)), worker| self.gather_part(part, row_ends, share, worker),
            )?;
            team.for_each(self.blocks.iter_mut().zip(&self.starts), |(block, starts), _| {
                memory::release(&mut block.ends, starts[first]);
                memory::release(&mut block.weights, starts[first]);
                Ok(())
            })?;
        }
        Ok(OwnedGraph { indptr: indptr.into(), indices, weights: weights.into() })
    }

    fn gather_part<P: Index>(
        &self,
        part: usize,
        row_ends: &mut [P],
        (first_edge, heads, weights): (usize, &mut [i32], &mut [W]),
        worker: &Worker,
    ) -> Result<()> {
        let local = |tail: u32| tail as usize - (part << self.shift);
        let mut next = memory::zeroed::<usize>(row_ends.len())?;
        if self.is_in_order(part) {
            let mut done = 0;
            for (ends, run_weights) in self.runs(part) {
                weights[done..][..ends.len()].copy_from_slice(run_weights);
                for (&[tail, head], slot) in ends.iter().zip(&mut heads[done..]) {
                    done += 1;
                    (*slot, next[local(tail)]) = (head as i32, done);
                }
                worker.tick(ends.len())?;
            }
            // A vertex with no edges ends where the one before it does.
            let mut last = 0;
            for (end, row_end) in next.into_iter().zip(row_ends) {
                last = end.max(last);
                *row_end = P::from_index(first_edge + last);
            }
            return Ok(());
        }
        for (ends, _) in self.runs(part) {
            ends.iter().for_each(|&[tail, _]| next[local(tail)] += 1);
            worker.tick(ends.len())?;
        }
        let mut total = 0;
        for (slot, row_end) in next.iter_mut().zip(row_ends) {
            total += std::mem::replace(slot, total);
            *row_end = P::from_index(first_edge + total);
        }
        for (ends, run_weights) in self.runs(part) {
            for (&[tail, head], &weight) in ends.iter().zip(run_weights) {
                let slot = &mut next[local(tail)];
                (heads[*slot], weights[*slot]) = (head as i32, weight);
                *slot += 1;
            }
            worker.tick(ends.len())?;
        }
        Ok(())
    }
}
