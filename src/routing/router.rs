//! A graph with the memory that its searches reuse, and how sources are shared among threads.

use std::sync::Arc;

use super::cache::Cache;
use super::local_search::{LocalSearch, SearchMemory};
use crate::distance::{Convert, Number, WideMetric, check_limit};
use crate::runtime::Worker;
use crate::sssp::EDGES_PER_THREAD;
use crate::{Error, Graph, Result, Runtime};

/// Answers many questions about one graph. It keeps memory between calls, so that a short search
/// costs only what it visits. Any number of threads may use it at once.
#[derive(Clone)]
pub struct Router<'a> {
    pub(super) graph: Graph<'a>,
    pub(super) limit: Option<Number>,
    /// If not empty, a limit for each source of the call, in place of `limit`.
    pub(super) own_limits: &'a [f64],
    pub(super) cache: Arc<Cache>,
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
        let router = Self::with_cache(graph, Arc::default());
        router.refuse_negative().map(|()| router)
    }

    /// The calls that cannot take negative weights refuse them.
    pub(crate) fn with_cache(graph: &Graph<'a>, cache: Arc<Cache>) -> Self {
        Self { graph: *graph, limit: None, own_limits: &[], cache }
    }

    /// A router that shares this one's memory, and to which a distance above `limit` is no path.
    pub fn with_limit(&self, limit: Option<Number>) -> Result<Self> {
        check_limit(limit, self.graph.summary.has_negative)?;
        Ok(Self { limit, ..self.clone() })
    }

    #[cfg(feature = "python")]
    pub(crate) fn with_own_limits(&self, own_limits: &'a [f64]) -> Self {
        Self { own_limits, ..self.clone() }
    }

    pub(super) fn refuse_negative(&self) -> Result<()> {
        if self.graph.summary.has_negative { Err(Error::NegativeWeight) } else { Ok(()) }
    }

    pub(super) fn check_type<T: Convert>(&self) -> Result<()> {
        if T::IS_INTEGER && self.graph.weights.is_float() {
            return Err(Error::integers_from_floats());
        }
        Ok(())
    }

    pub(super) fn take_memory(&self) -> Result<SearchMemory> {
        self.cache.memory.take().map_or_else(|| SearchMemory::new(self.graph.num_vertices()), Ok)
    }

    pub(super) fn give_back(&self, memory: SearchMemory) {
        self.cache.memory.keep(memory);
        self.cache.trim();
    }

    /// Runs each job's search, and then `collect`. Its vertices must be in range.
    pub(super) fn search_each<'j, M: WideMetric, Output: Send>(
        &self,
        jobs: Vec<Job<'j, Output>>,
        runtime: &Runtime,
        collect: impl Fn(Job<'j, Output>, &LocalSearch<M>) -> Result<()> + Sync,
    ) -> Result<()> {
        self.refuse_negative()?;
        // With few sources, each has some threads to call on if its search turns out large.
        let (threads, count) = (self.threads_for(jobs.len(), runtime), jobs.len());
        self.side_by_side(jobs.into_iter().enumerate(), runtime, |(at, job), memory, worker| {
            let limit = self.own_limits.get(at).copied().map(Number::Float).or(self.limit);
            let mut search = memory.start::<M>(&self.graph, job.source, limit, worker)?.search;
            search.finish_with_help(job.targets, (threads + at) / count, worker)?;
            collect(job, &search)
        })
    }

    /// Shares out items that take a search each.
    pub(super) fn side_by_side<T>(
        &self,
        items: impl ExactSizeIterator<Item = T> + Send,
        runtime: &Runtime,
        search: impl Fn(T, &mut SearchMemory, &Worker) -> Result<()> + Sync,
    ) -> Result<()> {
        let team = runtime.fastest_team(self.threads_for(items.len(), runtime).min(items.len()));
        let make = || SearchMemory::new(self.graph.num_vertices());
        team.for_each_with(items, &self.cache.memory, make, search)?;
        self.cache.trim();
        Ok(())
    }

    pub(super) fn threads_for(&self, searches: usize, runtime: &Runtime) -> usize {
        let size = self.graph.num_edges() + self.graph.num_vertices();
        runtime.fastest_size(size.saturating_mul(searches) / EDGES_PER_THREAD)
    }
}
