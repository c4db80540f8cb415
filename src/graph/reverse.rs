//! A graph turned round, which knows where each of its arcs came from.

use std::ops::Range;

use super::{EdgeBlock, Graph, Index, OwnedGraph, OwnedIndices, OwnedWeights, Summary, Weight};
use super::{Rounding, Weights, with_indices, with_weights};
use crate::runtime::{Team, spans};
use crate::{Error, Result, Runtime, memory};

const BLOCK_EDGES: usize = 1 << 16;

impl Graph<'_> {
    /// The graph with every edge turned round.
    pub fn reversed(&self, runtime: &Runtime) -> Result<OwnedGraph> {
        self.reversed_by(&runtime.streaming_team(self.num_vertices() + self.num_edges()))
    }

    pub(crate) fn reversed_by(&self, team: &Team) -> Result<OwnedGraph> {
        with_weights!(self.weights, self.num_edges(), |weights| {
            self.reversed_with(|span| memory::collect(weights[span].iter().copied()), team)
        })
    }

    /// `weights_of` gives the new weights of a range of this graph's arcs.
    fn reversed_with<W: Weight>(
        &self,
        weights_of: impl Fn(Range<usize>) -> Result<Vec<W>> + Sync,
        team: &Team,
    ) -> Result<OwnedGraph>
    where
        OwnedWeights: From<Vec<W>>,
    {
        let blocks = team.map(spans(self.num_edges(), BLOCK_EDGES), |span, _| {
            Ok(EdgeBlock { weights: weights_of(span.clone())?, ends: self.reversed_ends(span)? })
        })?;
        OwnedGraph::from_blocks(blocks, self.num_vertices(), true, team)
    }

    fn reversed_ends(&self, edges: Range<usize>) -> Result<Vec<[u32; 2]>> {
        let mut tail = self.tail_of(edges.start);
        let mut ends = memory::with_capacity(edges.len())?;
        for edge in edges {
            while self.indptr.span(tail)?.end <= edge {
                tail += 1;
            }
            let head = with_indices!(self.indices, |heads| heads[edge].index());
            if head >= self.num_vertices() {
                return Err(Error::GraphChanged);
            }
            ends.push([head as u32, tail as u32]);
        }
        Ok(ends)
    }
}

/// Kept beside a graph whose weights Python may change in place.
pub(crate) struct Reverse {
    pub graph: OwnedGraph,
    /// For each of its arcs, that arc's position in the original.
    pub arcs: OwnedIndices,
    pub rounding: Rounding,
    /// Of the original.
    fingerprint: u64,
    summary: Summary,
}

impl Reverse {
    pub fn of(original: &Graph, runtime: &Runtime) -> Result<Self> {
        let vertices = original.num_vertices();
        let edges = original.num_edges();
        let team = runtime.streaming_team(vertices + edges);
        let fingerprint = original.fingerprint(&team)?;
        let mut graph = match edges <= i32::MAX as usize {
            true => {
                original.reversed_with(|span| memory::collect(span.map(i32::from_index)), &team)
            }
            false => {
                original.reversed_with(|span| memory::collect(span.map(i64::from_index)), &team)
            }
        }?;
        let arcs = match std::mem::take(&mut graph.weights) {
            OwnedWeights::I32(arcs) => OwnedIndices::I32(arcs),
            OwnedWeights::I64(arcs) => OwnedIndices::I64(arcs),
            _ => unreachable!("the weights are the positions given above"),
        };
        graph.weights = with_indices!(arcs.view(), |arcs| {
            with_weights!(original.weights, edges, |weights| {
                team.tabulate(edges, |at| weights[arcs[at].index()])?.into()
            })
        });
        let summary = graph.unchecked()?.sample();
        let rounding = graph.unchecked()?.rounding(&team)?;
        Ok(Self { graph, arcs, rounding, fingerprint, summary })
    }

    pub fn view(&self) -> Result<Graph<'_>> {
        Ok(Graph { summary: self.summary, ..self.graph.unchecked()? })
    }

    /// The position in the original of one of its arcs.
    #[inline(always)]
    pub fn original_arc(&self, arc: usize) -> usize {
        with_indices!(self.arcs.view(), |arcs| arcs[arc].index())
    }

    /// Whether nothing in `original` has changed.
    pub fn is_current(&self, original: &Graph, runtime: &Runtime) -> Result<bool> {
        let team = runtime.streaming_team(original.num_vertices() + original.num_edges());
        let is_same_kind = original.weights.is_float() == self.graph.weights.view().is_float();
        Ok(is_same_kind && original.fingerprint(&team)? == self.fingerprint)
    }

    /// Whether the arcs into `vertices` weigh here what they now do in `original`.
    pub fn agrees_with(&self, original: &Graph, vertices: &[u32]) -> Result<bool> {
        use Weights::{F32, F64, I32, I64, Unit};
        match (original.weights, self.graph.weights.view()) {
            (Unit, Unit) => Ok(true),
            (I32(now), I32(then)) => self.same_weights(now, then, vertices),
            (I64(now), I64(then)) => self.same_weights(now, then, vertices),
            (F32(now), F32(then)) => self.same_weights(now, then, vertices),
            (F64(now), F64(then)) => self.same_weights(now, then, vertices),
            _ => Ok(false),
        }
    }

    fn same_weights<W: PartialEq>(&self, now: &[W], then: &[W], vertices: &[u32]) -> Result<bool> {
        with_indices!(self.arcs.view(), |arcs| {
            let is_same = |at: usize| now.get(arcs[at].index()) == Some(&then[at]);
            let all_same = |span: Range<usize>| span.fold(true, |all, at| all & is_same(at));
            // Going through all arcs in order is as fast as going through some of them by vertex.
            if vertices.len() > self.graph.indptr.view().len() / 8 {
                return Ok(all_same(0..arcs.len()));
            }
            let mut same = true;
            for &vertex in vertices {
                same &= all_same(self.graph.indptr.view().span(vertex as usize)?);
            }
            Ok(same)
        })
    }
}
