//! Refuses what no generator could make.

use crate::{Error, Result, memory};

/// Fails at once, and not after minutes of filling memory, if `edges` cannot possibly fit.
pub(super) fn check_room(edges: f64) -> Result<()> {
    memory::with_capacity::<[u64; 4]>(edges as usize).map(drop)
}

pub(super) fn check_degree(degree: f64) -> Result<()> {
    match degree >= 0.0 && degree.is_finite() {
        true => Ok(()),
        false => {
            Err(Error::Invalid(format!("degree must be zero or more and finite, not {degree}")))
        }
    }
}
