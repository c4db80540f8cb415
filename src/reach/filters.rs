//! What `filters` adds to GRAIL: one cache line for each node that settles most queries, and the
//! edges both ways for the rest.
//!
//! Nodes are numbered in a topological order, so half of all pairs need no memory at all. Each 64th
//! of that order has a landmark, and a node knows which landmarks it reaches and
//! is reached from. An edge that has a landmark between its ends is redundant and is dropped, which
//! in a dense graph is most of them.

use std::sync::atomic::AtomicU64;

use super::grail::Labelling;
use super::ordered::{NodeRows, Ordered};
use super::record::{BACKWARD, FORWARD, FiltersView, Record};
use crate::dag::levels::Flow;
use crate::dag::visit::AHEAD;
use crate::graph::{OwnedIndices, OwnedWeights, vertex_entry};
use crate::memory::{self, Word, prefetch};
use crate::runtime::{Team, running_totals, spans};
use crate::{OwnedGraph, Result};

const LANDMARKS: usize = 64;
const SPAN: usize = 1 << 12;

pub(crate) struct Filters {
    /// The records start at `padding`, on a cache line.
    pub words: Vec<u64>,
    pub padding: usize,
    /// The heads of all edges, and their tails.
    pub edges: [Vec<i32>; 2],
}

const WORDS: usize = size_of::<Record>() / 8;

impl Filters {
    pub fn view(&self) -> FiltersView<'_> {
        let records = bytemuck::cast_slice(&self.words[self.padding..]);
        FiltersView { records, edges: [&self.edges[0], &self.edges[1]] }
    }

    /// Also gives the node of each vertex.
    pub(super) fn build(
        ordered: Ordered,
        labellings: &[Labelling],
        team: &Team,
    ) -> Result<(Self, Vec<u32>)> {
        let landmarks = Landmarks::find(&ordered, team)?;
        let Ordered { rows, levels, nodes, vertices, depths, heights, .. } = ordered;
        let forward = needed_edges(rows, &landmarks, team)?;
        drop(levels);
        let backward = forward.unchecked()?.reversed_by(team)?;
        let inward = inward_forest(&forward, team)?;

        let mut words = memory::zeroed::<u64>((nodes.len() + 1) * WORDS)?;
        let padding = words.as_ptr().align_offset(size_of::<Record>()).min(WORDS);
        words.truncate(padding + nodes.len() * WORDS);
        let inline = [&labellings[0], &labellings[1 % labellings.len()]];
        let offsets = [forward.indptr.view(), backward.indptr.view()];
        let records: &mut [Record] = bytemuck::cast_slice_mut(&mut words[padding..]);
        team.for_chunks(records, |first, records| {
            for (node, record) in (first..).zip(records) {
                let vertex = vertices[node] as usize;
                let row = |side: usize| {
                    offsets[side].span(node).map(|row| [row.start as u32, row.end as u32])
                };
                *record = Record {
                    reaches: landmarks.reaches[node],
                    reached_by: landmarks.reached_by[node],
                    intervals: [inline[0].interval(node), inline[1].interval(node)],
                    subtree_start: inline[0].subtree[node][0],
                    depth: depths[vertex].try_into().unwrap_or(u16::MAX),
                    height: heights[vertex].try_into().unwrap_or(u16::MAX),
                    inward: inward[node],
                    rows: [row(FORWARD)?, row(BACKWARD)?],
                };
            }
            Ok(())
        })?;
        Ok((Self { words, padding, edges: [forward.indices, backward.indices] }, nodes))
    }
}

/// Passes each node's bits on to its heads.
struct Bits<'a>(&'a [AtomicU64]);

impl Flow for Bits<'_> {
    type Message = u64;

    #[inline(always)]
    fn prefetch(&self, node: usize) {
        prefetch(self.0, node);
    }

    #[inline(always)]
    fn is_silent(&self, node: u32) -> bool {
        self.0[node as usize].get() == 0
    }

    #[inline(always)]
    fn depart(&self, node: u32, _: usize) -> impl Fn(usize) -> (usize, u64) {
        let bits = self.0[node as usize].get();
        move |step| (step, bits)
    }

    #[inline(always)]
    fn arrive(&self, head: usize, bits: u64) -> Result<bool> {
        let word = vertex_entry(self.0, head)?;
        word.set(word.get() | bits);
        Ok(false)
    }
}

/// By node, a bit for each landmark. A landmark reaches itself.
struct Landmarks {
    reaches: Vec<u64>,
    reached_by: Vec<u64>,
}

impl Landmarks {
    fn find(ordered: &Ordered, team: &Team) -> Result<Self> {
        let rows = ordered.rows.view();
        let levels = &ordered.levels;
        let count = rows.num_vertices();
        // A sample of the edges shows which vertices have many coming in.
        let mut incoming = memory::zeroed::<u8>(count)?;
        for head in rows.heads.iter().step_by(rows.heads.len() / (1 << 18) + 1) {
            if let Some(seen) = incoming.get_mut(*head as usize) {
                *seen = seen.saturating_add(1);
            }
        }
        let score = |&node: &usize| {
            let degree = rows.indptr.span(node).map_or(0, |row| row.len());
            let has_tail = ordered.depths[ordered.vertices[node] as usize] > 0;
            (degree + 1) * (usize::from(incoming[node]) + usize::from(has_tail))
        };
        let slices = spans(count, count.div_ceil(LANDMARKS).max(1));
        let chosen = team.map(slices, |slice, _| Ok(slice.max_by_key(score)))?;
        let mut reaches = memory::zeroed(count)?;
        let mut reached_by = memory::zeroed(count)?;
        for (bit, node) in chosen.into_iter().flatten().enumerate() {
            (reaches[node], reached_by[node]) = (1u64 << bit, 1u64 << bit);
        }
        levels.gather_up(rows, AtomicU64::share(&mut reaches), team, |own, below| own | below)?;
        levels.flow_down(rows, &Bits(AtomicU64::share(&mut reached_by)), team)?;
        Ok(Self { reaches, reached_by })
    }

    /// Whether a landmark other than the two lies on a path between them.
    #[inline(always)]
    fn lie_between(&self, tail: usize, head: usize) -> bool {
        let beyond_tail = self.reaches[tail] & !self.reached_by[tail];
        beyond_tail & self.reached_by[head] != 0
            && beyond_tail & self.reached_by[head] & !self.reaches[head] != 0
    }
}

/// The graph less the edges that landmarks make redundant.
fn needed_edges(rows: NodeRows, landmarks: &Landmarks, team: &Team) -> Result<OwnedGraph> {
    let NodeRows { mut indptr, mut heads } = rows;
    let starts: Vec<usize> = indptr.iter().step_by(SPAN).map(|&start| start as usize).collect();
    let mut free = &mut heads[..];
    let turns = indptr[1..].chunks_mut(SPAN).zip(&starts).filter_map(|(ends, &start)| {
        let share = free.split_off_mut(..*ends.last()? as usize - start)?;
        Some((ends, start, share))
    });
    // Each span of rows first shrinks in its own place.
    let sizes = team.map(turns.enumerate(), |(turn, (ends, start, share)), worker| {
        let mut kept = 0;
        let mut next = 0;
        for (tail, end) in (turn * SPAN..).zip(ends) {
            let row = next..*end as usize - start;
            next = row.end;
            if landmarks.reaches[tail] == 0 {
                if kept < row.start {
                    share.copy_within(row.clone(), kept);
                }
                kept += row.len();
            } else {
                for at in row {
                    let later = share.get(at + AHEAD).map_or(0, |&head| head as usize);
                    prefetch(&landmarks.reached_by, later);
                    let head = share[at];
                    share[kept] = head;
                    kept += usize::from(!landmarks.lie_between(tail, head as usize));
                }
            }
            *end = kept as i32;
        }
        worker.tick(share.len()).map(|()| kept)
    })?;
    let mut indices = memory::zeroed::<i32>(sizes.iter().sum())?;
    let mut free = &mut indices[..];
    let shares = sizes.iter().filter_map(|&size| free.split_off_mut(..size));
    let moves = starts.iter().zip(running_totals(sizes.iter().copied()));
    let turns = indptr[1..].chunks_mut(SPAN).zip(shares).zip(moves);
    team.for_each(turns, |((ends, share), (&from, to)), _| {
        ends.iter_mut().for_each(|end| *end += to as i32);
        share.copy_from_slice(&heads[from..from + share.len()]);
        Ok(())
    })?;
    Ok(OwnedGraph { indptr: OwnedIndices::I32(indptr), indices, weights: OwnedWeights::Unit })
}

/// Each node hangs from its earliest head. Gives its preorder and the size of its subtree.
fn inward_forest(dag: &OwnedGraph, team: &Team) -> Result<Vec<[u32; 2]>> {
    let offsets = dag.indptr.view();
    let count = offsets.len() - 1;
    let parents = team.tabulate(count, |node| {
        let heads = offsets.span(node).ok().and_then(|row| dag.indices.get(row));
        heads.and_then(|heads| heads.iter().min()).map_or(count, |&head| head as usize) as u32
    })?;
    // The last entry is a root above all.
    let mut forest = team.tabulate(count + 1, |_| [0u32, 1])?;
    let worker = team.leader();
    for (node, &parent) in parents.iter().enumerate() {
        forest[node][0] = forest[parent as usize][1];
        forest[parent as usize][1] = forest[node][0].wrapping_add(forest[node][1]);
        worker.tick(1)?;
    }
    for (node, &parent) in parents.iter().enumerate().rev() {
        forest[node][0] = forest[node][0].wrapping_add(forest[parent as usize][0]);
        worker.tick(1)?;
    }
    Ok(forest)
}
