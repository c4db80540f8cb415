//! Takes away vertices of degree one and two, which add at most one edge each.
//!
//! A round takes no two neighbours, so a long path loses a share of its vertices in each, and its
//! tree is shallow.

use super::part::{Adjacency, NONE, Part};
use crate::Result;
use crate::memory::{self, Grow};
use crate::random::Random;
use crate::runtime::Team;

/// Rounds go on while they take at least one in this many of the vertices and edges.
const WORTHWHILE: usize = 40;

/// The vertices that were taken, in that order, and the rest.
pub(super) fn peel(mut graph: Adjacency, team: &Team) -> Result<(Vec<u32>, Part)> {
    let mut order = memory::with_capacity(graph.len())?;
    let mut names = memory::collect(graph.vertices())?;
    for round in 0.. {
        let random = Random::new(round);
        let priority = |vertex: u32| (graph.row(vertex).len(), random.fork(vertex.into()).bits());
        let is_taken = team.tabulate(graph.len(), |vertex| {
            let vertex = vertex as u32;
            let row = graph.row(vertex);
            row.len() <= 2 && row.iter().all(|&other| priority(vertex) < priority(other))
        })?;
        let taken = is_taken.iter().filter(|&&is_taken| is_taken).count();
        if taken == 0 || 3 * taken * WORTHWHILE < graph.size() {
            break;
        }
        let mut kept = memory::with_capacity(graph.len() - taken)?;
        let mut numbers = memory::with_capacity(graph.len())?;
        for (vertex, &is_taken) in graph.vertices().zip(&is_taken) {
            numbers.push(if is_taken { NONE } else { kept.len() as u32 });
            if is_taken { order.push(names[vertex as usize]) } else { kept.push(vertex) }
        }
        names = team.tabulate(kept.len(), |at| names[kept[at] as usize])?;
        graph = Adjacency::from_rows(kept.len(), team, |at, row| {
            graph.row(kept[at]).iter().try_for_each(|&other| match numbers[other as usize] {
                NONE => graph
                    .row(other)
                    .iter()
                    .try_for_each(|&beyond| row.try_push(numbers[beyond as usize])),
                number => row.try_push(number),
            })
        })?;
    }
    let outside = memory::zeroed(names.len())?;
    let first_rank = order.len();
    Ok((order, Part { graph, names, outside, first_rank }))
}
