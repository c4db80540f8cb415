//! The total of an amount within a limit of each source.

#[cfg(feature = "python")]
mod crowd;
mod decay;
#[cfg(feature = "python")]
mod recorded;

#[cfg(feature = "python")]
pub(crate) use crowd::crowds;
pub use decay::Decay;
#[cfg(feature = "python")]
pub(crate) use recorded::{CROWD, Recorded, Recorder};

use super::local_search::DistancesOnly;
use super::router::{Router, with_metric};
use crate::distance::Metric;
use crate::{Error, Result, Runtime, memory};

/// Sources in one thread's turn, where there are many.
const TURN: usize = 16;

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
}
