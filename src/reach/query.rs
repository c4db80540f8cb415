//! Answers batches of queries. Each step is taken for a whole batch and prefetches for the next.

use std::fmt::Display;
use std::sync::OnceLock;

use super::cover::Cover;
use super::grail::{Interval, contain};
use super::record::{BACKWARD, FORWARD, FiltersView, INLINE_LABELS};
use super::signatures::{MOST_VERTICES, Ranks, Signatures};
use super::two_sided::{self, LANES, Marks, Open};
use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, prefetch};
use crate::runtime::{Spares, Worker};
use crate::{Error, Graph, Result, Runtime};

/// Queries in one thread's turn, and those that pay for waking a thread.
const TURN: usize = 512;
const QUERIES_PER_THREAD: usize = 2000;
/// How many queries ahead memory is fetched.
const AHEAD: usize = 16;

/// What an index keeps from one call to the next.
#[derive(Default)]
pub(crate) struct Kept {
    lanes: Spares<Vec<Marks>>,
    /// Made by the first call that is large enough to pay for them.
    signatures: OnceLock<Signatures>,
}

/// A vertex as a caller gives it, which may be out of range.
pub(crate) trait Asked: Copy + Into<i64> + Display + Sync {}

impl<T: Copy + Into<i64> + Display + Sync> Asked for T {}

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

    pub fn reaches<V: Asked>(
        &self,
        sources: &[V],
        targets: &[V],
        kept: &Kept,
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
        if let BodyView::Filtered(filters) = self.body
            && (1..=MOST_VERTICES.min(sources.len()))
                .contains(&self.nodes.len().max(self.num_nodes))
            && kept.signatures.get().is_none()
        {
            // Of two calls that race to set them, either will do.
            _ = kept.signatures.set(Signatures::new(self.nodes, filters, &team.leader())?);
        }
        let signatures = kept.signatures.get();
        let turns = answers.chunks_mut(TURN).zip(sources.chunks(TURN).zip(targets.chunks(TURN)));
        // A small index is in the cache, so it has no misses to overlap.
        let is_large = self.num_nodes > MOST_VERTICES;
        let lanes = if is_large && matches!(self.body, BodyView::Filtered(_)) { LANES } else { 1 };
        team.for_each_with(
            turns,
            &kept.lanes,
            || (0..lanes).map(|_| Marks::new(self.num_nodes)).collect(),
            |(answers, (sources, targets)), lanes, worker| {
                let mut open = [Open::default(); TURN];
                let mut open = match signatures {
                    Some(Signatures { by_vertex, covers, .. }) => {
                        let mut places = [0; TURN];
                        let places = by_ranks(by_vertex, sources, targets, &mut places);
                        let places = by_covers(covers, sources, targets, places, answers).iter();
                        let places = places.map(|&at| usize::from(at));
                        self.find_nodes(sources, targets, places, answers, &mut open)
                    }
                    None => self.find_nodes(sources, targets, 0..sources.len(), answers, &mut open),
                }?;
                if let Some(signatures) = signatures {
                    let of = |node: u32| vertex_entry(&signatures.by_node, node as usize);
                    open = retain(
                        open,
                        |_| (),
                        |query| Ok(of(query.source)?.may_reach(of(query.target)?)),
                    )?;
                }
                match self.body {
                    BodyView::Filtered(filters) => {
                        let open = self.filter(filters, open, answers)?;
                        two_sided::search(filters, open, answers, lanes, worker)
                    }
                    BodyView::Plain(dag) => {
                        let fetch = |query: Open| self.prefetch_labels(query);
                        retain(open, fetch, |Open { source, target, at }| {
                            answers[at as usize] = with_heads!(dag, |rows| {
                                self.descend(rows, source, target, &mut lanes[0], worker)
                            })?;
                            Ok(false)
                        })
                        .map(drop)
                    }
                }
            },
        )?;
        Ok(answers)
    }

    #[inline(always)]
    fn node(&self, what: &str, vertex: impl Asked) -> Result<u32> {
        let at = usize::try_from(vertex.into()).unwrap_or(usize::MAX);
        match self.nodes.get(at) {
            Some(&node) if (node as usize) < self.num_nodes => Ok(node),
            Some(_) => Err(Error::GraphChanged),
            None if !self.nodes.is_empty() => {
                Err(Error::no_such_vertex(what, vertex, self.nodes.len()))
            }
            None if at < self.num_nodes => Ok(at as u32),
            None => Err(Error::no_such_vertex(what, vertex, self.num_nodes)),
        }
    }

    /// Settles what the nodes' numbers do, and gives the rest.
    #[inline(never)]
    fn find_nodes<'o, V: Asked>(
        &self,
        sources: &[V],
        targets: &[V],
        places: impl Iterator<Item = usize>,
        answers: &mut [bool],
        open: &'o mut [Open; TURN],
    ) -> Result<&'o mut [Open]> {
        if self.nodes.len() > MOST_VERTICES {
            let fetch = |&vertex: &V| prefetch(self.nodes, vertex.into() as usize);
            sources.iter().chain(targets).for_each(fetch);
        }
        let unordered = matches!(self.body, BodyView::Plain(_));
        let mut count = 0;
        for at in places {
            let (source, target) =
                (self.node("source", sources[at])?, self.node("target", targets[at])?);
            answers[at] = source == target;
            open[count % TURN] = Open { source, target, at: at as u32 };
            count += usize::from((source < target) | (unordered & (source != target)));
        }
        Ok(&mut open[..count])
    }

    #[inline(always)]
    fn prefetch_labels(&self, query: Open) {
        prefetch(self.intervals, query.source as usize * self.num_labels);
        prefetch(self.intervals, query.target as usize * self.num_labels);
    }

    #[inline(always)]
    fn labels(&self, node: u32) -> Result<&[Interval]> {
        let start = node as usize * self.num_labels;
        self.intervals.get(start..start + self.num_labels).ok_or_else(Error::changed)
    }

    /// Settles what needs no search, and gives the rest.
    fn filter<'o>(
        &self,
        filters: FiltersView,
        open: &'o mut [Open],
        answers: &mut [bool],
    ) -> Result<&'o mut [Open]> {
        let record = |node: u32| vertex_entry(filters.records, node as usize);
        let fetch_records = |query: Open| {
            prefetch(filters.records, query.source as usize);
            prefetch(filters.records, query.target as usize);
        };
        let open = retain(open, fetch_records, |Open { source, target, at }| {
            let (surely, maybe) = record(source)?.compare(record(target)?);
            answers[at as usize] = surely;
            Ok(maybe & !surely)
        })?;
        let more_labels = self.num_labels > INLINE_LABELS;
        let fetch_edges = |query: Open| {
            for (side, node) in [(FORWARD, query.source), (BACKWARD, query.target)] {
                let start = record(node).map_or(0, |record| record.rows[side][0]);
                prefetch(filters.edges[side], start as usize);
            }
            if more_labels {
                self.prefetch_labels(query);
            }
        };
        retain(open, fetch_edges, |Open { source, target, at }| {
            let is_edge = filters.first_edges(FORWARD, source)?.contains(&(target as i32))
                || filters.first_edges(BACKWARD, target)?.contains(&(source as i32));
            answers[at as usize] = is_edge;
            Ok(!is_edge && (!more_labels || contain(self.labels(source)?, self.labels(target)?)))
        })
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

/// The places of the pairs that `ranks` do not rule out.
#[inline(never)]
fn by_ranks<'p, V: Asked>(
    ranks: &[Ranks],
    sources: &[V],
    targets: &[V],
    places: &'p mut [u16; TURN],
) -> &'p mut [u16] {
    let of = |vertex: V| ranks.get(usize::try_from(vertex.into()).ok()?);
    let mut count = 0;
    for (at, (&source, &target)) in sources.iter().zip(targets).enumerate() {
        places[count % TURN] = at as u16;
        // A vertex out of range stays, for the next step to name.
        let pair = of(source).zip(of(target));
        count += usize::from(pair.is_none_or(|(source, target)| source.may_reach(target)));
    }
    &mut places[..count]
}

/// Answers the pairs that `covers` settle, and gives the places of the rest.
#[inline(never)]
fn by_covers<'p, V: Asked>(
    covers: &[Cover],
    sources: &[V],
    targets: &[V],
    places: &'p mut [u16],
    answers: &mut [bool],
) -> &'p [u16] {
    let of = |vertex: V| covers.get(usize::try_from(vertex.into()).ok()?);
    let mut count = 0;
    for next in 0..places.len() {
        let at = usize::from(places[next]);
        if let Some((source, target)) = of(sources[at]).zip(of(targets[at])) {
            answers[at] = source.surely_reaches(target);
            if answers[at] | source.is_whole {
                continue;
            }
        }
        places[count] = at as u16;
        count += 1;
    }
    &places[..count]
}

/// Keeps the queries that `stay_open`, with no branch on that. `fetch` hears of each early.
#[inline(always)]
fn retain(
    open: &mut [Open],
    fetch: impl Fn(Open),
    mut stay_open: impl FnMut(Open) -> Result<bool>,
) -> Result<&mut [Open]> {
    open.iter().take(AHEAD).copied().for_each(&fetch);
    let mut count = 0;
    for at in 0..open.len() {
        open.get(at + AHEAD).copied().into_iter().for_each(&fetch);
        let query = open[at];
        open[count] = query;
        count += usize::from(stay_open(query)?);
    }
    Ok(&mut open[..count])
}
