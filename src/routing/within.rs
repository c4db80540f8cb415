//! What lies within a limit of each source.

use super::local_search::DistancesOnly;
use super::router::{Job, Router, with_metric};
use crate::distance::{DistanceType, Metric, WideMetric, convert_key, write_all};
use crate::{Error, Result, Runtime, memory};

/// A row for each source, nearest first, one after another.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Within<T> {
    /// The length of each row.
    pub counts: Vec<i64>,
    /// The vertices that each source reaches, itself included.
    pub vertices: Vec<u32>,
    /// Their distances.
    pub distances: Vec<T>,
}

/// Sources in one thread's turn, where there are many.
const TURN: usize = 16;

/// How much of an amount counts at a distance.
#[derive(Debug, Clone, Copy)]
pub enum Decay {
    /// All of it.
    None,
    /// From all at the source to nothing at this distance.
    Linear(f64),
    /// `exp(-rate * distance)`.
    Exponential(f64),
}

impl Decay {
    #[inline(always)]
    fn share(self, distance: f64) -> f64 {
        match self {
            Self::Linear(reach) if reach > 0.0 => 1.0 - distance / reach,
            Self::Exponential(rate) => (-rate * distance).exp(),
            _ => 1.0,
        }
    }
}

impl Router<'_> {
    /// For each source, the sum of `amounts` over the vertices within the limit. If `left_out` is
    /// not empty, it has a vertex for each source that does not count, or any number that is none.
    #[doc(hidden)]
    pub fn sum_within(
        &self,
        sources: &[u32],
        left_out: &[u32],
        amounts: &[f64],
        decay: Decay,
        runtime: &Runtime,
    ) -> Result<Vec<f64>> {
        self.refuse_negative()?;
        self.graph.check_vertices("source", sources)?;
        if amounts.len() != self.graph.num_vertices() {
            return Err(Error::misfit());
        }
        let mut sums = memory::zeroed(sources.len())?;
        let turn = (sources.len() / 1024).clamp(1, TURN);
        self.side_by_side(
            sums.chunks_mut(turn).enumerate(),
            runtime,
            |(number, sums), memory, worker| {
                for (at, sum) in (number * turn..).zip(sums) {
                    *sum = with_metric!(self, |M| {
                        let mut search =
                            memory.start::<M>(&self.graph, sources[at], self.limit, worker)?.search;
                        search.finish(None, &mut DistancesOnly)?;
                        // One thread's search always touches them in the same order.
                        let counted = search
                            .touched()
                            .iter()
                            .filter(|&vertex| Some(vertex) != left_out.get(at));
                        let share = |vertex: u32| decay.share(M::float(search.key(vertex)));
                        counted.map(|&vertex| amounts[vertex as usize] * share(vertex)).sum()
                    });
                }
                Ok(())
            },
        )?;
        Ok(sums)
    }

    /// The vertices that each source reaches within the router's limit.
    pub fn within<T: DistanceType>(&self, sources: &[u32], runtime: &Runtime) -> Result<Within<T>> {
        self.check_type::<T>()?;
        self.graph.check_vertices("source", sources)?;
        with_metric!(self, |M| self.within_as::<M, T>(sources, runtime))
    }

    fn within_as<M: WideMetric, T: DistanceType>(
        &self,
        sources: &[u32],
        runtime: &Runtime,
    ) -> Result<Within<T>> {
        let mut vertices = memory::collect(sources.iter().map(|_| Vec::new()))?;
        let mut distances = memory::collect(sources.iter().map(|_| Vec::new()))?;
        let rows = sources.iter().zip(vertices.iter_mut().zip(&mut distances));
        let jobs = rows.map(|(&source, output)| Job { source, targets: None, output });
        self.search_each::<M, _>(memory::collect(jobs)?, runtime, |job, search| {
            let ((vertices, distances), reached) = (job.output, search.reached()?);
            *vertices = memory::collect(reached.iter().map(|reached| reached.vertex))?;
            *distances = memory::zeroed(reached.len())?;
            write_all(distances, |at, _| convert_key::<M, T>(reached[at].key, search.ceiling))
        })?;
        let counts = memory::collect(vertices.iter().map(|row| row.len() as i64))?;
        let team = runtime.streaming_team(counts.iter().sum::<i64>() as usize);
        let (vertices, distances) = (team.concatenate(vertices)?, team.concatenate(distances)?);
        Ok(Within { counts, vertices, distances })
    }
}
