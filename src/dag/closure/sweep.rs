//! Finds which of 256 targets each vertex of a DAG reaches, a block of targets at a time. A sweep
//! visits only the ancestors of its block, in topological order, with a bit for each target.
//!
//! Only a vertex with two edges in or more is a target. A path to any other has its one edge last.

use crate::dag::check_size;
use crate::graph::{EdgeBlock, Heads, Index, OwnedWeights, vertex_entry, with_heads};
use crate::lanes::Lanes;
use crate::memory::{self, Grow, Lined};
use crate::runtime::{Spares, Team, Worker, spans};
use crate::vectors::widest;
use crate::{Graph, OwnedGraph, Result, Runtime};

/// A DAG whose vertices are ranks. Every edge leads to a lower one.
pub(super) struct Ranked {
    /// Each row has the tails of the edges into a rank, and for weights their arcs in the original.
    into: OwnedGraph,
    /// Ascending.
    targets: Vec<u32>,
}

/// An edge into a target of the block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LastEdge {
    tail: u32,
    pub arc: u32,
    lane: u32,
}

/// What one sweep tells.
pub(super) trait Listener {
    /// Whether it needs the ancestors that come after the last with an edge into the block.
    const HEARS_ALL: bool;

    /// The edge's tail also reaches its head by a longer path, or by an earlier arc.
    fn redundant(&mut self, _edge: LastEdge) {}
    /// `rank` reaches these targets, by one edge or more.
    fn reaches(&mut self, _rank: usize, _targets: Lanes) {}
}

impl Ranked {
    /// `ranks` has one of `0..count` for each vertex, and edges within a rank are dropped. With
    /// `is_turned`, each edge counts as leading from its head to its tail.
    pub fn new(
        graph: &Graph,
        ranks: &[u32],
        count: usize,
        is_turned: bool,
        team: &Team,
    ) -> Result<Self> {
        check_size(graph)?;
        let blocks = team.map(spans(ranks.len(), 1 << 14), |span, worker| {
            let mut block = EdgeBlock::default();
            for vertex in span {
                let own = ranks[vertex];
                let arcs = graph.indptr.span(vertex)?;
                with_heads!(graph, |rows| {
                    for (arc, head) in arcs.clone().zip(rows.heads_of(vertex)?) {
                        let other = *vertex_entry(ranks, head.index())?;
                        let (tail, head) = if is_turned { (other, own) } else { (own, other) };
                        if head < tail {
                            block.push(head, tail, arc as i32)?;
                        }
                    }
                });
                worker.tick(arcs.len())?;
            }
            Ok(block)
        })?;
        let into = OwnedGraph::from_blocks(blocks, count, true, team)?;
        let pieces = team.map(spans(count, 1 << 16), |span, _| {
            let mut targets = Vec::new();
            for rank in span {
                targets.push_if(into.indptr.view().span(rank)?.len() > 1, rank as u32)?;
            }
            Ok(targets)
        })?;
        Ok(Self { into, targets: team.concatenate(pieces)? })
    }

    pub fn tails(&self) -> Heads<'_, i32> {
        let indptr = self.into.indptr.view();
        let heads = &self.into.indices[..];
        Heads { indptr, heads, weights: &[(); usize::MAX][..heads.len()] }
    }

    /// Sweeps every block, in any order. `listen` hears the block's targets, lane by lane.
    pub fn sweep<L: Listener>(
        &self,
        runtime: &Runtime,
        listen: impl Fn(&[u32]) -> L + Sync,
    ) -> Result<()> {
        let count = self.tails().num_vertices();
        let edges = self.into.indices.len();
        let useful = (self.targets.len() / Lanes::COUNT).min(edges / 10_000);
        let team = runtime.team_within_memory(useful, count * size_of::<Lanes>(), count + edges);
        let blocks = self.targets.chunks(Lanes::COUNT);
        let make = || Sweep::new(count);
        team.for_each_with(
            blocks.enumerate(),
            &Spares::default(),
            make,
            |(at, block), sweep, worker| {
                runtime.report(at * Lanes::COUNT, self.targets.len());
                sweep.start(self, block)?;
                let mut listener = listen(block);
                widest(
                    #[inline(always)]
                    || sweep.run(self.tails(), &mut listener, worker),
                )
            },
        )
    }
}

/// Between sweeps, all is empty.
struct Sweep {
    /// The targets that each rank is known to reach by two edges or more.
    reached: Lined<Lanes>,
    /// A bit for each rank that is still to be visited.
    due: Vec<u64>,
    /// Descending.
    last_edges: Vec<LastEdge>,
}

impl Sweep {
    fn new(count: usize) -> Result<Self> {
        let reached = Lined::zeroed(count)?;
        let due = memory::zeroed(count.div_ceil(64))?;
        Ok(Self { reached, due, last_edges: Vec::new() })
    }

    fn start(&mut self, ranked: &Ranked, block: &[u32]) -> Result<()> {
        let OwnedWeights::I32(arcs) = &ranked.into.weights else {
            unreachable!("the weights are the arcs that it was built with");
        };
        for (lane, &target) in (0..).zip(block) {
            for edge in ranked.tails().indptr.span(target as usize)? {
                let tail = ranked.into.indices[edge] as u32;
                let arc = arcs[edge] as u32;
                self.last_edges.try_push(LastEdge { tail, arc, lane })?;
                self.due[tail as usize / 64] |= 1 << (tail % 64);
            }
        }
        self.last_edges.sort_unstable_by(|a, b| b.cmp(a));
        Ok(())
    }

    #[inline(always)]
    fn run<L: Listener>(
        &mut self,
        tails: Heads<i32>,
        listener: &mut L,
        worker: &Worker,
    ) -> Result<()> {
        // They are taken from the end.
        let (Some(last), Some(first)) = (self.last_edges.first(), self.last_edges.last()) else {
            return Ok(());
        };
        let reached = self.reached.items();
        let end = if L::HEARS_ALL { reached.len() } else { last.tail as usize + 1 };
        let mut word = first.tail as usize / 64;
        let mut highest = last.tail as usize;
        while word <= highest / 64 {
            let due = self.due[word];
            if due == 0 {
                word += 1;
                continue;
            }
            self.due[word] = due & (due - 1);
            let rank = 64 * word + due.trailing_zeros() as usize;
            let mut targets = std::mem::take(&mut reached[rank]);
            while let Some(edge) = self.last_edges.pop_if(|edge| edge.tail as usize == rank) {
                if targets.has(edge.lane as usize) {
                    listener.redundant(edge);
                }
                targets.insert(edge.lane as usize);
            }
            listener.reaches(rank, targets);
            let above = tails.heads_of(rank)?;
            for tail in above.iter().map(|tail| tail.index()).filter(|&tail| tail < end) {
                reached[tail] |= targets;
                self.due[tail / 64] |= 1 << (tail % 64);
                highest = highest.max(tail);
            }
            worker.tick(above.len() + 4)?;
        }
        Ok(())
    }
}
