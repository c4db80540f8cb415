//! A graph with the memory that its searches reuse, and how sources are shared among threads.

use std::sync::Arc;

use super::local_search::{LocalSearch, SearchMemory};
use crate::distance::{Convert, Number, WideMetric, check_limit};
use crate::runtime::{Spares, Team, Worker};
use crate::sssp::EDGES_PER_THREAD;
use crate::{Error, Graph, Result, Runtime};

/// The searches whose memory is kept: what a route needs. More would be threads times vertices.
const KEPT: usize = 2;

/// For one graph, and its reverse.
pub(crate) type SharedMemory = Arc<Spares<SearchMemory>>;

/// Answers many questions about one graph. It keeps memory between calls, so that a short search
/// costs only what it visits. Any number of threads may use it at once.
#[derive(Clone)]
pub struct Router<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) limit: Option<Number>,
    spares: SharedMemory,
}

/// One search, and where its answer goes.
pub(super) struct Job<'a, Output> {
    pub source: u32,
    /// It stops when these are settled. `None` is every vertex.
    pub targets: Option<&'a [u32]>,
    pub output: Output,
}

/// Evaluates `$body` with `$metric` as the type that suits the router's weights.
macro_rules! with_metric {
    ($router:expr, |$metric:ident| $body:expr) => {
        if $router.graph.weights.is_float() {
            type $metric = $crate::distance::Float;
            $body
        } else {
            type $metric = $crate::distance::Wide;
            $body
        }
    };
}

pub(super) use with_metric;

impl<'a> Router<'a> {
    /// Fails with [`Error::NegativeWeight`] if the graph has one.
    pub fn new(graph: &Graph<'a>) -> Result<Self> {
        Self::with_memory(graph, SharedMemory::default())
    }

    pub(crate) fn with_memory(graph: &Graph<'a>, spares: SharedMemory) -> Result<Self> {
        if graph.summary.has_negative {
            return Err(Error::NegativeWeight);
        }
        Ok(Self { graph: *graph, limit: None, spares })
    }

    /// A router that shares this one's memory, and to which a distance above `limit` is no path.
    pub fn with_limit(&self, limit: Option<Number>) -> Result<Self> {
        check_limit(limit, false)?;
        Ok(Self { limit, ..self.clone() })
    }

    pub(super) fn check_type<T: Convert>(&self) -> Result<()> {
        if T::IS_INTEGER && self.graph.weights.is_float() {
            return Err(Error::integers_from_floats());
        }
        Ok(())
    }

    pub(super) fn take_memory(&self) -> Result<SearchMemory> {
        self.spares.take().map_or_else(|| SearchMemory::new(self.graph.num_vertices()), Ok)
    }

    pub(super) fn give_back(&self, memory: SearchMemory) {
        self.spares.keep(memory);
        self.spares.keep_only(KEPT);
    }

    /// Runs each job's search, and then `collect`. Its vertices must be in range.
    pub(super) fn search_each<'j, M: WideMetric, Output: Send>(
        &self,
        jobs: Vec<Job<'j, Output>>,
        runtime: &Runtime,
        collect: impl Fn(Job<'j, Output>, &LocalSearch<M>) -> Result<()> + Sync,
    ) -> Result<()> {
        let size = self.graph.num_edges() + self.graph.num_vertices();
        let team = runtime.fastest_team(size.saturating_mul(jobs.len()) / EDGES_PER_THREAD);
        let run = |job: Job<'j, Output>,
                   memory: &mut SearchMemory,
                   helpers: Option<&Team>,
                   worker: &Worker| {
            let mut search = memory.start::<M>(&self.graph, job.source, self.limit, worker)?;
            search.finish(job.targets, helpers)?;
            collect(job, &search)
        };
        if jobs.len() < team.size() {
            let (mut memory, leader) = (self.take_memory()?, team.leader());
            jobs.into_iter().try_for_each(|job| run(job, &mut memory, Some(&team), &leader))?;
            self.give_back(memory);
        } else {
            let make = || SearchMemory::new(self.graph.num_vertices());
            team.for_each_with(jobs.into_iter(), &self.spares, make, |job, memory, worker| {
                run(job, memory, None, worker)
            })?;
            self.spares.keep_only(KEPT);
        }
        Ok(())
    }
}
