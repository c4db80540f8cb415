//! Where the shares of paths are added up. They become whole numbers of a tiny unit first, so that
//! the order of the threads does not matter.

use crate::paths::{ExactSums, Fixed};
use crate::{Error, Result, memory};

/// A thread has sums of its own for the arcs of a graph only up to this many.
const MOST_OWN_ARCS: usize = 1 << 20;

/// The result of a call for betweenness.
#[derive(Clone, Copy)]
pub struct Scores<'a> {
    /// One for each vertex, or each arc.
    pub sums: ExactSums<'a>,
    /// Whether they are for the arcs.
    pub of_arcs: bool,
    /// How many of their units make one whole path.
    pub units: f64,
}

/// One thread's part of them.
pub(super) struct Tally<'a> {
    scores: Scores<'a>,
    /// If empty, shares go straight to the scores.
    own: Vec<[u64; 2]>,
}

impl<'a> Tally<'a> {
    pub fn new(scores: Scores<'a>) -> Result<Self> {
        let has_own = !scores.of_arcs || scores.sums.len() <= MOST_OWN_ARCS;
        Ok(Self { scores, own: memory::zeroed(if has_own { scores.sums.len() } else { 0 })? })
    }

    #[inline(always)]
    pub fn is_of_arcs(&self) -> bool {
        self.scores.of_arcs
    }

    #[inline(always)]
    pub fn prefetch(&self, item: usize) {
        memory::prefetch(&self.own, item);
    }

    #[inline(always)]
    pub fn add(&mut self, item: usize, share: f64) -> Result<()> {
        if share == 0.0 {
            return Ok(());
        }
        let amount = ExactSums::fixed(share * self.scores.units);
        if self.own.is_empty() {
            return self.scores.sums.add(item, amount);
        }
        let sum = self.own.get_mut(item).ok_or_else(Error::changed)?;
        *sum = ExactSums::to_words(ExactSums::from_words(*sum) + amount);
        Ok(())
    }

    pub fn hand_in(self) -> Result<()> {
        let amounts = self.own.into_iter().map(ExactSums::from_words).enumerate();
        amounts
            .filter(|&(_, amount)| amount != Fixed::default())
            .try_for_each(|(item, amount)| self.scores.sums.add(item, amount))
    }
}
