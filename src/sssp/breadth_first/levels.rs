//! The vertices in order of their hops, and the ways to find the next level.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::follow::{AHEAD, Follower};
use super::narrow;
use super::shared::Shared;
use crate::graph::{Heads, Index};
use crate::memory::{self, Grow};
use crate::runtime::{Team, Worker, spans};
use crate::search::Work;
use crate::select::Positions;
use crate::{Error, Graph, Result};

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
    follower: Follower,
    pub work: Work,
}

impl Levels {
    pub fn new(vertices: usize) -> Result<Self> {
        let seen = memory::zeroed(vertices.div_ceil(64))?;
        let order = memory::zeroed(vertices + 1)?;
        Ok(Self { seen, order, ends: Vec::new(), follower: Follower::new(), work: Work::default() })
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
        let count = self.num_vertices();
        let mut list = List { seen: &mut self.seen, count, free: &mut self.order, len: 0 };
        list.add_new(sources)?;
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

    /// Top-down, on one thread.
    pub fn step_alone<I: Index>(&mut self, rows: Heads<I>, worker: &Worker) -> Result<()> {
        let frontier = self.frontier();
        let count = self.num_vertices();
        let (known, free) = self.order.split_at_mut(frontier.end);
        let mut list = List { seen: &mut self.seen, count, free, len: 0 };
        let edges =
            self.follower.follow(rows, &known[frontier.start..], worker, |it| list.add_new(it))?;
        let end = frontier.end + list.len;
        self.close_level(end, edges)
    }

    /// Top-down, for one level and then for as long as `goes_on` says so. That hears the width of
    /// the new level, and whether a thread held the others up.
    pub fn run_narrow<I: Index>(
        &mut self,
        rows: Heads<I>,
        team: &Team,
        mut goes_on: impl FnMut(usize, bool) -> bool + Send,
    ) -> Result<()> {
        let frontier = self.frontier();
        let ends = &mut self.ends;
        let shared = Shared::new(&mut self.seen, &mut self.order, frontier.end);
        let mut last = frontier.end;
        let edges = narrow::run(rows, &shared, frontier.clone(), team, |end, has_stalled| {
            ends.try_push(end as u32)?;
            Ok(goes_on(end - std::mem::replace(&mut last, end), has_stalled))
        })?;
        self.work += Work { scans: (self.frontier().start - frontier.start) as u64, edges };
        Ok(())
    }

    /// Top-down, for a frontier of so many `edges`.
    pub fn step_wide<I: Index>(&mut self, rows: Heads<I>, edges: usize, team: &Team) -> Result<()> {
        let frontier = self.frontier();
        let shared = Shared::new(&mut self.seen, &mut self.order, frontier.end);
        let turn = frontier.len().div_ceil(edges.div_ceil(TURN_EDGES));
        let is_hub =
            |&tail: &u32| rows.heads_of(tail as usize).is_ok_and(|it| it.len() > 4 * TURN_EDGES);
        // The rows of hubs are left for a second pass, in which threads share each.
        let hubs = team.map(spans(frontier.len(), turn), |span, worker| {
            let mut tails = Vec::new();
            let mut found = Vec::new();
            shared.read(frontier.start + span.start..frontier.start + span.end, &mut tails)?;
            let hubs: Vec<u32> = tails.extract_if(.., |tail| is_hub(tail)).collect();
            Follower::new()
                .follow(rows, &tails, worker, |heads| shared.claim(heads, &mut found))?;
            shared.append(&found).map(|_| hubs)
        })?;
        let rows_of_hubs = hubs.iter().flatten().flat_map(|&hub| rows.heads_of(hub as usize));
        team.for_each(rows_of_hubs.flat_map(|heads| heads.chunks(TURN_EDGES)), |heads, _| {
            let mut heads = memory::collect(heads.iter().map(|it| it.index() as u32))?;
            let mut found = Vec::new();
            shared.claim(&mut heads, &mut found)?;
            shared.append(&found).map(drop)
        })?;
        let end = shared.len();
        self.close_level(end, edges as u64)
    }

    /// Top-down, for a frontier with an edge for every few vertices of the graph. Each thread
    /// marks the heads in bits of its own, with no test and no cache line to fight over. The level
    /// then comes out in the order of the arrays.
    pub fn step_dense<I: Index>(
        &mut self,
        rows: Heads<I>,
        edges: usize,
        team: &Team,
    ) -> Result<()> {
        let frontier = self.frontier();
        let count = self.num_vertices();
        let turn = frontier.len().div_ceil(edges.div_ceil(4 * TURN_EDGES));
        let turns = self.order[frontier.clone()].chunks(turn);
        let taken = AtomicUsize::new(0);
        let marks = team.gather(|worker| {
            let mut marks = memory::zeroed::<u64>(self.seen.len())?;
            while let Some(tails) = turns.clone().nth(taken.fetch_add(1, Relaxed)) {
                mark_heads(rows, tails, &mut marks)?;
                worker.tick(4 * TURN_EDGES)?;
            }
            Ok(marks)
        })?;
        let next = Shared::new(&mut [], &mut self.order, frontier.end);
        team.for_each(self.seen.chunks_mut(4 * TURN_WORDS).enumerate(), |(turn, words), _| {
            let mut found = Vec::new();
            for (at, word) in (4 * TURN_WORDS * turn..).zip(words) {
                let new = marks.iter().fold(0, |all, own| all | own[at]) & !*word;
                *word |= new;
                Positions(new).try_for_each(|bit| found.try_push((64 * at + bit) as u32))?;
            }
            match found.last() {
                Some(&last) if last as usize >= count => Err(Error::GraphChanged),
                _ => next.append(&found).map(drop),
            }
        })?;
        let end = next.len();
        self.close_level(end, edges as u64)
    }

    /// Each row of `turned` has the tails of the edges into its vertex. A vertex that is seen and
    /// leads to one that is not can only be in the frontier, so that needs no bits of its own.
    pub fn step_bottom_up<I: Index>(&mut self, turned: Heads<I>, team: &Team) -> Result<()> {
        let start = self.frontier().end;
        let count = self.num_vertices();
        let seen = &self.seen;
        let next = Shared::new(&mut [], &mut self.order, start);
        let mut now_seen = memory::zeroed(seen.len())?;
        let edges =
            team.map(now_seen.chunks_mut(TURN_WORDS).enumerate(), |(turn, words), worker| {
                let first = turn * TURN_WORDS;
                let mut open = memory::with_capacity(64 * TURN_WORDS)?;
                words.copy_from_slice(&seen[first..][..words.len()]);
                for (at, &word) in (first..).zip(&*words) {
                    for vertex in
                        Positions(!word).map(|bit| 64 * at + bit).take_while(|&it| it < count)
                    {
                        open.push_if(!turned.indptr.span(vertex)?.is_empty(), vertex as u32)?;
                    }
                }
                let mut found = 0;
                let mut edges = 0;
                for at in 0..open.len() {
                    if let Some(&soon) = open.get(at + AHEAD) {
                        turned.prefetch_edge(turned.indptr.span(soon as usize)?.start);
                    }
                    let vertex = open[at];
                    let tails = turned.heads_of(open[at] as usize)?;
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
        let end = next.len();
        self.seen = now_seen;
        self.close_level(end, edges.into_iter().sum())
    }
}

#[inline(always)]
fn has_bit(words: &[u64], vertex: usize) -> bool {
    words.get(vertex / 64).is_some_and(|word| word >> (vertex % 64) & 1 == 1)
}

/// The free end of the order, as one thread adds to it.
struct List<'a> {
    seen: &'a mut [u64],
    /// The vertices of the graph.
    count: usize,
    free: &'a mut [u32],
    len: usize,
}

impl List<'_> {
    #[inline(always)]
    fn add_new(&mut self, vertices: &[u32]) -> Result<()> {
        let mut len = self.len;
        for &vertex in vertices {
            if vertex as usize >= self.count {
                return Err(Error::GraphChanged);
            }
            let word = &mut self.seen[vertex as usize / 64];
            self.free[len] = vertex;
            len += (!*word >> (vertex % 64) & 1) as usize;
            *word |= 1 << (vertex % 64);
        }
        self.len = len;
        Ok(())
    }
}

#[inline(never)]
fn mark_heads<I: Index>(rows: Heads<I>, tails: &[u32], marks: &mut [u64]) -> Result<()> {
    for (at, &tail) in tails.iter().enumerate() {
        if let Some(soon) = tails.get(at..=at + AHEAD) {
            rows.indptr.prefetch(soon[AHEAD] as usize);
            let row = rows.indptr.span(soon[AHEAD / 2] as usize)?;
            row.step_by(16).take(4).for_each(|edge| rows.prefetch_edge(edge));
        }
        for head in rows.heads_of(tail as usize)?.iter().map(|head| head.index()) {
            *marks.get_mut(head / 64).ok_or_else(Error::changed)? |= 1 << (head % 64);
        }
    }
    Ok(())
}
