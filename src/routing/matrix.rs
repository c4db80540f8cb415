//! Distances from many sources: to the same targets, or each to its own.

use super::fans::{Fans, Leaves, Method, Plan, Sheet};
use super::router::Router;
use crate::distance::{Cells, DistanceType};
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
        let fans = Fans { roots: sources, leaves: targets.map_or(Leaves::Every, Leaves::Same) };
        let plan = Plan { method: Method::BitParallel, is_backward: false };
        self.fill(fans, plan, Sheet::distances(Cells::of(out)), runtime)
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
        let mut distinct = memory::with_capacity(order.len())?;
        let mut ends = Vec::new();
        for group in order.chunk_by(|&a, &b| sources[a] == sources[b]) {
            distinct.push(sources[group[0]]);
            ends.try_push(ends.last().unwrap_or(&0) + group.len())?;
        }
        let grouped_targets = memory::collect(order.iter().map(|&pair| targets[pair]))?;
        let mut grouped = memory::zeroed(order.len())?;
        let leaves = Leaves::Own { ends: &ends, vertices: &grouped_targets };
        let plan = Plan { method: Method::Search, is_backward: false };
        let sheet = Sheet::distances(Cells::of::<T>(&mut grouped));
        self.fill(Fans { roots: &distinct, leaves }, plan, sheet, runtime)?;
        let mut distances = memory::zeroed(order.len())?;
        order.iter().zip(grouped).for_each(|(&pair, distance)| distances[pair] = distance);
        Ok(distances)
    }
}
