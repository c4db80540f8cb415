//! Breadth-first passes over a DAG, down from its roots or up from its leaves.
//!
//! The first pass is Kahn's algorithm, and leaves a topological order cut into stages. A wide stage
//! has no edges inside it, and is shared among the threads. A run of narrow levels is one stage,
//! which one thread takes in order with no barrier, so a deep graph costs no more than a flat one.

use std::ops::Range;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

use crate::graph::{Heads, Index, vertex_entry};
use crate::memory::{self, Grow, Word, prefetch};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, Result};

/// Vertices whose memory is fetched together.
const BATCH: usize = 48;
/// Vertices and edges in one thread's turn at a wide stage, which has at least four turns.
const TURN: usize = if cfg!(test) { 8 } else { 2048 };

/// What the first pass keeps for each vertex.
pub(crate) trait Arrivals<I>: Sync {
    fn prefetch(&self, vertex: usize);

    /// Expects one more edge into each of `heads`. `alone` is whether no other thread is at work.
    fn expect(&self, heads: &[I], alone: bool) -> Result<()>;

    /// Whether the vertex expects no edge. If so, it is made ready to depart.
    fn start(&self, vertex: usize) -> bool;

    /// Follows the edges of `vertex`, and adds each head to `ready` that expects no more.
    fn depart(
        &self,
        vertex: u32,
        heads: &[I],
        alone: bool,
        ready: &mut Vec<u32>,
        worker: &Worker,
    ) -> Result<()>;
}

pub(crate) struct Levels {
    /// A topological order that starts with the `roots`.
    order: Vec<u32>,
    stages: Vec<Stage>,
    roots: usize,
    /// Vertices in one thread's turn at a wide stage.
    turn: usize,
}

/// A consecutive part of the order.
struct Stage {
    span: Range<usize>,
    /// Whether it has no edges inside it, and is worth sharing.
    wide: bool,
}

impl Levels {
    /// Gives `None` if there is a cycle, or, with `only_if_wide`, if too much is narrow.
    pub fn find<I: Index>(
        rows: Heads<I>,
        arrivals: &impl Arrivals<I>,
        only_if_wide: bool,
        team: &Team,
    ) -> Result<Option<Self>> {
        let (vertices, solo) = (rows.num_vertices(), team.size() == 1);
        team.for_each(rows.heads.chunks(1 << 15), |heads, _| {
            for (heads, next) in heads.chunks(32).zip(heads.chunks(32).skip(1).chain([&[][..]])) {
                next.iter().for_each(|head| arrivals.prefetch(head.index()));
                arrivals.expect(heads, solo)?;
            }
            Ok(())
        })?;
        let roots = team.map(spans(vertices, 1 << 15), |span, _| {
            Ok(span
                .filter(|&vertex| arrivals.start(vertex))
                .map(|root| root as u32)
                .collect::<Vec<_>>())
        })?;
        let mut order = memory::zeroed::<u32>(vertices)?;
        let queue = ReadyList { slots: AtomicU32::share(&mut order), len: AtomicUsize::new(0) };
        roots.iter().try_for_each(|roots| queue.append(roots, true))?;

        let turn = (TURN * vertices / (vertices + rows.heads.len() + 1)).max(1);
        let depart = |span: Range<usize>, alone: bool, ready: &mut Vec<u32>, worker: &Worker| {
            let at = |position: usize| queue.slots[position].get() as u32;
            visit(
                rows,
                span.map(at),
                |vertex| arrivals.prefetch(vertex),
                worker,
                |vertex, heads| arrivals.depart(vertex, heads, alone, ready, worker),
            )?;
            queue.append(ready, alone).map(|()| ready.clear())
        };
        let (roots, leader, mut ready) = (queue.len(), team.leader(), Vec::new());
        let (mut stages, mut done, mut narrow) = (Vec::new(), 0, 0);
        while done < queue.len() {
            let (start, wide) = (done, !solo && queue.len() - done >= 4 * turn);
            if wide {
                done = queue.len();
                team.for_each(turns(start..done, turn), |span, worker| {
                    depart(span, false, &mut Vec::new(), worker)
                })?;
            }
            while !wide && done < queue.len() && (solo || queue.len() - done < 4 * turn) {
                let span = done..queue.len().min(done + turn);
                (done, narrow) = (span.end, narrow + span.len());
                depart(span, true, &mut ready, &leader)?;
                if only_if_wide && narrow > vertices / 16 + done / 8 {
                    return Ok(None);
                }
            }
            stages.try_push(Stage { span: start..done, wide })?;
        }
        Ok((done == vertices).then_some(Self { order, stages, roots, turn }))
    }

    /// The vertices without incoming edges, ascending.
    pub fn roots(&self) -> &[u32] {
        &self.order[..self.roots]
    }

    /// Calls `job` on runs of vertices, so that each comes after all that have an edge to it.
    pub fn down(
        &self,
        team: &Team,
        job: impl Fn(&[u32], &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        self.stages.iter().try_for_each(|stage| self.run(stage, team, &job))
    }

    /// Calls `job` on each vertex and its heads, after all of those. `prefetch` hears of both early.
    pub fn up<I: Index>(
        &self,
        rows: Heads<I>,
        team: &Team,
        prefetch: impl Fn(usize) + Sync,
        job: impl Fn(u32, &[I]) -> Result<()> + Sync,
    ) -> Result<()> {
        let backwards = |vertices: &[u32], worker: &Worker| {
            visit(rows, vertices.iter().rev().copied(), &prefetch, worker, &job)
        };
        self.stages.iter().rev().try_for_each(|stage| self.run(stage, team, &backwards))
    }

    /// Joins each vertex's word with those of its heads, leaves first.
    pub fn gather_up<I: Index>(
        &self,
        rows: Heads<I>,
        words: &[impl Word],
        team: &Team,
        join: impl Fn(u64, u64) -> u64 + Sync,
    ) -> Result<()> {
        self.up(
            rows,
            team,
            |vertex| prefetch(words, vertex),
            |vertex, heads| {
                let mut own = words[vertex as usize].get();
                for head in heads {
                    own = join(own, vertex_entry(words, head.index())?.get());
                }
                words[vertex as usize].set(own);
                Ok(())
            },
        )
    }

    fn run(
        &self,
        Stage { span, wide }: &Stage,
        team: &Team,
        job: &(dyn Fn(&[u32], &Worker) -> Result<()> + Sync),
    ) -> Result<()> {
        let vertices = &self.order[span.clone()];
        if *wide {
            team.for_each(vertices.chunks(self.turn), job)
        } else {
            job(vertices, &team.leader())
        }
    }
}

fn turns(span: Range<usize>, turn: usize) -> impl Iterator<Item = Range<usize>> + Send {
    spans(span.len(), turn).map(move |part| span.start + part.start..span.start + part.end)
}

/// The order while it grows.
struct ReadyList<'a> {
    slots: &'a [AtomicU32],
    /// Slots that are claimed. They are read only after the stage that claimed them has ended.
    len: AtomicUsize,
}

impl ReadyList<'_> {
    fn len(&self) -> usize {
        self.len.load(Relaxed)
    }

    #[inline]
    fn append(&self, vertices: &[u32], alone: bool) -> Result<()> {
        let start = if alone { self.len() } else { self.len.fetch_add(vertices.len(), Relaxed) };
        if alone {
            self.len.store(start + vertices.len(), Relaxed);
        }
        let slots = self.slots.get(start..start + vertices.len()).ok_or_else(Error::changed)?;
        slots.iter().zip(vertices).for_each(|(slot, &vertex)| slot.set(vertex.into()));
        Ok(())
    }
}

/// Calls `job` on each vertex and its heads, in order. Offsets, rows and heads are fetched for a
/// batch at a time, in three stages: that is what a depth-first search cannot do.
#[inline(always)]
pub(crate) fn visit<I: Index>(
    rows: Heads<I>,
    mut vertices: impl ExactSizeIterator<Item = u32> + Clone,
    prefetch: impl Fn(usize),
    worker: &Worker,
    mut job: impl FnMut(u32, &[I]) -> Result<()>,
) -> Result<()> {
    while vertices.len() > 0 {
        let batch = vertices.clone().take(BATCH);
        if vertices.len() > 1 {
            for vertex in batch.clone() {
                rows.indptr.prefetch(vertex as usize);
                prefetch(vertex as usize);
            }
            for vertex in batch.clone() {
                let row = rows.indptr.span(vertex as usize)?;
                rows.prefetch_edge(row.start);
                rows.prefetch_edge(row.end.wrapping_sub(1));
            }
            for vertex in batch {
                let heads = rows.heads_of(vertex as usize)?;
                // Eight whatever the degree, so that the loop predicts.
                if let Some(last) = heads.len().checked_sub(1) {
                    (0..8).for_each(|at| prefetch(heads[at.min(last)].index()));
                }
            }
        }
        for vertex in vertices.by_ref().take(BATCH) {
            let heads = rows.heads_of(vertex as usize)?;
            heads.iter().skip(8).take(56).for_each(|head| prefetch(head.index()));
            job(vertex, heads)?;
            worker.tick(heads.len() + 4)?;
        }
    }
    Ok(())
}
