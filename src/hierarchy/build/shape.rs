//! The edges of the hierarchy, which no weight changes.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use smallvec::SmallVec;

use super::tree::Tree;
use crate::graph::{EdgeBlock, Index, OwnedIndices, OwnedWeights, vertex_entry, with_heads};
use crate::hierarchy::layout::{DOWN, UP};
use crate::hierarchy::order::{Adjacency, no_small_separators};
use crate::hierarchy::waves::{Waves, windows};
use crate::memory::{self, Grow};
use crate::runtime::{Team, spans};
use crate::select::Positions;
use crate::{Error, Graph, OwnedGraph, Result, Runtime};

const SPAN: usize = 1 << 12;
/// The edges that a hierarchy may have: this many for each vertex and arc, and some to spare.
const EDGES_PER_ITEM: usize = 32;
const SPARE_EDGES: usize = 1 << 23;
/// Each direction of an edge is numbered in 31 bits.
const MOST_EDGES: usize = (1 << 30) - 8;

/// For each rank, a list of pairs of numbers.
pub(super) struct Lists {
    starts: Vec<u32>,
    pub firsts: Vec<u32>,
    pub seconds: Vec<u32>,
}

impl Lists {
    /// Each block has a rank and a first number for ends, and a second number for a weight.
    fn new(blocks: Vec<EdgeBlock<i32>>, count: usize, team: &Team) -> Result<Self> {
        match OwnedGraph::from_blocks(blocks, count, true, team)? {
            OwnedGraph {
                indptr: OwnedIndices::I32(starts),
                indices,
                weights: OwnedWeights::I32(weights),
            } => {
                let [starts, firsts, seconds] = [starts, indices, weights].map(bytemuck::cast_vec);
                Ok(Self { starts, firsts, seconds })
            }
            // Offsets are wider only with over 2^31 edges.
            _ => Err(no_small_separators()),
        }
    }

    #[inline(always)]
    pub fn span(&self, rank: usize) -> Range<usize> {
        self.starts[rank] as usize..self.starts[rank + 1] as usize
    }

    fn bytes(&self) -> usize {
        4 * (self.starts.len() + 2 * self.firsts.len())
    }
}

/// All of a hierarchy that does not depend on the weights. An edge belongs to its lower end.
pub struct Shape {
    pub(super) tree: Tree,
    pub(super) ranks: Vec<u32>,
    pub(super) height: usize,
    pub(super) waves: Waves,
    starts: Vec<u32>,
    /// Of each edge's upper end. Within a row they fall.
    pub(super) depths: Vec<u16>,
    /// The lower end and the number of each edge from below, ascending.
    pub(super) from_below: Lists,
    /// For each arc of which a vertex is the lower end: twice the depth of the other plus its
    /// direction, and its position.
    pub(super) arcs: Lists,
    pub(super) graph_size: [usize; 2],
}

impl Shape {
    /// `order` has the vertex of each rank.
    pub fn new(graph: &Graph, order: &[u32], runtime: &Runtime) -> Result<Self> {
        crate::dag::check_size(graph)?;
        let count = graph.num_vertices();
        let size = graph.num_vertices() + graph.num_edges();
        let team = runtime.streaming_team(16 * size);
        let adjacency = Adjacency::of(graph, &team)?;
        let tree = Tree::new(&adjacency, order, &team)?;
        let ranks = team.invert(&tree.vertices)?;
        let waves = Waves::new(count, |rank| tree.first_below[rank] as usize)?;
        let height = tree.depths.iter().max().map_or(0, |&depth| usize::from(depth) + 1);

        let most = (EDGES_PER_ITEM * size + SPARE_EDGES).min(MOST_EDGES);
        let rows = fill(&adjacency, &tree, &ranks, &waves, most, &team)?;
        drop(adjacency);
        let mut starts = memory::zeroed::<u32>(count + 1)?;
        rows.iter()
            .enumerate()
            .for_each(|(rank, row)| starts[rank + 1] = starts[rank] + row.len() as u32);
        let depths = team.concatenate(team.map(rows.chunks(SPAN), |rows, _| {
            let mut piece = Vec::new();
            rows.iter().try_for_each(|row| piece.try_extend(row)).map(|()| piece)
        })?)?;
        drop(rows);
        let from_below = edges_from_below(&tree, &starts, &depths, height, &team)?;
        let arcs = arcs_by_lower_end(graph, &tree, &ranks, &team)?;
        let graph_size = [count, graph.num_edges()];
        Ok(Self { tree, ranks, height, waves, starts, depths, from_below, arcs, graph_size })
    }

    /// The number of its edges, each of which may go both ways.
    pub fn num_edges(&self) -> usize {
        self.depths.len()
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        22 * self.ranks.len() + 2 * self.depths.len() + self.from_below.bytes() + self.arcs.bytes()
    }

    #[inline(always)]
    pub(super) fn start(&self, rank: usize) -> usize {
        self.starts[rank] as usize
    }

    #[inline(always)]
    pub(super) fn row(&self, rank: usize) -> Range<usize> {
        self.start(rank)..self.start(rank + 1)
    }
}

type Row = SmallVec<[u16; 8]>;

/// A vertex is joined to its own higher neighbours, and to those of its children.
fn fill(
    graph: &Adjacency,
    tree: &Tree,
    ranks: &[u32],
    waves: &Waves,
    most: usize,
    team: &Team,
) -> Result<Vec<Row>> {
    let mut rows = memory::collect(ranks.iter().map(|_| Row::new()))?;
    let total = AtomicUsize::new(0);
    for wave in &waves.0 {
        team.for_each(
            wave.iter().zip(windows(wave, &mut rows, |rank| rank)?),
            |(task, mut rows), worker| {
                let mut marks = Vec::new();
                let mut uncounted = 0;
                for rank in task.ranks.clone() {
                    let depth = usize::from(tree.depths[rank]);
                    marks.resize(marks.len().max(depth / 64 + 1), 0u64);
                    let mut mark = |above: u16| marks[usize::from(above) / 64] |= 1 << (above % 64);
                    let neighbours = graph
                        .row(tree.vertices[rank])
                        .iter()
                        .map(|&other| ranks[other as usize] as usize);
                    neighbours
                        .filter(|&other| other > rank)
                        .for_each(|other| mark(tree.depths[other]));
                    // A child's first edge leads to this vertex.
                    tree.children(rank)
                        .for_each(|child| rows[child][1..].iter().copied().for_each(&mut mark));
                    let row = &mut rows[rank];
                    let marks = &mut marks[..=depth / 64];
                    let count = marks.iter().map(|word| word.count_ones() as usize).sum();
                    row.try_reserve_exact(count)
                        .map_err(|_| memory::out_of_memory::<u16>(count))?;
                    for (at, word) in marks.iter_mut().enumerate() {
                        row.extend(
                            Positions(std::mem::take(word)).map(|bit| (64 * at + bit) as u16),
                        );
                    }
                    row.reverse();
                    uncounted += count;
                    if uncounted > 1 << 16 || rank + 1 == task.ranks.end {
                        if total.fetch_add(uncounted, Relaxed) + uncounted > most {
                            return Err(no_small_separators());
                        }
                        worker.tick(std::mem::take(&mut uncounted))?;
                    }
                }
                Ok(())
            },
        )?;
    }
    Ok(rows)
}

fn edges_from_below(
    tree: &Tree,
    starts: &[u32],
    depths: &[u16],
    height: usize,
    team: &Team,
) -> Result<Lists> {
    let count = tree.parents.len();
    let blocks = team.map(spans(count, SPAN), |span, _| {
        let mut block = EdgeBlock::with_capacity((starts[span.end] - starts[span.start]) as usize)?;
        // The ancestors by depth. Those that are left from the last vertex are still right.
        let mut ancestors = vec![u32::MAX; height];
        for rank in span {
            let mut above = tree.parents[rank];
            while let Some(&depth) = tree.depths.get(above as usize)
                && std::mem::replace(&mut ancestors[usize::from(depth)], above) != above
            {
                above = tree.parents[above as usize];
            }
            for edge in starts[rank]..starts[rank + 1] {
                block.push(
                    ancestors[usize::from(depths[edge as usize])],
                    rank as u32,
                    edge as i32,
                )?;
            }
        }
        Ok(block)
    })?;
    Lists::new(blocks, count, team)
}

fn arcs_by_lower_end(graph: &Graph, tree: &Tree, ranks: &[u32], team: &Team) -> Result<Lists> {
    let blocks = team.map(spans(ranks.len(), SPAN), |tails, _| {
        let mut block = EdgeBlock::default();
        with_heads!(graph, |rows| for tail in tails {
            for (arc, head) in rows.indptr.span(tail)?.zip(rows.heads_of(tail)?) {
                let (from, to) = (ranks[tail], *vertex_entry(ranks, head.index())?);
                let (lower, upper, direction) =
                    if from < to { (from, to, UP) } else { (to, from, DOWN) };
                if tree.first_below[upper as usize] > lower {
                    return Err(Error::GraphChanged);
                } else if lower != upper {
                    let place = 2 * u32::from(tree.depths[upper as usize]) + direction as u32;
                    block.push(lower, place, arc as i32)?;
                }
            }
        });
        Ok(block)
    })?;
    Lists::new(blocks, ranks.len(), team)
}
