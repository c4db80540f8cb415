//! A random DAG in shuffled numbering, written straight into its final arrays.

use std::sync::atomic::AtomicU32;

use crate::graph::{OwnedIndices, OwnedWeights, check_vertex_count};
use crate::memory::{self, Word};
use crate::random::{Random, Shuffle};
use crate::runtime::spans;
use crate::{OwnedGraph, Result, Runtime};

const SPAN: usize = 1 << 10;

/// Each vertex has a rank, and from 0 to `max_degree` edges to distinct vertices of later rank.
pub fn dag(vertices: usize, max_degree: usize, seed: u64, runtime: &Runtime) -> Result<OwnedGraph> {
    check_vertex_count(vertices)?;
    let most = max_degree.min(vertices);
    drop(memory::with_capacity::<i32>(vertices * most / 4)?);
    let team = runtime.streaming_team(vertices * (most + 8));
    let shuffle = Shuffle::new(vertices, Random::new(seed).fork(0));
    let draws = Random::new(seed).fork(1);
    let mut by_rank = memory::zeroed::<u32>(vertices)?;
    let slots = AtomicU32::share(&mut by_rank);
    let draw = |vertex: usize| {
        let rank = shuffle.get(vertex as u32) as usize;
        let mut random = draws.fork(vertex as u64);
        (rank, random.below(max_degree.saturating_add(1)).min(vertices - 1 - rank), random)
    };
    let mut ends = team.tabulate(vertices + 1, |at| {
        let Some(vertex) = at.checked_sub(1) else { return 0 };
        let (rank, degree, _) = draw(vertex);
        slots[rank].set(vertex as u64);
        degree as i64
    })?;
    (1..ends.len()).for_each(|at| ends[at] += ends[at - 1]);

    let mut indices = memory::zeroed::<i32>(ends[vertices] as usize)?;
    let mut free = &mut indices[..];
    let shares = spans(vertices, SPAN).filter_map(|span| {
        Some((free.split_off_mut(..(ends[span.end] - ends[span.start]) as usize)?, span))
    });
    team.for_each(shares, |(mut free, span), worker| {
        for (rank, degree, mut random) in span.map(draw) {
            let row = free.split_off_mut(..degree).unwrap_or_default();
            let later = &by_rank[rank + 1..];
            // One head from each of `degree` equal stretches of the later ranks, in random order.
            for at in 0..degree {
                let (start, end) = (at * later.len() / degree, (at + 1) * later.len() / degree);
                row[at] = later[start + random.below(end - start)] as i32;
                row.swap(at, random.below(at + 1));
            }
            worker.tick(4 * degree)?;
        }
        Ok(())
    })?;
    Ok(OwnedGraph {
        indptr: OwnedIndices::narrowest(ends, &team)?,
        indices,
        weights: OwnedWeights::Unit,
    })
}
