//! Amounts that count for less the further away they are.

/// How much of an amount counts at a distance.
#[derive(Debug, Clone, Copy)]
pub enum Decay {
    /// All of it.
    None,
    /// From all at the source to nothing at this distance.
    Linear(f64),
    /// `exp(-rate * distance)`.
    Exponential(f64),
}

impl Decay {
    #[inline(always)]
    pub(super) fn share(self, distance: f64) -> f64 {
        match self {
            Self::Linear(reach) if reach > 0.0 => 1.0 - distance / reach,
            Self::Exponential(rate) => (-rate * distance).exp(),
            _ => 1.0,
        }
    }
}
