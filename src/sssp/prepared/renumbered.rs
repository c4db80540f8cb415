//! A copy of a graph with its vertices in another order.

use super::sketch::Order;
use crate::graph::{Index, OwnedIndices, OwnedWeights, Rows, Weight, vertex_entry, with_rows};
use crate::memory::{self, prefetch};
use crate::runtime::Team;
use crate::{Error, Graph, OwnedGraph, Result};

/// Vertices in one thread's turn.
const TURN: usize = 1 << 14;
/// How many rows early one is fetched.
const AHEAD: usize = 16;

pub(super) struct Renumbered {
    graph: OwnedGraph,
    /// The new number of each vertex.
    pub ranks: Vec<u32>,
    /// Vertices from this rank on are outside the main part of the graph.
    reached: usize,
}

impl Renumbered {
    pub fn of(original: &Graph, Order { vertices, reached }: Order, team: &Team) -> Result<Self> {
        let ranks = team.invert(&vertices)?;
        let graph = with_rows!(original, |rows| copy(rows, &vertices, &ranks, team))?;
        Ok(Self { graph, ranks, reached })
    }

    pub fn view(&self, original: &Graph) -> Result<Graph<'_>> {
        Ok(Graph { summary: original.summary, ..self.graph.unchecked()? })
    }

    /// A vertex that is out of range stays so.
    pub fn rank(&self, vertex: u32) -> u32 {
        self.ranks.get(vertex as usize).copied().unwrap_or(vertex)
    }

    pub fn may_reach_far(&self, sources: &[u32]) -> bool {
        sources.iter().any(|&source| (self.rank(source) as usize) < self.reached)
    }
}

fn copy<I: Index, W: Weight>(
    rows: Rows<I, W>,
    order: &[u32],
    ranks: &[u32],
    team: &Team,
) -> Result<OwnedGraph>
where
    OwnedWeights: From<Vec<W>>,
{
    // Each entry is first the degree of its row, and then where that ends.
    let mut indptr = memory::zeroed::<i32>(order.len() + 1)?;
    let sizes =
        team.map(order.chunks(TURN).zip(indptr[1..].chunks_mut(TURN)), |(order, degrees), _| {
            let mut size = 0;
            for (&vertex, degree) in order.iter().zip(degrees) {
                *degree = rows.heads_of(vertex as usize)?.len() as i32;
                size += *degree as usize;
            }
            Ok(size)
        })?;
    let edges = rows.heads.len();
    if sizes.iter().sum::<usize>() != edges {
        return Err(Error::GraphChanged);
    }
    let mut heads = memory::zeroed::<i32>(edges)?;
    let mut weights = memory::zeroed::<W>(edges)?;
    let mut free_heads = &mut heads[..];
    let mut free_weights = &mut weights[..];
    let shares = sizes.into_iter().filter_map(|size| {
        let first = edges - free_heads.len();
        Some((first, free_heads.split_off_mut(..size)?, free_weights.split_off_mut(..size)?))
    });
    let turns = order.chunks(TURN).zip(indptr[1..].chunks_mut(TURN)).zip(shares);
    team.for_each(turns, |((order, ends), (first, heads, weights)), _| {
        copy_rows(rows, order, ends, first, heads, weights)?;
        for at in 0..heads.len() {
            prefetch(ranks, heads.get(at + 2 * AHEAD).map_or(0, |head| head.index()));
            heads[at] = *vertex_entry(ranks, heads[at].index())? as i32;
        }
        Ok(())
    })?;
    Ok(OwnedGraph { indptr: OwnedIndices::I32(indptr), indices: heads, weights: weights.into() })
}

/// The heads keep their old numbers.
fn copy_rows<I: Index, W: Weight>(
    rows: Rows<I, W>,
    order: &[u32],
    ends: &mut [i32],
    first: usize,
    heads: &mut [i32],
    weights: &mut [W],
) -> Result<()> {
    const SHORT_ROW: usize = 8;
    let narrow = |head: I| head.index().min(i32::MAX as usize) as i32;
    let mut filled = 0;
    for (at, (&vertex, end)) in order.iter().zip(ends).enumerate() {
        if let Some(soon) = order.get(at..=at + 2 * AHEAD) {
            rows.indptr.prefetch(soon[2 * AHEAD] as usize);
            let start = rows.indptr.span(soon[AHEAD] as usize)?.start;
            [start, start.wrapping_add(SHORT_ROW - 1)]
                .into_iter()
                .for_each(|it| rows.prefetch_edge(it));
        }
        let row = rows.indptr.span(vertex as usize)?;
        let degree = *end as usize;
        // To copy a fixed number has no branch to mispredict. The next row overwrites the excess.
        let has_room = filled + SHORT_ROW <= heads.len()
            && row.start < rows.heads.len().saturating_sub(SHORT_ROW);
        let mut copy = |count: usize| {
            let (old_heads, old_weights) = rows.slice(row.start..row.start.wrapping_add(count))?;
            let slots = heads[filled..][..count].iter_mut().zip(old_heads);
            slots.for_each(|(slot, &head)| *slot = narrow(head));
            weights[filled..][..count].copy_from_slice(old_weights);
            Ok::<_, Error>(())
        };
        if degree <= SHORT_ROW && has_room { copy(SHORT_ROW) } else { copy(degree) }?;
        filled += degree;
        *end = (first + filled) as i32;
    }
    Ok(())
}
