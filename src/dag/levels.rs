//! Breadth-first passes over a DAG, down from its roots or up from its leaves.
//!
//! The first pass is Kahn's algorithm, and leaves a topological order cut into stages. A wide stage
//! has no edges inside it, and is shared among the threads. A run of narrow levels is one stage,
//! which one thread takes in order with no barrier, so a deep graph costs no more than a flat one.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

use super::depth_first::{EdgeOrder, Stored};
use super::mail::Mail;
use super::visit::{AHEAD, fetch_ahead, visit, visit_edges};
use crate::graph::{Heads, Index, vertex_entry};
use crate::memory::{self, Grow, Word, prefetch};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, Result};

/// Vertices and edges in one thread's turn at a wide stage, which has at least four turns.
const TURN: usize = if cfg!(test) { 8 } else { 2048 };
/// Vertices of a narrow stage whose messages are sent before any is delivered.
const NARROW_BATCH: usize = 32;

/// What a downward pass sends along each edge. Only one thread at a time has to do with a vertex.
pub(crate) trait Flow: Sync {
    type Message: Copy + Send + Sync;

    fn prefetch(&self, vertex: usize);

    /// Whether the vertex has nothing to send, and need not depart. Never so in a first pass.
    fn is_silent(&self, _vertex: u32) -> bool {
        false
    }

    /// Called once all of the vertex's own messages have come. Gives, for each step along its row,
    /// which edge that is and its message.
    fn depart(&self, vertex: u32, degree: usize) -> impl Fn(usize) -> (usize, Self::Message);

    /// Gives whether the head has just begun to run out of room: see [`Counted::make_room`].
    fn arrive(&self, head: usize, message: Self::Message) -> Result<bool>;
}

/// A flow that can be the first pass.
pub(crate) trait Counted: Flow {
    /// The edges that are still to come into the vertex. It starts at zero.
    fn expected(&self, vertex: usize) -> Result<&AtomicU32>;

    /// Makes a vertex without incoming edges ready to depart.
    fn start(&self, root: usize);

    /// Called on a narrow stage, with no message under way, and with every vertex that was running
    /// out of room. It may shorten the list. Gives whether to go on keeping that.
    fn make_room(&self, _vertices: &mut Vec<u32>) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
struct Letter<M> {
    head: u32,
    message: M,
}

pub(crate) struct Levels {
    /// A topological order. If it was found here, it starts with the `roots`.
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
    pub fn find<I: Index, F: Counted>(
        rows: Heads<I>,
        flow: &F,
        only_if_wide: bool,
        team: &Team,
    ) -> Result<Option<Self>> {
        let vertices = rows.num_vertices();
        let turn = turn_for(rows);
        count_incoming(rows, flow, team)?;
        let roots = team.map(spans(vertices, 1 << 14), |span, _| {
            let mut roots = Vec::new();
            for vertex in span {
                roots.push_if(flow.expected(vertex)?.get() == 0, vertex as u32)?;
            }
            roots.iter().for_each(|&root| flow.start(root as usize));
            Ok(roots)
        })?;
        let mut order = memory::zeroed::<u32>(vertices)?;
        let queue = ReadyList { slots: AtomicU32::share(&mut order), len: AtomicUsize::new(0) };
        roots.iter().try_for_each(|roots| queue.append(roots, true))?;

        let at = |position: usize| queue.slots[position].get() as u32;
        let arrive = |Letter { head, message }, ready: &mut Vec<u32>| {
            let expected = flow.expected(head as usize)?;
            let left = expected.get().checked_sub(1).ok_or_else(Error::changed)?;
            expected.set(left);
            ready.push_if(left == 0, head)?;
            flow.arrive(head as usize, message)
        };
        let roots = queue.len();
        let leader = team.leader();
        let mut mail = Mail::new(team);
        let mut letters = Vec::new();
        let mut ready = Vec::new();
        let mut crowding = Vec::new();
        // Whether `crowding` has missed no vertex.
        let is_whole = AtomicBool::new(true);
        let mut stages = Vec::new();
        let mut done = 0;
        let mut narrow = 0;
        while done < queue.len() {
            let start = done;
            let wide = queue.len() - done >= 4 * turn;
            if wide {
                done = queue.len();
                let stage = WideStage { rows, flow, len: done - start, turn };
                stage.exchange(
                    &mut mail,
                    team,
                    |position| at(start + position),
                    |runs, worker| {
                        let mut ready = Vec::new();
                        deliver(flow, runs, worker, |letter| {
                            if arrive(letter, &mut ready)? && is_whole.load(Relaxed) {
                                is_whole.store(false, Relaxed);
                            }
                            Ok(())
                        })?;
                        queue.append(&ready, false)
                    },
                )?;
            }
            while !wide && done < queue.len() && queue.len() - done < 4 * turn {
                let span = done..queue.len().min(done + NARROW_BATCH);
                (done, narrow) = (span.end, narrow + span.len());
                // Few vertices are ready at once, so a head's row is fetched before it is ready.
                let mut deliver = |letters: &mut Vec<Letter<F::Message>>| {
                    for letter in letters.drain(..) {
                        crowding.push_if(arrive(letter, &mut ready)?, letter.head)?;
                        rows.prefetch_edge(rows.indptr.span(letter.head as usize)?.start);
                    }
                    Ok::<(), Error>(())
                };
                for tail in span.map(at) {
                    let heads = rows.heads_of(tail as usize)?;
                    send(flow, tail, heads, |letter| {
                        flow.prefetch(letter.head as usize);
                        rows.indptr.prefetch(letter.head as usize);
                        letters.try_push(letter)?;
                        if letters.len() < 8 * NARROW_BATCH {
                            Ok(())
                        } else {
                            deliver(&mut letters)
                        }
                    })?;
                    leader.tick(heads.len() + 4)?;
                }
                deliver(&mut letters)?;
                if !(is_whole.load(Relaxed) && flow.make_room(&mut crowding)) {
                    is_whole.store(false, Relaxed);
                    crowding.clear();
                }
                queue.append(&ready, true).map(|()| ready.clear())?;
                if only_if_wide && narrow > vertices / 16 + done / 8 {
                    return Ok(None);
                }
            }
            stages.try_push(Stage { span: start..done, wide })?;
        }
        Ok((done == vertices).then_some(Self { order, stages, roots, turn }))
    }

    /// For a DAG that is numbered level by level, with no edge inside a level. It has no `roots`.
    pub fn numbered<I: Index>(rows: Heads<I>, starts: &[i32], team: &Team) -> Result<Self> {
        let turn = turn_for(rows);
        let mut stages = Vec::<Stage>::new();
        for span in starts.windows(2).map(|ends| ends[0] as usize..ends[1] as usize) {
            let wide = span.len() >= 4 * turn;
            match stages.last_mut() {
                Some(last) if !last.wide && !wide => last.span.end = span.end,
                _ => stages.try_push(Stage { span, wide })?,
            }
        }
        let order = team.tabulate(rows.num_vertices(), |vertex| vertex as u32)?;
        Ok(Self { order, stages, roots: 0, turn })
    }

    /// Whether threads can share nearly all of a pass.
    pub fn are_wide(&self) -> bool {
        let narrow = self.stages.iter().filter(|stage| !stage.wide);
        narrow.map(|stage| stage.span.len()).sum::<usize>() < self.order.len() / 8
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

    /// Calls `job` on runs of vertices, so that each comes after all that it has an edge to, if
    /// `job` goes through a run from its end.
    pub fn up(
        &self,
        team: &Team,
        job: impl Fn(&[u32], &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        self.stages.iter().rev().try_for_each(|stage| self.run(stage, team, &job))
    }

    /// Sends a message along every edge, roots first.
    pub fn flow_down<I: Index>(&self, rows: Heads<I>, flow: &impl Flow, team: &Team) -> Result<()> {
        let mut mail = Mail::new(team);
        let arrive = |Letter { head, message }| flow.arrive(head as usize, message).map(drop);
        for Stage { span, wide } in &self.stages {
            let vertices = &self.order[span.clone()];
            let len = vertices.len();
            let at = |position: usize| vertices[position];
            if *wide {
                WideStage { rows, flow, len, turn: self.turn }.exchange(
                    &mut mail,
                    team,
                    at,
                    |runs, worker| deliver(flow, runs, worker, arrive),
                )?;
            } else {
                let fetch = |vertex| flow.prefetch(vertex);
                visit(rows, len, at, fetch, &team.leader(), |tail, heads| {
                    send(flow, tail, heads, arrive)
                })?;
            }
        }
        Ok(())
    }

    /// Calls `job` on the tails and heads of all edges, each after the edges of its head.
    pub fn edges_up<I: Index>(
        &self,
        rows: Heads<I>,
        order: &impl EdgeOrder,
        team: &Team,
        prefetch: impl Fn(usize) + Sync,
        job: impl Fn(&mut [u32], &mut [u32]) -> Result<()> + Sync,
    ) -> Result<()> {
        self.up(team, |vertices, worker| {
            let backwards = |at: usize| vertices[vertices.len() - 1 - at];
            visit_edges(rows, vertices.len(), backwards, order, &prefetch, worker, &job)
        })
    }

    /// Joins each vertex's word with those of its heads, leaves first.
    pub fn gather_up<I: Index>(
        &self,
        rows: Heads<I>,
        words: &[impl Word],
        team: &Team,
        join: impl Fn(u64, u64) -> u64 + Sync,
    ) -> Result<()> {
        let fetch = |vertex| prefetch(words, vertex);
        self.edges_up(rows, &Stored, team, fetch, |tails, heads| {
            for (at, (&tail, &head)) in tails.iter().zip(&*heads).enumerate() {
                fetch_ahead(heads, at, fetch);
                let own = &words[tail as usize];
                own.set(join(own.get(), vertex_entry(words, head as usize)?.get()));
            }
            Ok(())
        })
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

fn turn_for<I: Index>(rows: Heads<I>) -> usize {
    (TURN * rows.num_vertices() / (rows.num_vertices() + rows.heads.len() + 1)).max(1)
}

fn count_incoming<I: Index>(rows: Heads<I>, flow: &impl Counted, team: &Team) -> Result<()> {
    let count = |heads: &[u32], worker: &Worker| {
        for (at, &head) in heads.iter().enumerate() {
            fetch_ahead(heads, at, |vertex| flow.prefetch(vertex));
            flow.expected(head as usize)?.add(1, true);
        }
        worker.tick(heads.len())
    };
    let turn = 4 * TURN;
    Mail::new(team).exchange(
        rows.heads.len().div_ceil(turn),
        team,
        |at, outbox, _| {
            let mut heads =
                rows.heads[at * turn..].iter().take(turn).map(|head| head.index() as u32);
            heads.try_for_each(|head| outbox.post(head, head))
        },
        |runs, worker| runs.iter().try_for_each(|heads| count(heads, worker)),
    )
}

#[inline(always)]
fn send<F: Flow>(
    flow: &F,
    tail: u32,
    heads: &[impl Index],
    mut post: impl FnMut(Letter<F::Message>) -> Result<()>,
) -> Result<()> {
    if flow.is_silent(tail) {
        return Ok(());
    }
    let message_of = flow.depart(tail, heads.len());
    for step in 0..heads.len() {
        let (edge, message) = message_of(step);
        post(Letter { head: heads[edge].index() as u32, message })?;
    }
    Ok(())
}

#[inline(always)]
fn deliver<F: Flow>(
    flow: &F,
    runs: &[&[Letter<F::Message>]],
    worker: &Worker,
    mut arrive: impl FnMut(Letter<F::Message>) -> Result<()>,
) -> Result<()> {
    for letters in runs {
        for (at, &letter) in letters.iter().enumerate() {
            if let Some(later) = letters.get(at + AHEAD) {
                flow.prefetch(later.head as usize);
            }
            arrive(letter)?;
        }
        worker.tick(letters.len())?;
    }
    Ok(())
}

/// A downward pass at a stage of `len` vertices with no edges among them.
struct WideStage<'a, I, F> {
    rows: Heads<'a, I>,
    flow: &'a F,
    len: usize,
    turn: usize,
}

impl<I: Index, F: Flow> WideStage<'_, I, F> {
    fn exchange(
        self,
        mail: &mut Mail<Letter<F::Message>>,
        team: &Team,
        vertex_at: impl Fn(usize) -> u32 + Sync,
        deliver: impl Fn(&[&[Letter<F::Message>]], &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        let Self { rows, flow, len, turn } = self;
        mail.exchange(
            len.div_ceil(turn),
            team,
            |number, outbox, worker| {
                let first = number * turn;
                let fetch = |vertex| flow.prefetch(vertex);
                let at = |position: usize| vertex_at(first + position);
                visit(rows, turn.min(len - first), at, fetch, worker, |tail, heads| {
                    send(flow, tail, heads, |letter| outbox.post(letter.head, letter))
                })
            },
            deliver,
        )
    }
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
