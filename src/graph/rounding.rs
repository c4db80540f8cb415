//! Whether the length of a path depends on the order in which its weights are added.

use super::{Graph, Weight, Weights};
use crate::Result;
use crate::runtime::Team;
use crate::vectors::widest;

const SPAN: usize = 1 << 16;
const LANES: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rounding {
    /// Integers, or floats that are all small enough multiples of one power of two.
    Exact,
    /// Sums may differ by [`Graph::slack`].
    LastBits,
    /// A sum may be finite in one order and infinite in another.
    MayOverflow,
}

impl Graph<'_> {
    /// Looks at the weights as they are now.
    pub(crate) fn rounding(&self, team: &Team) -> Result<Rounding> {
        let Spread { grain, total } = match self.weights {
            Weights::F32(weights) => Spread::of(weights, team)?,
            Weights::F64(weights) => Spread::of(weights, team)?,
            _ => return Ok(Rounding::Exact),
        };
        Ok(if total > f64::MAX / 8.0 {
            Rounding::MayOverflow
        } else if total < grain * (1u64 << 52) as f64 {
            Rounding::Exact
        } else {
            Rounding::LastBits
        })
    }

    /// A share of a path's length that covers the rounding of a few float sums along it.
    pub(crate) fn slack(&self) -> f64 {
        4.0 * (self.num_vertices() + 2) as f64 * f64::EPSILON
    }
}

/// Of the sizes of the finite weights.
#[derive(Clone, Copy)]
struct Spread {
    /// The greatest power of two that divides all.
    grain: f64,
    total: f64,
}

impl Spread {
    const EMPTY: Self = Self { grain: f64::INFINITY, total: 0.0 };

    fn of<W: Weight>(weights: &[W], team: &Team) -> Result<Self> {
        let parts = team.map(weights.chunks(SPAN), |span, _| Ok(Self::of_span(span)))?;
        Ok(parts.into_iter().fold(Self::EMPTY, Self::with))
    }

    fn of_span<W: Weight>(weights: &[W]) -> Self {
        let (groups, rest) = weights.as_chunks::<LANES>();
        let mut grains = [f64::INFINITY; LANES];
        let mut totals = [0.0; LANES];
        widest(
            #[inline(always)]
            || {
                for group in groups {
                    for lane in 0..LANES {
                        let so_far = Self { grain: grains[lane], total: totals[lane] };
                        Self { grain: grains[lane], total: totals[lane] } =
                            so_far.with(Self::of_one(group[lane]));
                    }
                }
            },
        );
        let lanes = grains.into_iter().zip(totals).map(|(grain, total)| Self { grain, total });
        lanes.chain(rest.iter().map(|&weight| Self::of_one(weight))).fold(Self::EMPTY, Self::with)
    }

    #[inline(always)]
    fn of_one(weight: impl Weight) -> Self {
        let size = weight.float().abs();
        let bits = size.to_bits();
        let is_power_of_two = bits << 12 == 0;
        let higher_bits = if is_power_of_two { 0 } else { bits & bits.wrapping_sub(1) };
        match (size > 0.0) & (size < f64::INFINITY) {
            true => Self { grain: size - f64::from_bits(higher_bits), total: size },
            false => Self::EMPTY,
        }
    }

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        let grain = if other.grain < self.grain { other.grain } else { self.grain };
        Self { grain, total: self.total + other.total }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Indices, Runtime};

    #[test]
    fn only_small_multiples_of_one_power_of_two_are_exact() {
        let cases = [
            (3.0, Rounding::Exact),
            (0.375, Rounding::Exact),
            (0.0, Rounding::Exact),
            (f64::INFINITY, Rounding::Exact),
            (0.1, Rounding::LastBits),
            (5e-324, Rounding::LastBits),
            (9e15, Rounding::LastBits),
            (1e308, Rounding::MayOverflow),
        ];
        let runtime = Runtime::default();
        for ((odd_one, right), at) in cases.into_iter().flat_map(|case| [(case, 3), (case, 10)]) {
            let mut weights = [1.0; 11];
            weights[at] = odd_one;
            let indptr = Indices::I32(&[0, 11]);
            let heads = Indices::I32(&[0; 11]);
            let graph = Graph::new(indptr, heads, Weights::F64(&weights), &runtime).unwrap();
            assert_eq!(graph.rounding(&runtime.solo()), Ok(right), "{odd_one}");
        }
    }
}
