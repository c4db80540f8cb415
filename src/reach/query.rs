//! Answers batches of queries. Each step is taken for a whole batch and prefetches for the next.

use super::grail::{Interval, contain};
use super::record::{BACKWARD, FORWARD, FiltersView, INLINE_LABELS};
use super::two_sided::{self, Marks};
use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, prefetch};
use crate::runtime::{Spares, Worker};
use crate::{Error, Graph, Result, Runtime};

const BATCH: usize = 64;
/// Queries in one thread's turn, and those that pay for waking a thread.
const TURN: usize = 8 * BATCH;
const QUERIES_PER_THREAD: usize = 2000;

/// What settles the queries that the intervals leave open.
#[derive(Clone, Copy)]
pub(crate) enum BodyView<'a> {
    Plain(Graph<'a>),
    Filtered(FiltersView<'a>),
}

/// The borrowed arrays of an index. They may come from a file, so nothing in them is trusted.
pub(crate) struct View<'a> {
    nodes: &'a [u32],
    intervals: &'a [Interval],
    num_labels: usize,
    body: BodyView<'a>,
    num_nodes: usize,
}

/// A query that is still open: its nodes, and its place in the batch.
#[derive(Clone, Copy, Default)]
struct Open {
    source: u32,
    target: u32,
    at: usize,
}

impl<'a> View<'a> {
    pub fn new(
        nodes: &'a [u32],
        intervals: &'a [Interval],
        num_labels: usize,
        body: BodyView<'a>,
    ) -> Result<Self> {
        let num_nodes = match body {
            BodyView::Plain(dag) => dag.num_vertices(),
            BodyView::Filtered(filters) => filters.records.len(),
        };
        if num_labels == 0 || Some(intervals.len()) != num_nodes.checked_mul(num_labels) {
            return Err(Error::Invalid("the arrays of the index do not fit together".into()));
        }
        Ok(Self { nodes, intervals, num_labels, body, num_nodes })
    }

    pub fn reaches(
        &self,
        sources: &[u32],
        targets: &[u32],
        spares: &Spares<Marks>,
        runtime: &Runtime,
    ) -> Result<Vec<bool>> {
        if sources.len() != targets.len() {
            return Err(Error::Invalid(format!(
                "there are {} targets for {} sources",
                targets.len(),
                sources.len()
            )));
        }
        let mut answers = memory::zeroed(sources.len())?;
        let team = runtime.fastest_team(sources.len() / QUERIES_PER_THREAD);
        let turns = answers.chunks_mut(TURN).zip(sources.chunks(TURN).zip(targets.chunks(TURN)));
        let new_marks = || Marks::new(self.num_nodes);
        team.for_each_with(
            turns,
            spares,
            new_marks,
            |(answers, (sources, targets)), marks, worker| {
                let pairs = sources.chunks(BATCH).zip(targets.chunks(BATCH));
                for (answers, (sources, targets)) in answers.chunks_mut(BATCH).zip(pairs) {
                    let mut open = [Open::default(); BATCH];
                    let open = self.find_nodes(sources, targets, answers, &mut open)?;
                    match self.body {
                        BodyView::Filtered(filters) => {
                            self.filter(filters, open, answers, marks, worker)?
                        }
                        BodyView::Plain(dag) => {
                            for &Open { source, target, at } in &*open {
                                answers[at] = with_heads!(dag, |rows| self
                                    .descend(rows, source, target, marks, worker))?;
                            }
                        }
                    }
                }
                Ok(())
            },
        )?;
        Ok(answers)
    }

    fn node(&self, what: &str, vertex: u32) -> Result<u32> {
        let count = if self.nodes.is_empty() { self.num_nodes } else { self.nodes.len() };
        match self.nodes.get(vertex as usize).copied().unwrap_or(vertex) {
            _ if vertex as usize >= count => Err(Error::no_such_vertex(what, vertex, count)),
            node if node as usize >= self.num_nodes => Err(Error::GraphChanged),
            node => Ok(node),
        }
    }

    #[inline(always)]
    fn find_nodes<'o>(
        &self,
        sources: &[u32],
        targets: &[u32],
        answers: &mut [bool],
        open: &'o mut [Open; BATCH],
    ) -> Result<&'o mut [Open]> {
        sources.iter().chain(targets).for_each(|&vertex| prefetch(self.nodes, vertex as usize));
        let (unordered, mut count) = (matches!(self.body, BodyView::Plain(_)), 0);
        for (at, (&source, &target)) in sources.iter().zip(targets).enumerate() {
            let (source, target) = (self.node("source", source)?, self.node("target", target)?);
            answers[at] = source == target;
            open[count % BATCH] = Open { source, target, at };
            count += usize::from((source < target) | (unordered & (source != target)));
        }
        for node in
            open[..count].iter().flat_map(|open| [open.source as usize, open.target as usize])
        {
            match self.body {
                BodyView::Filtered(filters) => prefetch(filters.records, node),
                BodyView::Plain(_) => prefetch(self.intervals, node * self.num_labels),
            }
        }
        Ok(&mut open[..count])
    }

    #[inline(always)]
    fn labels(&self, node: u32) -> Result<&[Interval]> {
        let start = node as usize * self.num_labels;
        self.intervals.get(start..start + self.num_labels).ok_or_else(Error::changed)
    }

    fn filter(
        &self,
        filters: FiltersView,
        open: &mut [Open],
        answers: &mut [bool],
        marks: &mut Marks,
        worker: &Worker,
    ) -> Result<()> {
        let record = |node: u32| vertex_entry(filters.records, node as usize);
        let mut count = 0;
        for next in 0..open.len() {
            let (surely, maybe) = record(open[next].source)?.compare(record(open[next].target)?);
            answers[open[next].at] = surely;
            open[count] = open[next];
            count += usize::from(maybe & !surely);
        }
        let more_labels = self.num_labels > INLINE_LABELS;
        for open in &open[..count] {
            for (side, node) in [(FORWARD, open.source), (BACKWARD, open.target)] {
                prefetch(filters.edges[side], record(node)?.rows[side][0] as usize);
                prefetch(
                    self.intervals,
                    if more_labels { node as usize * self.num_labels } else { 0 },
                );
            }
        }
        let mut left = 0;
        for next in 0..count {
            let Open { source, target, at } = open[next];
            let near =
                [filters.first_edges(FORWARD, source)?, filters.first_edges(BACKWARD, target)?];
            answers[at] = near[FORWARD].contains(&(target as i32))
                || near[BACKWARD].contains(&(source as i32));
            open[left] = open[next];
            left += usize::from(!answers[at]);
        }
        for &Open { source, target, at } in &open[..left] {
            answers[at] = (!more_labels || contain(self.labels(source)?, self.labels(target)?))
                && two_sided::search(filters, source, target, marks, worker)?;
        }
        Ok(())
    }

    /// GRAIL's own search: depth first, into the nodes whose labels contain the target's.
    fn descend<I: Index>(
        &self,
        rows: Heads<I>,
        source: u32,
        target: u32,
        marks: &mut Marks,
        worker: &Worker,
    ) -> Result<bool> {
        let wanted = self.labels(target)?;
        if !contain(self.labels(source)?, wanted) {
            return Ok(false);
        }
        marks.clear();
        marks.mark(FORWARD, source)?;
        while let Some(node) = marks.pending[FORWARD].pop() {
            let heads = rows.heads_of(node as usize)?;
            if heads.iter().any(|head| head.index() == target as usize) {
                return Ok(true);
            }
            heads.iter().for_each(|head| {
                prefetch(self.intervals, head.index().wrapping_mul(self.num_labels))
            });
            for head in heads.iter().map(|head| head.index() as u32) {
                if contain(self.labels(head)?, wanted) {
                    rows.indptr.prefetch(head as usize);
                    marks.mark(FORWARD, head)?;
                }
            }
            worker.tick(4 * heads.len() + 4)?;
        }
        Ok(false)
    }
}
