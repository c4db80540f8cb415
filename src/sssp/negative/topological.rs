//! Shortest paths in one pass, where the sources reach no cycle.

use crate::dag::depth_first::{Stored, search};
use crate::distance::Metric;
use crate::graph::{Index, Rows, Weight, with_heads, with_rows};
use crate::memory::{Grow, Word};
use crate::runtime::Worker;
use crate::search::trace::NO_STAGE;
use crate::search::{Offer, Stats, Table, Ticket, Work};
use crate::{Error, Graph, Result};

/// Gives `None`, with the table untouched, if there is a cycle. On a road or a social network the
/// depth-first search meets one within a few steps.
pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    worker: &Worker,
) -> Result<Option<Stats>> {
    let starts = sources.iter().map(|source| source.vertex);
    let mut order = Vec::new();
    match with_heads!(graph, |rows| search(rows, starts, &Stored, worker, |left| order
        .try_push(left.vertex)))
    {
        Err(Error::Cycle(_)) => return Ok(None),
        outcome => outcome?,
    };
    let work = with_rows!(graph, |rows| relax_in_reverse(rows, table, &order, worker))?;
    Ok(Some(Stats::new("topological", 1, work)))
}

fn relax_in_reverse<I: Index, W: Weight, M: Metric>(
    rows: Rows<I, W>,
    table: Table<M>,
    order: &[u32],
    worker: &Worker,
) -> Result<Work> {
    let mut work = Work::default();
    for (at, &vertex) in order.iter().enumerate().rev() {
        rows.indptr.prefetch(order[at.saturating_sub(16)] as usize);
        rows.prefetch_edge(rows.indptr.span(order[at.saturating_sub(8)] as usize)?.start);
        let key = table.keys[vertex as usize].get();
        let edges = rows.edges(vertex as usize)?;
        if key == table.unreached {
            continue;
        }
        work += Work { scans: 1, edges: edges.len() as u64 };
        worker.tick(edges.len() + 4)?;
        for (head, weight) in edges {
            let offer = M::extend(key, weight);
            let word = table.word(head)?;
            M::check(M::evidence(key, weight, offer))?;
            if offer < word.get() {
                word.set(offer);
                table.note(Offer { key: offer, head: head as u32, tail: vertex }, NO_STAGE);
            }
        }
    }
    Ok(work)
}
