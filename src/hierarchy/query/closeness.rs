//! How far each source is from all that it reaches, by sweeps.

use crate::distance::{DistanceType, write_all};
use crate::hierarchy::layout::{Hierarchy, LANES};
use crate::hierarchy::length::Length;
use crate::routing::Closeness;
use crate::runtime::{Spares, spans};
use crate::vectors::widest;
use crate::{Result, Runtime, memory};

/// As in [`Closeness`], for the sources of one sweep.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Sums<L> {
    reached: [i64; LANES],
    total: [f64; LANES],
    harmonic: [f64; LANES],
    farthest: [L; LANES],
}

impl<L: Length> Hierarchy<'_, L> {
    /// As [`crate::routing::Router::closeness`].
    pub fn closeness<T: DistanceType>(
        &self,
        sources: &[u32],
        left_out: &[u32],
        runtime: &Runtime,
    ) -> Result<Closeness<T>> {
        let mut groups = memory::zeroed::<Sums<L>>(sources.len().div_ceil(LANES))?;
        let make = || memory::zeroed::<[L; LANES]>(self.ranks.len());
        let jobs = spans(sources.len(), LANES).zip(&mut groups);
        let team = self.team_for_sweeps(sources.len(), runtime);
        team.for_each_with(jobs, &Spares::default(), make, |(span, sums), by_rank, worker| {
            self.sweep(sources[span.clone()].iter().copied().enumerate(), false, by_rank, worker)?;
            for (lane, at) in span.enumerate() {
                let uncounted = [sources.get(at), left_out.get(at)].into_iter().flatten();
                for &rank in uncounted.filter_map(|&vertex| self.ranks.get(vertex as usize)) {
                    by_rank[rank as usize][lane] = L::NONE;
                }
            }
            *sums = add_up(by_rank);
            worker.tick(by_rank.len())
        })?;
        let each = || (0..sources.len()).map(|at| (&groups[at / LANES], at % LANES));
        let mut farthest = memory::zeroed(sources.len())?;
        let most = L::most_within(None);
        write_all(&mut farthest, |at, _| groups[at / LANES].farthest[at % LANES].convert(most))?;
        Ok(Closeness {
            reached: memory::collect(each().map(|(sums, lane)| sums.reached[lane]))?,
            total: memory::collect(each().map(|(sums, lane)| sums.total[lane]))?,
            harmonic: memory::collect(each().map(|(sums, lane)| sums.harmonic[lane]))?,
            farthest,
        })
    }
}

fn add_up<L: Length>(by_rank: &[[L; LANES]]) -> Sums<L> {
    let mut sums: Sums<L> = bytemuck::Zeroable::zeroed();
    widest(
        #[inline(always)]
        || {
            for lengths in by_rank {
                for (lane, &length) in lengths.iter().enumerate() {
                    let is_reached = length < L::NONE;
                    let length = if is_reached { length } else { L::zeroed() };
                    let distance = length.float();
                    sums.reached[lane] += i64::from(is_reached);
                    sums.total[lane] += distance;
                    sums.harmonic[lane] += if distance > 0.0 { distance.recip() } else { 0.0 };
                    if length > sums.farthest[lane] {
                        sums.farthest[lane] = length;
                    }
                }
            }
        },
    );
    sums
}
