//! Gathers one thread's loads. Paths to one target share most of their arcs, and to add each
//! path to the shared sums would have all threads fight over those.

use crate::paths::{ExactSums, Fixed};
use crate::{Result, memory};

const SLOTS_PER_PATH: usize = 16;
const MOST_SLOTS: usize = 1 << 13;

pub(super) struct LoadBuffer<'a> {
    loads: ExactSums<'a>,
    /// An arc and what it is still owed, by the low bits of the arc.
    slots: Vec<(usize, Fixed)>,
}

impl<'a> LoadBuffer<'a> {
    pub fn new(loads: ExactSums<'a>, paths: usize) -> Result<Self> {
        let slots = (paths.min(MOST_SLOTS / SLOTS_PER_PATH) * SLOTS_PER_PATH).next_power_of_two();
        Ok(Self { loads, slots: memory::collect((0..slots).map(|_| (0, Fixed::default())))? })
    }

    /// With no path, the amount goes to the last of the loads.
    pub fn add(&mut self, path: Option<&[usize]>, amount: f64) -> Result<()> {
        let amount = ExactSums::fixed(amount);
        let mask = self.slots.len() - 1;
        for &arc in path.unwrap_or(&[self.loads.len() - 1]) {
            let slot = &mut self.slots[arc & mask];
            if slot.0 == arc {
                slot.1 += amount;
            } else {
                let (other, owed) = std::mem::replace(slot, (arc, amount));
                self.loads.add(other, owed)?;
            }
        }
        Ok(())
    }

    pub fn flush(self) -> Result<()> {
        self.slots.into_iter().try_for_each(|(arc, owed)| self.loads.add(arc, owed))
    }
}
