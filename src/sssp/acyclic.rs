//! Shortest paths in one pass, where the sources reach no cycle.

use super::Stats;
use super::metric::Metric;
use super::scan::Work;
use super::table::{Table, Ticket};
use crate::graph::{Index, Rows, Weight, with_indices, with_rows};
use crate::memory::{self, Grow, Word};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

/// Gives `None`, with the table untouched, if there is a cycle. On a road or a social network the
/// depth-first search meets one within a few steps.
pub(super) fn run<M: Metric>(
    graph: &Graph,
    table: Table<M>,
    sources: &[Ticket],
    worker: &Worker,
) -> Result<Option<Stats>> {
    let order = with_indices!(graph.indices, |heads| postorder(graph, heads, sources, worker))?;
    let Some(order) = order else { return Ok(None) };
    let work = with_rows!(graph, |rows| relax_in_reverse(rows, table, &order, worker))?;
    Ok(Some(Stats::new("topological", 1, work)))
}

fn postorder<I: Index>(
    graph: &Graph,
    heads: &[I],
    sources: &[Ticket],
    worker: &Worker,
) -> Result<Option<Vec<u32>>> {
    const NEW: u8 = 0;
    const OPEN: u8 = 1;
    const DONE: u8 = 2;
    let mut states = memory::zeroed::<u8>(graph.num_vertices())?;
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    for source in sources {
        let mut next = Some(source.vertex as usize);
        loop {
            if let Some(vertex) = next {
                match *states.get(vertex).ok_or(Error::GraphChanged)? {
                    NEW => {
                        let row =
                            heads.get(graph.indptr.span(vertex)?).ok_or(Error::GraphChanged)?;
                        row.iter().take(8).for_each(|head| graph.indptr.prefetch(head.index()));
                        states[vertex] = OPEN;
                        stack.try_push((vertex, row.iter()))?;
                    }
                    OPEN => return Ok(None),
                    _ => {}
                }
            }
            let Some((vertex, row)) = stack.last_mut() else { break };
            next = row.next().map(|head| head.index());
            if next.is_none() {
                states[*vertex] = DONE;
                order.try_push(*vertex as u32)?;
                stack.pop();
            }
            worker.tick(2)?;
        }
    }
    Ok(Some(order))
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
        let (key, edges) = (table.keys[vertex as usize].get(), rows.edges(vertex as usize)?);
        if key == table.unreached {
            continue;
        }
        work += Work { scans: 1, edges: edges.len() as u64 };
        worker.tick(edges.len() + 4)?;
        for (head, weight) in edges {
            let (offer, word) = (M::extend(key, weight), table.word(head)?);
            M::check(M::evidence(key, weight, offer))?;
            word.set(offer.min(word.get()));
        }
    }
    Ok(work)
}
