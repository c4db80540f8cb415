//! The vertices in order of their hops, and three ways to find the next level.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize, Ordering::Relaxed};

use crate::dag::visit::visit;
use crate::graph::{Heads, Index};
use crate::memory::{self, Grow, Word};
use crate::runtime::{Team, Worker};
use crate::search::Work;
use crate::select::Positions;
use crate::{Error, Graph, Result};

/// A row of up to this many edges is copied with no branch on its length.
const SHORT_ROW: usize = 8;
const BATCH: usize = 256;
/// How many vertices ahead a row is fetched.
const AHEAD: usize = 8;
/// Edges, or words of vertices, in one thread's turn.
const TURN_EDGES: usize = 1 << 13;
const TURN_WORDS: usize = 64;

pub(crate) struct Levels {
    /// A bit for each vertex.
    seen: Vec<u64>,
    /// The levels, one after another. It has room for every vertex, and one more.
    order: Vec<u32>,
    /// Where each level ends. Only the last may be empty.
    ends: Vec<u32>,
    /// Heads that are waiting to be looked at.
    batch: [u32; BATCH + SHORT_ROW],
    pub work: Work,
}

impl Levels {
    pub fn new(vertices: usize) -> Result<Self> {
        let (seen, order) = (memory::zeroed(vertices.div_ceil(64))?, memory::zeroed(vertices + 1)?);
        let (ends, batch) = (Vec::new(), [0; BATCH + SHORT_ROW]);
        Ok(Self { seen, order, ends, batch, work: Work::default() })
    }

    pub fn num_vertices(&self) -> usize {
        self.order.len() - 1
    }

    pub fn ends(&self) -> &[u32] {
        &self.ends
    }

    pub fn reached(&self) -> &[u32] {
        &self.order[..self.frontier().end]
    }

    /// The places of the last level in the order.
    pub fn frontier(&self) -> Range<usize> {
        match self.ends[..] {
            [.., start, end] => start as usize..end as usize,
            [end] => 0..end as usize,
            [] => 0..0,
        }
    }

    /// Forgets the last search, at the cost of what it reached.
    pub fn start(&mut self, sources: &[u32]) -> Result<()> {
        for at in 0..self.frontier().end {
            self.seen[self.order[at] as usize / 64] = 0;
        }
        self.ends.clear();
        let mut list = List { seen: &mut self.seen, order: &mut self.order, len: 0 };
        list.add_new(sources.iter().map(|&source| source as usize))?;
        self.ends.try_push(list.len as u32)
    }

    pub fn has_seen(&self, vertex: u32) -> bool {
        has_bit(&self.seen, vertex as usize)
    }

    pub fn frontier_edges(&self, graph: &Graph, team: &Team) -> Result<usize> {
        let degree = |&vertex: &u32| graph.indptr.span(vertex as usize).map(|edges| edges.len());
        let turns = self.order[self.frontier()].chunks(1 << 14);
        let sums =
            team.map(turns, |vertices, _| vertices.iter().map(degree).sum::<Result<usize>>())?;
        Ok(sums.into_iter().fold(0, usize::saturating_add))
    }

    fn close_level(&mut self, end: usize, edges: u64) -> Result<()> {
        self.work += Work { scans: self.frontier().len() as u64, edges };
        self.ends.try_push(end as u32)
    }

    /// Top-down, on one thread. Short rows go through a batch, since a loop over that predicts.
    pub fn step_alone<I: Index>(&mut self, rows: Heads<I>, worker: &Worker) -> Result<()> {
        let (frontier, batch) = (self.frontier(), &mut self.batch);
        let mut list = List { seen: &mut self.seen, order: &mut self.order, len: frontier.end };
        let (mut waiting, mut edges) = (0, 0);
        for at in frontier {
            if let Some(soon) = list.order.get(at..at + 2 * AHEAD + 1) {
                rows.indptr.prefetch(soon[2 * AHEAD] as usize);
                rows.prefetch_edge(rows.indptr.span(soon[AHEAD] as usize)?.start);
            }
            let row = rows.indptr.span(list.order[at] as usize)?;
            edges += row.len() as u64;
            let padded = rows.heads.get(row.start..).and_then(<[I]>::first_chunk::<SHORT_ROW>);
            if let Some(padded) = padded.filter(|_| row.len() <= SHORT_ROW) {
                batch[waiting..][..SHORT_ROW].copy_from_slice(&padded.map(|it| it.index() as u32));
                waiting += row.len();
            } else {
                for heads in rows.slice(row)?.0.chunks(TURN_EDGES) {
                    list.add_new(heads.iter().map(|head| head.index()))?;
                    worker.tick(heads.len())?;
                }
            }
            if waiting >= BATCH {
                list.add_new(batch[..waiting].iter().map(|&head| head as usize))?;
                worker.tick(std::mem::take(&mut waiting))?;
            }
        }
        list.add_new(batch[..waiting].iter().map(|&head| head as usize))?;
        worker.tick(waiting + 8)?;
        let end = list.len;
        self.close_level(end, edges)
    }

    /// The frontier has `edges` edges.
    pub fn step_top_down<I: Index>(
        &mut self,
        rows: Heads<I>,
        edges: usize,
        team: &Team,
    ) -> Result<()> {
        let (frontier, count) = (self.frontier(), self.num_vertices());
        let (known, free) = self.order.split_at_mut(frontier.end);
        let (seen, next) = (AtomicU64::share(&mut self.seen), SharedList::new(free));
        let claim = |heads: &[I], found: &mut Vec<u32>| {
            for head in heads.iter().map(|head| head.index()) {
                if head >= count {
                    return Err(Error::GraphChanged);
                }
                let (word, bit) = (&seen[head / 64], 1 << (head % 64));
                if word.get() & bit == 0 && word.fetch_or(bit, Relaxed) & bit == 0 {
                    found.try_push(head as u32)?;
                }
            }
            Ok(())
        };
        let turn = frontier.len().div_ceil(edges.div_ceil(TURN_EDGES));
        // The rows of hubs are left for a second pass, in which threads share each.
        let long_rows = team.map(known[frontier.clone()].chunks(turn), |tails, worker| {
            let (mut found, mut long_rows) = (Vec::new(), Vec::new());
            let follow = |_, heads| match <[I]>::len(heads) > 4 * TURN_EDGES {
                true => long_rows.try_push(heads),
                false => claim(heads, &mut found),
            };
            visit(rows, tails.len(), |at| tails[at], |_| (), worker, follow)?;
            next.append(&found).map(|()| long_rows)
        })?;
        let pieces = long_rows.iter().flatten().flat_map(|heads| heads.chunks(TURN_EDGES));
        team.for_each(pieces, |heads, _| {
            let mut found = Vec::new();
            claim(heads, &mut found).and_then(|()| next.append(&found))
        })?;
        let end = frontier.end + next.len.into_inner();
        self.close_level(end, edges as u64)
    }

    /// Each row of `turned` has the tails of the edges into its vertex. A vertex that is seen and
    /// leads to one that is not can only be in the frontier, so that needs no bits of its own.
    pub fn step_bottom_up<I: Index>(&mut self, turned: Heads<I>, team: &Team) -> Result<()> {
        let (start, count, seen) = (self.frontier().end, self.num_vertices(), &self.seen);
        let (next, mut now_seen) =
            (SharedList::new(&mut self.order[start..]), memory::zeroed(seen.len())?);
        let edges =
            team.map(now_seen.chunks_mut(TURN_WORDS).enumerate(), |(turn, words), worker| {
                let (first, mut open) =
                    (turn * TURN_WORDS, memory::with_capacity(64 * TURN_WORDS)?);
                words.copy_from_slice(&seen[first..][..words.len()]);
                for (at, &word) in (first..).zip(&*words) {
                    for vertex in
                        Positions(!word).map(|bit| 64 * at + bit).take_while(|&it| it < count)
                    {
                        open.push_if(!turned.indptr.span(vertex)?.is_empty(), vertex as u32)?;
                    }
                }
                let (mut found, mut edges) = (0, 0);
                for at in 0..open.len() {
                    if let Some(&soon) = open.get(at + 2 * AHEAD) {
                        turned.prefetch_edge(turned.indptr.span(soon as usize)?.start);
                    }
                    let (vertex, tails) = (open[at], turned.heads_of(open[at] as usize)?);
                    let parent = tails.iter().position(|tail| has_bit(seen, tail.index()));
                    words[vertex as usize / 64 - first] |=
                        u64::from(parent.is_some()) << (vertex % 64);
                    open[found] = vertex;
                    found += usize::from(parent.is_some());
                    edges += parent.map_or(tails.len(), |at| at + 1);
                }
                next.append(&open[..found])?;
                worker.tick(edges).map(|()| edges as u64)
            })?;
        let end = start + next.len.into_inner();
        self.seen = now_seen;
        self.close_level(end, edges.into_iter().sum())
    }
}

#[inline(always)]
fn has_bit(words: &[u64], vertex: usize) -> bool {
    words.get(vertex / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
}

/// The order, as one thread adds to it.
struct List<'a> {
    seen: &'a mut [u64],
    order: &'a mut [u32],
    len: usize,
}

impl List<'_> {
    #[inline(always)]
    fn add_new(&mut self, vertices: impl Iterator<Item = usize>) -> Result<()> {
        let mut len = self.len;
        for vertex in vertices {
            if vertex >= self.order.len() - 1 {
                return Err(Error::GraphChanged);
            }
            let word = self.seen[vertex / 64];
            (self.seen[vertex / 64], self.order[len]) = (word | 1 << (vertex % 64), vertex as u32);
            len += (!word >> (vertex % 64) & 1) as usize;
        }
        self.len = len;
        Ok(())
    }
}

/// The free end of the order, as many threads add to it, once in each turn.
struct SharedList<'a> {
    slots: &'a [AtomicU32],
    len: AtomicUsize,
}

impl<'a> SharedList<'a> {
    fn new(free: &'a mut [u32]) -> Self {
        Self { slots: AtomicU32::share(free), len: AtomicUsize::new(0) }
    }

    fn append(&self, vertices: &[u32]) -> Result<()> {
        let start = self.len.fetch_add(vertices.len(), Relaxed);
        let slots = self.slots.get(start..start + vertices.len()).ok_or_else(Error::changed)?;
        slots.iter().zip(vertices).for_each(|(slot, &vertex)| slot.store(vertex, Relaxed));
        Ok(())
    }
}
