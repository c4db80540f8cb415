//! Sequential Dijkstra: vertices are scanned once each, in order of distance.
//!
//! It is the baseline for the parallel methods, so it is tuned: a radix heap, stale entries skipped
//! rather than removed, and prefetching in three stages for the vertices that the heap says are
//! next.

use crate::distance::Metric;
use crate::graph::{Index, Rows, Weight, with_rows};
use crate::memory::Word;
use crate::runtime::Worker;
use crate::search::radix_heap::{Entry, RadixHeap};
use crate::search::trace::NO_STAGE;
use crate::search::{Offer, Stats, Table, Ticket, Work};
use crate::{Graph, Result};

pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    worker: &Worker,
) -> Result<Stats> {
    let mut heap = RadixHeap::new();
    sources.iter().try_for_each(|source| heap.push(M::ZERO, source.vertex))?;
    let work = with_rows!(graph, |rows| settle(rows, table, &mut heap, worker))?;
    Ok(Stats::new("dijkstra", 1, work))
}

#[inline(never)]
fn settle<I: Index, W: Weight, M: Metric>(
    rows: Rows<I, W>,
    table: Table<M>,
    heap: &mut RadixHeap,
    worker: &Worker,
) -> Result<Work> {
    // A constant condition, so that mismatched pairs are never compiled.
    if const { W::IS_FLOAT != M::IS_FLOAT } {
        unreachable!();
    }
    let prefetch_vertex = |vertex: u32| {
        table.prefetch(vertex as usize);
        rows.indptr.prefetch(vertex as usize);
    };
    let mut work = Work::default();
    while let Some(Entry { key, vertex }) = heap.pop(prefetch_vertex)? {
        if let Some(far) = heap.upcoming(16) {
            prefetch_vertex(far);
        }
        if let Some(near) = heap.upcoming(6) {
            rows.prefetch_edge(rows.indptr.span(near as usize)?.start);
        }
        if let Some(next) = heap.upcoming(2) {
            let first = rows.indptr.span(next as usize)?.start;
            if let Some(heads) = rows.heads.get(first..).and_then(|rest| rest.first_chunk::<6>()) {
                heads.iter().for_each(|head| table.prefetch(head.index()));
            }
        }
        if table.word(vertex as usize)?.get() != key {
            continue;
        }
        let edges = rows.edges(vertex as usize)?;
        work += Work { scans: 1, edges: edges.len() as u64 };
        worker.tick(edges.len() + 4)?;
        let mut evidence = 0;
        for (head, weight) in edges {
            let offer = M::extend(key, weight);
            evidence |= M::evidence(key, weight, offer);
            let word = table.word(head)?;
            if offer < word.get() {
                word.set(offer);
                table.note(Offer { key: offer, head: head as u32, tail: vertex }, NO_STAGE);
                heap.push(offer, head as u32)?;
            }
        }
        M::check(evidence)?;
    }
    Ok(work)
}
