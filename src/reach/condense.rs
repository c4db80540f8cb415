//! The DAG of a graph's strong components.
//!
//! Tarjan's algorithm is sequential. So in a large graph, all threads first merge vertices that
//! are quickly seen to reach each other, and it finishes on what is left. Which are merged depends
//! on the graph alone.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::dag::visit::visit;
use crate::dag::{components_by, strong_components};
use crate::graph::{EdgeBlock, Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, running_totals, spans};
use crate::{Error, Graph, Indices, OwnedGraph, Result, Runtime};

const SPAN: usize = if cfg!(test) { 64 } else { 1 << 14 };
const LARGE_VERTICES: usize = 8 * SPAN;
/// How far from the hub its component is followed. In a small world, that is nearly all of it.
const HOPS: usize = 16;

/// A graph in which some vertices of another are merged.
pub(super) struct Merged {
    /// Where each of the other's vertices went.
    pub groups: Vec<u32>,
    pub graph: OwnedGraph,
}

pub(super) fn condense(graph: &Graph, team: &Team, runtime: &Runtime) -> Result<Merged> {
    let by_components = |graph: &Graph| {
        let components = strong_components(graph, runtime)?;
        with_heads!(graph, |rows| merge(rows, components, team))
    };
    let Some(first) = with_heads!(graph, |rows| merge_quickly(rows, team))? else {
        return by_components(graph);
    };
    let Merged { groups, graph } = by_components(&first.graph.unchecked()?)?;
    let groups =
        team.tabulate(first.groups.len(), |vertex| groups[first.groups[vertex] as usize])?;
    Ok(Merged { groups, graph })
}

fn merge_quickly<I: Index>(rows: Heads<I>, team: &Team) -> Result<Option<Merged>> {
    let count = rows.num_vertices();
    if count < LARGE_VERTICES {
        return Ok(None);
    }
    let groups =
        if has_locality(rows)? { within_spans(rows, team)? } else { around_hub(rows, team)? };
    let is_worth_it = count_groups(&groups, team)? < count - count / 8;
    is_worth_it.then(|| merge(rows, groups, team)).transpose()
}

/// Whether most edges of a sample stay in their span of vertices.
fn has_locality<I: Index>(rows: Heads<I>) -> Result<bool> {
    let mut inside = 0;
    let mut all = 0;
    for vertex in (0..rows.num_vertices()).step_by(rows.num_vertices() / 1000 + 1) {
        for head in rows.heads_of(vertex)?.iter().take(16) {
            inside += usize::from(head.index() / SPAN == vertex / SPAN);
            all += 1;
        }
    }
    Ok(2 * inside > all)
}

/// The strong components of each span of vertices, by its own edges.
fn within_spans<I: Index>(rows: Heads<I>, team: &Team) -> Result<Vec<u32>> {
    let mut groups = memory::zeroed::<u32>(rows.num_vertices())?;
    let turns = spans(rows.num_vertices(), SPAN).zip(groups.chunks_mut(SPAN));
    let counts = team.map(turns, |(span, groups), worker| {
        let mut indptr = vec![0];
        let mut heads = Vec::new();
        for vertex in span.clone() {
            let row = rows.heads_of(vertex)?;
            for head in row.iter().map(|head| head.index().wrapping_sub(span.start)) {
                heads.push_if(head < span.len(), head as i32)?;
            }
            indptr.try_push(heads.len() as i32)?;
            worker.tick(row.len())?;
        }
        let weights = &vec![(); heads.len()];
        let own = Heads { indptr: Indices::I32(&indptr), heads: &heads, weights };
        groups.copy_from_slice(&components_by(own, worker)?);
        Ok(groups.iter().max().map_or(0, |&last| last as usize + 1))
    })?;
    team.for_each(
        groups.chunks_mut(SPAN).zip(running_totals(counts.into_iter())),
        |(groups, first), _| {
            groups.iter_mut().for_each(|group| *group += first as u32);
            Ok(())
        },
    )?;
    Ok(groups)
}

/// Group 0 is what the vertex of highest degree reaches and is reached from, within `HOPS`. Every
/// other vertex is alone.
fn around_hub<I: Index>(rows: Heads<I>, team: &Team) -> Result<Vec<u32>> {
    let count = rows.num_vertices();
    let degree = |&vertex: &usize| rows.heads_of(vertex).map_or(0, <[I]>::len);
    let hubs = team.map(spans(count, SPAN), |span, _| Ok(span.max_by_key(degree)))?;
    let hub = hubs.into_iter().flatten().max_by_key(degree).unwrap_or(0);
    let ahead = reached_from(rows, hub, team)?;
    // Going back needs no reversed graph: each round, vertices look for a head that has joined.
    let mut joined = memory::zeroed::<u64>(ahead.len())?;
    joined[hub / 64] = 1 << (hub % 64);
    for _ in 0..HOPS {
        let mut next = joined.clone();
        team.for_each(next.chunks_mut(SPAN / 64).enumerate(), |(turn, words), worker| {
            for (at, word) in (turn * SPAN / 64..).zip(words) {
                let mut open = ahead[at] & !*word;
                while open != 0 {
                    let heads = rows.heads_of(64 * at + open.trailing_zeros() as usize)?;
                    if heads.iter().any(|head| has_bit(&joined, head.index())) {
                        *word |= 1 << open.trailing_zeros();
                    }
                    open &= open - 1;
                    worker.tick(heads.len())?;
                }
            }
            Ok(())
        })?;
        if std::mem::replace(&mut joined, next) == joined {
            break;
        }
    }
    let alone = joined.iter().map(|word| word.count_zeros() as usize);
    let before: Vec<usize> = running_totals(alone).collect();
    team.tabulate(count, |vertex| {
        let in_word = (!joined[vertex / 64] & ((1 << (vertex % 64)) - 1)).count_ones();
        if has_bit(&joined, vertex) { 0 } else { 1 + before[vertex / 64] as u32 + in_word }
    })
}

fn has_bit(words: &[u64], vertex: usize) -> bool {
    words.get(vertex / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
}

/// A bit for each vertex within `HOPS` of `hub`.
fn reached_from<I: Index>(rows: Heads<I>, hub: usize, team: &Team) -> Result<Vec<u64>> {
    let mut seen = memory::zeroed::<u64>(rows.num_vertices().div_ceil(64))?;
    let words = AtomicU64::share(&mut seen);
    let mut level = vec![hub as u32];
    for _ in 0..HOPS {
        let turn = (level.len() / 256).clamp(16, 1024);
        let pieces = team.map(level.chunks(turn), |tails, worker| {
            let mut found = Vec::new();
            visit(
                rows,
                tails.len(),
                |at| tails[at],
                |_| (),
                worker,
                |_, heads| {
                    for head in heads.iter().map(|head| head.index()) {
                        let word = vertex_entry(words, head / 64)?;
                        let bit = 1 << (head % 64);
                        if word.get() & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0 {
                            if head >= rows.num_vertices() {
                                return Err(Error::GraphChanged);
                            }
                            found.try_push(head as u32)?;
                        }
                    }
                    Ok(())
                },
            )?;
            Ok(found)
        })?;
        level = team.concatenate(pieces)?;
    }
    Ok(seen)
}

fn count_groups(groups: &[u32], team: &Team) -> Result<usize> {
    let lasts = team.map(groups.chunks(SPAN), |groups, _| Ok(groups.iter().copied().max()))?;
    Ok(lasts.into_iter().flatten().max().map_or(0, |last| last as usize + 1))
}

fn merge<I: Index>(rows: Heads<I>, groups: Vec<u32>, team: &Team) -> Result<Merged> {
    let blocks = team.map(spans(groups.len(), SPAN), |span, worker| {
        let mut block = EdgeBlock::default();
        for vertex in span {
            let from = groups[vertex];
            let heads = rows.heads_of(vertex)?;
            for head in heads {
                let to = *vertex_entry(&groups, head.index())?;
                if from != to && block.ends.last() != Some(&[from, to]) {
                    block.push(from, to, ())?;
                }
            }
            worker.tick(heads.len())?;
        }
        Ok(block)
    })?;
    let graph = OwnedGraph::from_blocks(blocks, count_groups(&groups, team)?, true, team)?;
    Ok(Merged { groups, graph })
}
