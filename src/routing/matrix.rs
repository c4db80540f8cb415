//! Distances from many sources: to the same targets, or each to its own.

use super::pairs::Pairs;
use super::router::{Job, Router, with_metric};
use crate::distance::{DistanceType, WideMetric, convert_key, write_all};
use crate::memory::{self, Grow};
use crate::{Error, Result, Runtime};

impl Router<'_> {
    /// Fills `out` with a row for each source, and a column for each target or else each vertex.
    pub fn distance_matrix<T: DistanceType>(
        &self,
        sources: &[u32],
        targets: Option<&[u32]>,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        self.graph.check_vertices("target", targets.unwrap_or_default())?;
        self.graph.check_vertices("source", sources)?;
        self.check_type::<T>()?;
        if self.own_limits.is_empty() && self.rows_by_hops(sources, targets, out, runtime)? {
            return Ok(());
        }
        self.fill_rows(sources, |_| targets, out, runtime)
    }

    /// Fills `out` with a distance for each pair.
    pub(crate) fn ragged_rows<T: DistanceType>(
        &self,
        pairs: Pairs,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        pairs.check(&self.graph)?;
        self.check_type::<T>()?;
        self.fill_rows(pairs.sources, |at| Some(&pairs.targets[pairs.span(at)]), out, runtime)
    }

    /// The distance from each source to its target. Pairs that share a source share a search.
    pub fn pair_distances<T: DistanceType>(
        &self,
        sources: &[u32],
        targets: &[u32],
        runtime: &Runtime,
    ) -> Result<Vec<T>> {
        if sources.len() != targets.len() {
            let (sources, targets) = (sources.len(), targets.len());
            return Err(Error::Invalid(format!(
                "there are {targets} targets for {sources} sources"
            )));
        }
        let mut order = memory::collect(0..sources.len())?;
        order.sort_unstable_by_key(|&pair| sources[pair]);
        let (mut distinct, mut ends) = (memory::with_capacity(order.len())?, Vec::new());
        for group in order.chunk_by(|&a, &b| sources[a] == sources[b]) {
            distinct.push(sources[group[0]]);
            ends.try_push(ends.last().unwrap_or(&0) + group.len())?;
        }
        let grouped_targets = memory::collect(order.iter().map(|&pair| targets[pair]))?;
        let mut grouped = memory::zeroed(order.len())?;
        let pairs = Pairs { sources: &distinct, ends: &ends, targets: &grouped_targets };
        self.ragged_rows(pairs, &mut grouped, runtime)?;
        let mut distances = memory::zeroed(order.len())?;
        order.iter().zip(grouped).for_each(|(&pair, distance)| distances[pair] = distance);
        Ok(distances)
    }

    /// `targets_of` gives a row's [`Job::targets`].
    fn fill_rows<'t, T: DistanceType>(
        &self,
        sources: &[u32],
        targets_of: impl Fn(usize) -> Option<&'t [u32]>,
        mut out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        let mut jobs = memory::with_capacity(sources.len())?;
        for (at, &source) in sources.iter().enumerate() {
            let targets = targets_of(at);
            let width = targets.map_or(self.graph.num_vertices(), <[_]>::len);
            jobs.push(Job {
                source,
                targets,
                output: out.split_off_mut(..width).ok_or_else(Error::misfit)?,
            });
        }
        if !out.is_empty() {
            return Err(Error::misfit());
        }
        with_metric!(self, |M| self.run_rows::<M, T>(jobs, runtime))
    }

    fn run_rows<M: WideMetric, T: DistanceType>(
        &self,
        jobs: Vec<Job<&mut [T]>>,
        runtime: &Runtime,
    ) -> Result<()> {
        self.search_each::<M, _>(jobs, runtime, |job, search| {
            let distance = |vertex: u32| convert_key::<M, T>(search.key(vertex), search.ceiling);
            match job.targets {
                Some(targets) => write_all(job.output, |at, _| distance(targets[at])),
                None => write_all(job.output, |at, _| distance(at as u32)),
            }
        })
    }
}
