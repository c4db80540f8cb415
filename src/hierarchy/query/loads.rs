//! Loads go on the edges of each path, and are handed down to the arcs once, at the end (Buchhold,
//! Sanders and Wagner).

use super::pairs::TURN;
use crate::hierarchy::layout::{ARC, Hierarchy};
use crate::hierarchy::length::Length;
use crate::hierarchy::waves::windows;
use crate::paths::{ExactSums, Fixed};
use crate::routing::Pairs;
use crate::runtime::{Team, spans};
use crate::{Error, Graph, Result, Runtime, memory};

/// Unpacking a path costs about as much as handing down the loads of this many edges.
const EDGES_PER_PATH: usize = 4000;

impl<L: Length> Hierarchy<'_, L> {
    /// Adds each pair's amount, a whole number of units, to the arcs of its path. The last of
    /// `loads` is for the pairs that have none. `loops` is as for [`Self::paths`].
    pub fn load(
        &self,
        pairs: Pairs,
        amounts: &[f64],
        loads: ExactSums,
        loops: Option<&Graph>,
        runtime: &Runtime,
    ) -> Result<()> {
        if amounts.len() != pairs.targets.len() || loads.len() == 0 {
            return Err(Error::misfit());
        }
        let by_arc = loops.is_some() || amounts.len() < self.parts.len() / EDGES_PER_PATH;
        let mut words = memory::zeroed::<u64>(if by_arc { 0 } else { 2 * self.parts.len() })?;
        let sums = if by_arc { loads } else { ExactSums::new(&mut words) };
        self.team_for_pairs(pairs, runtime).for_each(
            spans(amounts.len(), TURN),
            |span, worker| {
                let mut way = Vec::new();
                let mut lost = Fixed::default();
                self.meet::<true>(pairs, span, worker, |pair, source, meeting| {
                    let amount = ExactSums::fixed(amounts[pair]);
                    if meeting.length >= L::NONE {
                        lost += amount;
                    } else if meeting.length.key() == i64::MAX as u64 {
                        return Err(Error::Overflow);
                    }
                    meeting.edges(self, &mut way);
                    if by_arc {
                        self.unpack(&mut way, source, loops)?;
                    }
                    way.iter().for_each(|&item| sums.prefetch(item as usize));
                    way.iter().try_for_each(|&item| sums.add(item as usize, amount))
                })?;
                loads.add(loads.len() - 1, lost)
            },
        )?;
        if by_arc {
            return Ok(());
        }
        self.hand_down(
            words.as_chunks_mut().0,
            loads,
            &runtime.streaming_team(4 * self.parts.len()),
        )
    }

    fn hand_down(&self, by_edge: &mut [[u64; 2]], by_arc: ExactSums, team: &Team) -> Result<()> {
        let start = |rank: usize| self.first_edge(rank);
        for wave in self.waves()?.0.iter().rev() {
            team.for_each(
                wave.iter().zip(windows(wave, by_edge, start)?),
                |(task, mut sums), _| {
                    for edge in (start(task.ranks.start)..start(task.ranks.end)).rev() {
                        let amount =
                            ExactSums::from_words(*sums.get_mut(edge).ok_or_else(Error::changed)?);
                        match self.parts[edge] {
                            _ if amount == Fixed::default() => {}
                            [arc @ (ARC..), _] => by_arc.add((arc - ARC) as usize, amount)?,
                            halves => {
                                for half in halves {
                                    let sum =
                                        sums.get_mut(half as usize).ok_or_else(Error::changed)?;
                                    *sum =
                                        ExactSums::to_words(ExactSums::from_words(*sum) + amount);
                                }
                            }
                        }
                    }
                    Ok(())
                },
            )?;
        }
        Ok(())
    }
}
