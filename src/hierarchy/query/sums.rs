//! Another value for each edge, added up along the same arcs as its length.

use crate::hierarchy::layout::{ARC, Hierarchy};
use crate::hierarchy::length::Length;
use crate::hierarchy::waves::windows;
use crate::{Error, Result, Runtime, memory};

impl<L: Length> Hierarchy<'_, L> {
    /// From a value for each arc to one for each edge.
    pub fn edge_sums(&self, values: &[f64], runtime: &Runtime) -> Result<Vec<f64>> {
        let team = runtime.streaming_team(4 * self.parts.len());
        let mut sums = memory::zeroed(self.parts.len())?;
        let start = |rank: usize| self.first_edge(rank);
        for wave in &self.waves()?.0 {
            team.for_each(
                wave.iter().zip(windows(wave, &mut sums, start)?),
                |(task, mut sums), _| {
                    for edge in start(task.ranks.start)..start(task.ranks.end) {
                        let sum = match self.parts[edge] {
                            [arc @ (ARC..), _] => values.get((arc - ARC) as usize).copied(),
                            halves => halves
                                .into_iter()
                                .map(|half| sums.get_mut(half as usize).copied())
                                .sum(),
                        };
                        let (sum, slot) = sum.zip(sums.get_mut(edge)).ok_or_else(Error::changed)?;
                        *slot = sum;
                    }
                    Ok(())
                },
            )?;
        }
        Ok(sums)
    }
}
