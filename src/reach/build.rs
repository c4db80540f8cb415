//! From a graph to the arrays of an index.

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::filters::Filters;
use super::grail::{self, Interval};
use super::{MAX_LABELS, Options};
use crate::dag::levels::{Arrivals, Levels};
use crate::dag::{check_size, strong_components};
use crate::graph::{EdgeBlock, Heads, Index, vertex_entry, with_heads};
use crate::memory::{self, Grow, Word, prefetch_for_write};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, Graph, OwnedGraph, Result, Runtime};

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
        let (vertices, edges) = (graph.num_vertices(), graph.num_edges());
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
        let components = strong_components(graph, runtime)?;
        let dag = with_heads!(graph, |rows| condense(rows, &components, &team))?;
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
        let mut words = memory::zeroed::<u64>(rows.num_vertices())?;
        let Some(levels) = Levels::find(rows, &Depths(AtomicU64::share(&mut words)), false, team)?
        else {
            return Ok(None);
        };
        let labellings = grail::label(rows, levels.roots(), num_labels, options.seed, team)?;
        let (body, nodes) = if options.filters {
            let depths = team.tabulate(words.len(), |vertex| (words[vertex] >> 32) as u32)?;
            drop(words);
            let (filters, nodes) = Filters::build(rows, &levels, &depths, &labellings, team)?;
            (Body::Filtered(filters), nodes)
        } else {
            (Body::Plain(None), Vec::new())
        };
        let mut intervals = memory::zeroed::<Interval>(rows.num_vertices() * num_labels)?;
        let slots = AtomicU32::share(intervals.as_flattened_mut());
        team.for_each(spans(rows.num_vertices(), 1 << 12), |span, _| {
            for vertex in span {
                let node = nodes.get(vertex).map_or(vertex, |&node| node as usize);
                let ranks = labellings.iter().flat_map(|labelling| labelling.interval(vertex));
                ranks
                    .zip(&slots[2 * node * num_labels..])
                    .for_each(|(rank, slot)| slot.set(rank.into()));
            }
            Ok(())
        })?;
        Ok(Some(Self { nodes, intervals, num_labels, body }))
    }
}

/// For each vertex, the longest path to it so far, above the number of edges still to come.
struct Depths<'a>(&'a [AtomicU64]);

impl<I: Index> Arrivals<I> for Depths<'_> {
    #[inline(always)]
    fn prefetch(&self, vertex: usize) {
        if let Some(word) = self.0.get(vertex) {
            prefetch_for_write(word);
        }
    }

    #[inline(always)]
    fn expect(&self, heads: &[I], alone: bool) -> Result<()> {
        heads
            .iter()
            .try_for_each(|head| vertex_entry(self.0, head.index()).map(|word| word.add(1, alone)))
    }

    fn start(&self, vertex: usize) -> bool {
        self.0[vertex].get() == 0
    }

    #[inline(always)]
    fn depart(
        &self,
        vertex: u32,
        heads: &[I],
        alone: bool,
        ready: &mut Vec<u32>,
        _: &Worker,
    ) -> Result<()> {
        let depth = (self.0[vertex as usize].get() >> 32) + 1;
        for head in heads.iter().map(|head| head.index()) {
            let word = vertex_entry(self.0, head)?;
            let left = loop {
                let old = word.get();
                let left = (old as u32).checked_sub(1).ok_or_else(Error::changed)?;
                let new = depth.max(old >> 32) << 32 | u64::from(left);
                if alone {
                    word.set(new);
                }
                if alone || word.replace(old, new).is_ok() {
                    break left;
                }
            };
            if left == 0 {
                ready.try_push(head as u32)?;
            }
        }
        Ok(())
    }
}

fn condense<I: Index>(rows: Heads<I>, components: &[u32], team: &Team) -> Result<OwnedGraph> {
    let blocks = team.map(spans(components.len(), 1 << 14), |span, worker| {
        let mut block = EdgeBlock::default();
        for vertex in span {
            let (from, heads) = (components[vertex], rows.heads_of(vertex)?);
            for head in heads {
                let to = *vertex_entry(components, head.index())?;
                if from != to && block.ends.last() != Some(&[from, to]) {
                    block.push(from, to, ())?;
                }
            }
            worker.tick(heads.len())?;
        }
        Ok(block)
    })?;
    let count = components.iter().max().map_or(0, |&last| last as usize + 1);
    OwnedGraph::from_blocks(blocks, count, true, team)
}
