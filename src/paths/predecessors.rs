//! A shortest-path forest from finished distances, the same whatever found them.
//!
//! An edge is tight if it gives its head exactly its distance. Of the tight edges that come from
//! strictly nearer, which cannot close a cycle, each vertex takes the one with the nearest tail, as
//! Dijkstra's algorithm does, and then the lowest numbered. Those with no such edge lie behind zero
//! or absorbed weights, and a breadth-first search attaches them. With negative weights, nearer
//! means nothing, and that search attaches every vertex.

use std::sync::atomic::AtomicU32;

use super::tight_edges::{Candidate, candidates};
use crate::distance::{DistanceSlice, Metric, SignedFloat, UNREACHABLE, ordered};
use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::{self, Grow, Word, prefetch_for_write};
use crate::runtime::{Team, spans};
use crate::{Error, Graph, Result, Runtime};

/// Reads as -1 in the result.
const NONE: u32 = u32::MAX;
const SPAN: usize = 1 << 16;

/// The vertex before each one on a shortest path; -1 at sources and unreached vertices. A source
/// that another reaches at a negative distance has a predecessor too.
///
/// Where a solution has [`crate::sssp::Solution::unlimited`] distances, pass those.
pub fn predecessors(
    graph: &Graph,
    sources: &[u32],
    distances: DistanceSlice,
    runtime: &Runtime,
) -> Result<Vec<i32>> {
    graph.check_vertices("source", sources)?;
    let team = runtime.streaming_team(graph.num_vertices() + graph.num_edges());
    let parents = find_forest(graph, sources, distances, &team)?;
    parents.map(bytemuck::cast_vec).ok_or_else(|| {
        Error::Invalid("the distances do not fit the graph: one of them was changed".into())
    })
}

/// `None` if some distance is that of no path from a source.
pub(crate) fn find_forest(
    graph: &Graph,
    sources: &[u32],
    distances: DistanceSlice,
    team: &Team,
) -> Result<Option<Vec<u32>>> {
    let signed = graph.has_negative_weight(team)?;
    with_rows!(graph, |rows| match distances {
        DistanceSlice::Float(all) => forest(graph, rows, sources, all, signed, team),
        DistanceSlice::Integer(all) => forest(graph, rows, sources, all, signed, team),
    })
}

/// The vertices from the root of `vertex`'s tree down to it.
pub fn path_to(predecessors: &[i32], vertex: u32, runtime: &Runtime) -> Result<Vec<u32>> {
    let team = runtime.solo();
    let leader = team.leader();
    let mut path = Vec::new();
    let mut next = vertex;
    while next != NONE {
        let parent = predecessors.get(next as usize).filter(|_| path.len() < predecessors.len());
        path.try_push(next)?;
        next = *parent.ok_or_else(|| Error::Invalid("the predecessors are not a forest".into()))?
            as u32;
        leader.tick(1)?;
    }
    path.reverse();
    Ok(path)
}

trait Distance: Copy + Default + PartialOrd + Sync {
    fn is_reached(self) -> bool;
    /// Of an integer.
    fn low_byte(self) -> u8;
    fn is_tight<W: Weight>(self, weight: W, head: Self, signed: bool) -> bool;
    /// Cheaper, and true of every tight edge where no weight is negative.
    fn may_be_tight<W: Weight>(self, weight: W, head: Self) -> bool;
}

impl Distance for f64 {
    fn low_byte(self) -> u8 {
        self as i64 as u8
    }

    fn is_reached(self) -> bool {
        self != f64::INFINITY
    }

    #[inline(always)]
    fn may_be_tight<W: Weight>(self, weight: W, head: Self) -> bool {
        // Infinity less infinity is not zero.
        self + weight.float() - head == 0.0
    }

    #[inline(always)]
    fn is_tight<W: Weight>(self, weight: W, head: Self, signed: bool) -> bool {
        if W::IS_FLOAT && signed {
            SignedFloat::float(SignedFloat::extend(ordered::key_of(self), weight)) == head
                && head.is_reached()
        } else if W::IS_FLOAT {
            self + weight.float() == head && head.is_reached()
        } else {
            head.is_reached() && (self as i64).is_tight(weight, head as i64, signed)
        }
    }
}

impl Distance for i64 {
    fn low_byte(self) -> u8 {
        self as u8
    }

    fn is_reached(self) -> bool {
        self != UNREACHABLE
    }

    #[inline(always)]
    fn may_be_tight<W: Weight>(self, weight: W, head: Self) -> bool {
        self.wrapping_add(weight.integer()) == head
    }

    #[inline(always)]
    fn is_tight<W: Weight>(self, weight: W, head: Self, _: bool) -> bool {
        self.checked_add(weight.integer()) == Some(head) && head.is_reached()
    }
}

/// Makes `tail` the parent, unless a nearer or lower one is.
#[inline(always)]
fn propose<D: Distance>(tail: u32, parent: &AtomicU32, distances: &[D]) {
    let rank = |vertex: u32| (distances[vertex as usize], vertex);
    let mut old = NONE;
    while let Err(now) = parent.replace(old.into(), tail.into()) {
        old = now as u32;
        if rank(old) <= rank(tail) {
            return;
        }
    }
}

fn forest<I: Index, W: Weight, D: Distance>(
    graph: &Graph,
    rows: Rows<I, W>,
    sources: &[u32],
    distances: &[D],
    signed: bool,
    team: &Team,
) -> Result<Option<Vec<u32>>> {
    let vertices = rows.indptr.len() - 1;
    if distances.len() != vertices {
        return Ok(None);
    }
    let tight_heads = |tail: usize, visit: &mut dyn FnMut(usize) -> Result<()>| {
        let mut edges = rows.edges(tail)?;
        let degree = edges.len();
        edges.try_for_each(|(head, weight)| match distances.get(head) {
            Some(&there) if distances[tail].is_tight(weight, there, signed) => visit(head),
            Some(_) => Ok(()),
            None => Err(Error::GraphChanged),
        })?;
        Ok(degree)
    };
    let mut parents = team.tabulate(vertices, |_| NONE)?;
    let shared = AtomicU32::share(&mut parents);
    let arcs = spans(if signed { 0 } else { graph.num_edges() }, SPAN);
    // Integers add up only if their lowest bytes do, and those fit a nearer cache.
    let by_bytes = !W::IS_FLOAT && !signed;
    let low_bytes =
        team.tabulate(if by_bytes { vertices } else { 0 }, |vertex| distances[vertex].low_byte())?;
    let level_tails = team.map(arcs, |arcs, _| {
        let first_tail = graph.tail_of(arcs.start);
        let mut level_tails = Vec::new();
        let mut attach = |found: &[Candidate]| {
            found.iter().for_each(|edge| prefetch_for_write(&shared[edge.head as usize]));
            for &Candidate { tail, head, arc } in found {
                let (from, to) = (distances[tail as usize], distances[head as usize]);
                if !from.is_reached() || !from.is_tight(rows.weights[arc], to, false) {
                    continue;
                }
                if from < to {
                    propose(tail, &shared[head as usize], distances);
                } else if level_tails.last() != Some(&tail) {
                    level_tails.try_push(tail)?;
                }
            }
            Ok(())
        };
        if low_bytes.is_empty() {
            candidates(rows, arcs, first_tail, distances, D::may_be_tight, &mut attach)?;
        } else {
            let adds_up =
                |from: u8, weight: W, to: u8| from.wrapping_add(weight.integer() as u8) == to;
            candidates(rows, arcs, first_tail, &low_bytes, adds_up, &mut attach)?;
        }
        Ok(level_tails)
    })?;

    // Until the end, a source is its own parent.
    let roots = || sources.iter().filter(|&&source| distances[source as usize] == D::default());
    roots().for_each(|&root| parents[root as usize] = root);
    let mut queue = memory::with_capacity(level_tails.iter().map(Vec::len).sum())?;
    queue.extend(level_tails.iter().flatten().filter(|&&tail| parents[tail as usize] != NONE));
    if signed {
        roots().try_for_each(|&root| queue.try_push(root))?;
        queue.sort_unstable();
        queue.dedup();
    }
    let leader = team.leader();
    let mut next = 0;
    while let Some(&tail) = queue.get(next) {
        next += 1;
        let degree = tight_heads(tail as usize, &mut |head| {
            if parents[head] == NONE {
                parents[head] = tail;
                queue.try_push(head as u32)?;
            }
            Ok(())
        })?;
        leader.tick(degree + 1)?;
    }
    let orphans = team.map(spans(vertices, SPAN), |span, _| {
        let pairs = distances[span.clone()].iter().zip(&parents[span]);
        Ok(pairs.fold(false, |any, (distance, &parent)| {
            any | (distance.is_reached() & (parent == NONE))
        }))
    })?;
    roots().for_each(|&root| parents[root as usize] = NONE);
    Ok((!orphans.contains(&true)).then_some(parents))
}
