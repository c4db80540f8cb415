//! A copy of a graph without the edges that are longer than the way round through a hub.
//!
//! No shortest path has such an edge, from whatever source. Among hubs, with weights that differ,
//! that is most of them. The ways to and from the hub need not be the shortest, so they are found
//! among the lightest edges alone.

use std::ops::Range;

use crate::distance::{DistanceSlice, Distances, Float, Metric, Wide};
use crate::graph::{
    Index, OwnedIndices, OwnedWeights, Rows, Summary, Weight, with_rows, with_weights,
};
use crate::memory::{self, Grow};
use crate::random::Random;
use crate::runtime::{Team, running_totals, spans};
use crate::search::OwnedTable;
use crate::select::{BLOCK, passing};
use crate::sssp::delta_stepping::work_stealing;
use crate::vectors::widest;
use crate::{Error, Graph, OwnedGraph, Result, Runtime};

/// One edge in this many is light.
const LIGHT: usize = 10;
const SAMPLES: usize = 2048;
/// Edges in one thread's turn.
const TURN: usize = 1 << 16;
/// The copy is not worth its memory if it has a larger share of the edges.
const MOST_KEPT: f64 = 0.5;
/// The share of a float distance that rounding may take over 2^32 edges, with some to spare.
const ROUNDING: f64 = 1.0 / (1 << 18) as f64;
/// Float distances may be this many times those that were seen when the copy was made.
const HEADROOM: f64 = 16.0;

pub(super) struct Pruned {
    graph: OwnedGraph,
    summary: Summary,
    /// Beyond this distance, rounding might favour an edge that was dropped.
    farthest: f64,
}

impl Pruned {
    /// `None` if too few edges would go. `seen` are the distances of some whole search.
    pub fn of(
        original: &Graph,
        seen: DistanceSlice,
        runtime: &Runtime,
        team: &Team,
    ) -> Result<Option<Self>> {
        let sample = sampled_weights(original);
        let light = sample[sample.len() / LIGHT];
        if light >= sample[sample.len() / 2] {
            return Ok(None);
        }
        let lightest = kept_edges(original, |_| move |_, weight| weight <= light, team)?;
        let forward = lightest.view(runtime)?;
        let hub = [original.tail_of(busiest_arc(original)?) as u32];
        let bounds = |graph: &Graph| upper_bounds(graph, &hub, team);
        let from_hub = bounds(&forward)?;
        let to_hub = bounds(&forward.reversed_by(team)?.view(runtime)?)?;
        drop(lightest);

        let is_float = original.weights.is_float();
        let farthest = if is_float { HEADROOM * greatest(seen, team)? } else { 0.0 };
        let test_for = |tail: usize| {
            let there = f64::from(to_hub[tail]) + ROUNDING * farthest;
            let from_hub = &from_hub[..];
            move |head: usize, weight: f64| {
                let back = from_hub.get(head).map_or(f64::INFINITY, |&it| it.into());
                // So written that a NaN is kept, for a search to refuse.
                !(weight * (1.0 - ROUNDING)).gt(&(there + back))
            }
        };
        let graph = kept_edges(original, test_for, team)?;
        let summary = graph.view(runtime)?.summary;
        let is_worthwhile = (graph.indices.len() as f64) < MOST_KEPT * original.num_edges() as f64;
        Ok(is_worthwhile.then_some(Self { graph, summary, farthest }))
    }

    pub fn view(&self) -> Result<Graph<'_>> {
        Ok(Graph { summary: self.summary, ..self.graph.unchecked()? })
    }

    /// Whether, at these distances, no dropped edge is as short as the way round.
    pub fn holds_for(&self, distances: DistanceSlice, team: &Team) -> Result<bool> {
        Ok(!self.graph.weights.view().is_float() || greatest(distances, team)? <= self.farthest)
    }
}

/// Ascending. The graph must have an edge.
fn sampled_weights(graph: &Graph) -> Vec<f64> {
    let mut random = Random::new(0);
    let edges = graph.num_edges();
    let mut sample: Vec<f64> = with_weights!(graph.weights, edges, |weights| {
        (0..SAMPLES).filter_map(|_| weights.get(random.below(edges))).map(|it| it.float()).collect()
    });
    sample.sort_unstable_by(f64::total_cmp);
    sample
}

/// Ranges of vertices with about equally many edges.
fn turns_of(graph: &Graph) -> Vec<Range<usize>> {
    let vertex_at = |edge: usize| match edge {
        0 => 0,
        _ if edge == graph.num_edges() => graph.num_vertices(),
        _ => graph.tail_of(edge),
    };
    spans(graph.num_edges(), TURN).map(|it| vertex_at(it.start)..vertex_at(it.end)).collect()
}

/// An arc of the longest row among those of some evenly spaced arcs.
fn busiest_arc(graph: &Graph) -> Result<usize> {
    let mut best = (0, 0);
    for arc in (0..graph.num_edges()).step_by(graph.num_edges() / 1024 + 1) {
        best = best.max((graph.indptr.span(graph.tail_of(arc))?.len(), arc));
    }
    Ok(best.1)
}

fn upper_bounds(graph: &Graph, sources: &[u32], team: &Team) -> Result<Vec<f32>> {
    fn search<M: Metric>(graph: &Graph, sources: &[u32], team: &Team) -> Result<Distances> {
        let mut owned = OwnedTable::<M>::unreached(graph.num_vertices(), None, team)?;
        let table = owned.share(None);
        work_stealing::run(graph, table, &table.start(sources)?, None, team)?;
        owned.into_distances(false, team)
    }
    let search = if graph.weights.is_float() { search::<Float> } else { search::<Wide> };
    let Distances::Float(distances) = search(graph, sources, team)? else {
        return Err(Error::misfit());
    };
    team.tabulate(distances.len(), |vertex| (distances[vertex] as f32).next_up())
}

/// The greatest finite float.
fn greatest(distances: DistanceSlice, team: &Team) -> Result<f64> {
    let DistanceSlice::Float(all) = distances else { return Err(Error::misfit()) };
    let higher = |most: f64, &next: &f64| if next < f64::INFINITY { most.max(next) } else { most };
    let each = team.map(spans(all.len(), 1 << 16), |it, _| Ok(all[it].iter().fold(0.0, higher)))?;
    Ok(each.iter().fold(0.0, higher))
}

/// `test_for` gives, for a tail, the test of a head and a weight.
fn kept_edges<T: Fn(usize, f64) -> bool>(
    graph: &Graph,
    test_for: impl Fn(usize) -> T + Sync,
    team: &Team,
) -> Result<OwnedGraph> {
    with_rows!(graph, |rows| filter(rows, turns_of(graph), &test_for, team))
}

fn filter<I: Index, W: Weight, T: Fn(usize, f64) -> bool>(
    rows: Rows<I, W>,
    turns: Vec<Range<usize>>,
    test_for: &(impl Fn(usize) -> T + Sync),
    team: &Team,
) -> Result<OwnedGraph>
where
    OwnedWeights: From<Vec<W>>,
{
    let pieces = team.map(turns.into_iter(), |tails, worker| {
        let mut heads = Vec::new();
        let mut weights = Vec::new();
        let mut ends = memory::with_capacity(tails.len())?;
        for tail in tails {
            let (row_heads, row_weights) = rows.slice(rows.indptr.span(tail)?)?;
            let keeps = test_for(tail);
            for block in row_heads.chunks(BLOCK).zip(row_weights.chunks(BLOCK)) {
                let edges = block.0.iter().zip(block.1);
                let tests = edges.map(|(head, weight)| keeps(head.index(), weight.float()));
                for at in widest(
                    #[inline(always)]
                    || passing(tests),
                ) {
                    heads.try_push(block.0[at].index().min(i32::MAX as usize) as i32)?;
                    weights.try_push(block.1[at])?;
                }
            }
            ends.push(heads.len() as i32);
            worker.tick(row_heads.len() + 1)?;
        }
        Ok((ends, (heads, weights)))
    })?;
    let (mut ends, edges): (Vec<_>, Vec<_>) = pieces.into_iter().unzip();
    let (heads, weights): (Vec<_>, Vec<_>) = edges.into_iter().unzip();
    let firsts = running_totals(heads.iter().map(Vec::len));
    team.for_each(ends.iter_mut().zip(firsts), |(ends, first), _| {
        ends.iter_mut().for_each(|end| *end = end.wrapping_add(first as i32));
        Ok(())
    })?;
    ends.insert(0, vec![0]);
    Ok(OwnedGraph {
        indptr: OwnedIndices::I32(team.concatenate(ends)?),
        indices: team.concatenate(heads)?,
        weights: team.concatenate(weights)?.into(),
    })
}
