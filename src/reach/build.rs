//! From a graph to the arrays of an index.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::condense::{Merged, condense};
use super::filters::Filters;
use super::grail::{Dag, Interval};
use super::ordered::Ordered;
use super::{MAX_LABELS, Options};
use crate::dag::check_size;
use crate::dag::levels::{Counted, Flow, Levels};
use crate::graph::{Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Word, prefetch};
use crate::runtime::{Team, spans};
use crate::{Error, Graph, OwnedGraph, Result, Runtime};

const SPAN: usize = 1 << 14;
const LARGE_VERTICES: usize = 20_000;
const DENSE_DEGREE: usize = 6;

/// An index works on nodes: the graph's strong components, which make a DAG.
pub(crate) struct Parts {
    /// The node of each vertex; empty if they are the same.
    pub nodes: Vec<u32>,
    /// `num_labels` for each node.
    pub intervals: Vec<Interval>,
    pub num_labels: usize,
    pub body: Body,
}

pub(crate) enum Body {
    /// The DAG, unless the graph is one already.
    Plain(Option<OwnedGraph>),
    Filtered(Filters),
}

impl Parts {
    pub fn build(graph: &Graph, options: Options, runtime: &Runtime) -> Result<Self> {
        check_size(graph)?;
        let vertices = graph.num_vertices();
        let edges = graph.num_edges();
        let dense = vertices >= LARGE_VERTICES && edges >= DENSE_DEGREE * vertices;
        let count = options.num_labels.unwrap_or(if dense { 5 } else { 2 });
        if !(1..=MAX_LABELS).contains(&count) {
            return Err(Error::Invalid(format!(
                "num_labels must be from 1 to {MAX_LABELS}, not {count}"
            )));
        }
        let team = runtime.streaming_team(4 * (vertices + edges));
        let of_dag =
            |dag: &Graph| with_heads!(dag, |rows| Self::of_dag(rows, count, options, &team));
        if let Some(parts) = of_dag(graph)? {
            return Ok(parts);
        }
        let Merged { groups: components, graph: dag } = condense(graph, &team, runtime)?;
        let mut parts = of_dag(&dag.unchecked()?)?.ok_or_else(Error::changed)?;
        if let Body::Plain(condensed) = &mut parts.body {
            (*condensed, parts.nodes) = (Some(dag), components);
        } else {
            parts.nodes = team.tabulate(vertices, |at| parts.nodes[components[at] as usize])?;
        }
        Ok(parts)
    }

    /// Gives `None` if there is a cycle.
    fn of_dag<I: Index>(
        rows: Heads<I>,
        num_labels: usize,
        options: Options,
        team: &Team,
    ) -> Result<Option<Self>> {
        let count = rows.num_vertices();
        let mut words = memory::zeroed::<[u32; 2]>(count)?;
        let depths = Depths(AtomicU32::share(words.as_flattened_mut()).as_chunks().0);
        let Some(levels) = Levels::find(rows, &depths, false, team)? else { return Ok(None) };
        let (labellings, body, nodes) = if options.filters {
            let depths = team.tabulate(count, |vertex| words[vertex][DEPTH])?;
            drop(words);
            let ordered = Ordered::new(rows, levels, depths, team)?;
            let labellings = ordered.dag().label(num_labels, options.seed, team)?;
            let (filters, nodes) = Filters::build(ordered, &labellings, team)?;
            (labellings, Body::Filtered(filters), nodes)
        } else {
            drop(words);
            let dag = Dag { rows, levels: &levels, roots: levels.roots(), vertices: &[] };
            (dag.label(num_labels, options.seed, team)?, Body::Plain(None), Vec::new())
        };
        let mut intervals = memory::zeroed::<Interval>(count * num_labels)?;
        let turns = intervals.chunks_mut(SPAN * num_labels).zip(spans(count, SPAN));
        team.for_each(turns, |(intervals, span), _| {
            for (own, node) in intervals.chunks_mut(num_labels).zip(span) {
                own.iter_mut().zip(&labellings).for_each(|(slot, all)| *slot = all.interval(node));
            }
            Ok(())
        })?;
        Ok(Some(Self { nodes, intervals, num_labels, body }))
    }
}

/// For each vertex, the number of edges still to come, and the longest path to it so far.
struct Depths<'a>(&'a [[AtomicU32; 2]]);

const EXPECTED: usize = 0;
const DEPTH: usize = 1;

impl Flow for Depths<'_> {
    type Message = u32;

    #[inline(always)]
    fn prefetch(&self, vertex: usize) {
        prefetch(self.0, vertex);
    }

    #[inline(always)]
    fn depart(&self, vertex: u32, _: usize) -> impl Fn(usize) -> (usize, u32) {
        let depth = self.0[vertex as usize][DEPTH].load(Relaxed) + 1;
        move |step| (step, depth)
    }

    #[inline(always)]
    fn arrive(&self, head: usize, depth: u32) -> Result<bool> {
        let known = &vertex_entry(self.0, head)?[DEPTH];
        known.store(depth.max(known.load(Relaxed)), Relaxed);
        Ok(false)
    }
}

impl Counted for Depths<'_> {
    #[inline(always)]
    fn expected(&self, vertex: usize) -> Result<&AtomicU32> {
        vertex_entry(self.0, vertex).map(|words| &words[EXPECTED])
    }

    fn start(&self, _: usize) {}
}
