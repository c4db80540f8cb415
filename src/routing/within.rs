//! What lies within a limit of each source.

use super::router::{Router, with_metric};
use crate::distance::{DistanceType, WideMetric, convert_key, write_all};
use crate::{Result, Runtime, memory};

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

impl Router<'_> {
    /// The vertices that each source reaches within the router's limit.
    pub fn within<T: DistanceType>(&self, sources: &[u32], runtime: &Runtime) -> Result<Within<T>> {
        self.refuse_negative()?;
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
        let share = self.thread_shares(sources.len(), runtime);
        self.side_by_side(rows.enumerate(), runtime, |(at, (&source, row)), memory, worker| {
            let mut search =
                memory.start::<M>(&self.graph, source, self.limit_of(at), worker)?.search;
            search.finish_with_help(None, share(at), worker)?;
            let (vertices, distances) = row;
            let reached = search.reached()?;
            *vertices = memory::collect(reached.iter().map(|reached| reached.vertex))?;
            *distances = memory::zeroed(reached.len())?;
            write_all(distances, |at, _| convert_key::<M, T>(reached[at].key, search.ceiling))
        })?;
        let counts = memory::collect(vertices.iter().map(|row| row.len() as i64))?;
        let team = runtime.streaming_team(counts.iter().sum::<i64>() as usize);
        let vertices = team.concatenate(vertices)?;
        let distances = team.concatenate(distances)?;
        Ok(Within { counts, vertices, distances })
    }
}
