//! The levels of one batch of sources, and when such batches pay.

use crate::distance::Ladder;
use crate::graph::{Heads, Index, with_heads};
use crate::lanes::Lanes;
use crate::memory::{self, Grow, Lined, prefetch};
use crate::routing::Router;
use crate::runtime::{Team, Worker};
use crate::vectors::widest;
use crate::{Error, Graph, Result, Runtime};

/// A batch costs as much as several searches from one source.
const FEWEST_SOURCES: usize = 16;
/// From a frontier of one vertex in this many, a pass over all finds the next one faster.
const DENSE: usize = 64;
/// What a thread needs for each vertex, with the hops of a matrix.
const BYTES_PER_VERTEX: usize = 7 * size_of::<Lanes>();

/// How a call's sources are shared out.
pub(in crate::routing) struct Plan<'r> {
    pub team: Team<'r>,
    /// Sources in a batch.
    pub batch: usize,
    pub ladder: Ladder,
}

impl<'r> Plan<'r> {
    /// `None` if the graph is weighted or deep, or the sources are few.
    pub fn new(router: &Router, sources: usize, runtime: &'r Runtime) -> Result<Option<Self>> {
        let graph = &router.graph;
        let may_pay = sources >= FEWEST_SOURCES && graph.summary.looks_uniform;
        if !may_pay || !router.cache.is_shallow(graph, runtime)? {
            return Ok(None);
        }
        let vertices = graph.num_vertices();
        let items = graph.num_vertices() + graph.num_edges();
        let useful = router.threads_for(sources, runtime).min(sources / FEWEST_SOURCES);
        let team = runtime.team_within_memory(useful, BYTES_PER_VERTEX * vertices, items);
        let batch = sources.div_ceil(team.size()).min(Lanes::COUNT);
        Ok(Ladder::of(graph, router.limit, &team)?.map(|ladder| Self { team, batch, ladder }))
    }
}

/// Some searches have just reached a vertex.
#[derive(Clone, Copy)]
pub(in crate::routing) struct Arrival {
    pub vertex: u32,
    pub lanes: Lanes,
}

pub(in crate::routing) struct BitSearch {
    seen: Lined<Lanes>,
    /// Empty between steps.
    offered: Lined<Lanes>,
    /// The vertices that have offers, in a sparse step.
    touched: Vec<u32>,
    pub frontier: Vec<Arrival>,
}

impl BitSearch {
    pub fn new(vertices: usize) -> Result<Self> {
        let seen = Lined::zeroed(vertices)?;
        let offered = Lined::zeroed(vertices)?;
        let frontier = memory::with_capacity(vertices.max(Lanes::COUNT))?;
        Ok(Self { seen, offered, touched: Vec::new(), frontier })
    }

    /// Lane `i` starts from `sources[i]`, and never enters `left_out[i]`, if that is a vertex.
    pub fn start(&mut self, sources: &[u32], left_out: &[u32]) -> Result<()> {
        let seen = self.seen.items();
        seen.fill(Lanes::default());
        self.frontier.clear();
        for (lane, &vertex) in sources.iter().enumerate() {
            let mut lanes = Lanes::default();
            lanes.insert(lane);
            *seen.get_mut(vertex as usize).ok_or_else(Error::changed)? |= lanes;
            self.frontier.push(Arrival { vertex, lanes });
            if let Some(barred) = left_out.get(lane).and_then(|&it| seen.get_mut(it as usize)) {
                *barred |= lanes;
            }
        }
        Ok(())
    }

    /// Whether each of the first `lanes` has reached each of `targets`.
    pub fn has_reached(&mut self, lanes: usize, targets: &[u32]) -> bool {
        let seen = self.seen.items();
        let is_done = |seen: &Lanes| seen.count_shared(*seen) as usize == lanes;
        targets.iter().all(|&target| seen.get(target as usize).is_some_and(is_done))
    }

    /// Moves the frontier one hop on.
    pub fn step(&mut self, graph: &Graph, worker: &Worker) -> Result<()> {
        with_heads!(graph, |rows| widest(
            #[inline(always)]
            || self.step_by(rows, worker)
        ))
    }

    #[inline(always)]
    fn step_by<I: Index>(&mut self, rows: Heads<I>, worker: &Worker) -> Result<()> {
        let seen = self.seen.items();
        let offered = self.offered.items();
        let is_dense = self.frontier.len() * DENSE >= seen.len();
        for &Arrival { vertex, lanes } in &self.frontier {
            let edges = rows.indptr.span(vertex as usize)?;
            for (edge, head) in edges.clone().zip(rows.slice(edges.clone())?.0) {
                prefetch(offered, rows.heads.get(edge + 16).map_or(0, |soon| soon.index()));
                let offers = offered.get_mut(head.index()).ok_or_else(Error::changed)?;
                if !is_dense {
                    self.touched.push_if(offers.is_empty(), head.index() as u32)?;
                }
                *offers |= lanes;
            }
            worker.tick(edges.len() + 4)?;
        }
        self.frontier.clear();
        let candidates = if is_dense { seen.len() } else { self.touched.len() };
        for at in 0..candidates {
            let vertex = if is_dense { at } else { self.touched[at] as usize };
            let lanes = std::mem::take(&mut offered[vertex]).without(seen[vertex]);
            seen[vertex] |= lanes;
            self.frontier.push_if(!lanes.is_empty(), Arrival { vertex: vertex as u32, lanes })?;
        }
        self.touched.clear();
        worker.tick(candidates)
    }
}
