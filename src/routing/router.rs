//! A graph with the memory that its searches reuse, and how sources are shared among threads.

use std::sync::Arc;

use super::cache::Cache;
use super::local_search::SearchMemory;
use crate::distance::{Convert, Ladder, Metric, Number, check_limit};
use crate::graph::with_weights;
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

    #[cfg(feature = "python")]
    pub(crate) fn graph(&self) -> &Graph<'a> {
        &self.graph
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

    /// That of the source at `position` of the call.
    pub(super) fn limit_of(&self, position: usize) -> Option<Number> {
        self.own_limits.get(position).copied().map(Number::Float).or(self.limit)
    }

    /// `None` unless the weights are all the same.
    pub(super) fn ladder(&self, runtime: &Runtime) -> Result<Option<Ladder>> {
        Ladder::of(&self.graph, self.limit, &runtime.streaming_team(self.graph.num_edges()))
    }

    /// The sum of the weights of some arcs, in their order. `None` if it is past the limit.
    pub(super) fn length_of(&self, arcs: &[usize]) -> Option<Number> {
        with_metric!(self, |M| {
            let key = with_weights!(self.graph.weights, self.graph.num_edges(), |weights| {
                arcs.iter().map(|&arc| weights[arc]).fold(M::ZERO, M::extend)
            });
            (key < M::ceiling(self.limit)).then(|| M::number(key))
        })
    }

    /// With few searches, each has some threads to call on. This gives how many, by its position.
    pub(super) fn thread_shares(
        &self,
        searches: usize,
        runtime: &Runtime,
    ) -> impl Fn(usize) -> usize + use<> {
        let threads = self.threads_for(searches, runtime);
        move |position| ((threads + position) / searches).max(1)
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
