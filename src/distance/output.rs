//! From keys to the type that a result is given in. Only `f32` may round.

use super::{Metric, Number, UNREACHABLE};
use crate::{Error, Result};

/// Up to here, `f64` holds every integer.
const LARGEST_EXACT: u64 = 1 << 53;

/// A type that distances are given in: `f64`, `f32` or `i64`. No path is infinity, or
/// [`UNREACHABLE`].
pub trait DistanceType: Convert {}

impl<T: Convert> DistanceType for T {}

/// A value with a flag, where a `Result` would keep loops from being vectorised.
pub struct Converted<T> {
    pub value: T,
    pub fits: bool,
}

/// Not exported, so no other crate can add a [`DistanceType`].
pub trait Convert: bytemuck::Pod + PartialEq + Send + Sync {
    const NO_PATH: Self;
    /// The error for a distance that does not fit.
    const MISFIT: Error;
    const IS_INTEGER: bool = false;

    /// [`UNREACHABLE`] stands here for a sum that overflowed.
    fn from_integer(distance: i64) -> Converted<Self>;
    fn from_float(distance: f64) -> Converted<Self>;

    #[inline(always)]
    fn no_path() -> Converted<Self> {
        Converted { value: Self::NO_PATH, fits: true }
    }
}

impl Convert for f64 {
    const NO_PATH: Self = Self::INFINITY;
    const MISFIT: Error = Error::InexactFloat;

    #[inline(always)]
    fn from_integer(distance: i64) -> Converted<Self> {
        Converted { value: distance as f64, fits: distance.unsigned_abs() <= LARGEST_EXACT }
    }

    #[inline(always)]
    fn from_float(distance: f64) -> Converted<Self> {
        Converted { value: distance, fits: true }
    }
}

impl Convert for f32 {
    const NO_PATH: Self = Self::INFINITY;
    const MISFIT: Error = Error::Overflow;

    #[inline(always)]
    fn from_integer(distance: i64) -> Converted<Self> {
        // By way of f64, to round as numpy does when it converts that result.
        Converted { value: distance as f64 as f32, fits: distance != UNREACHABLE }
    }

    #[inline(always)]
    fn from_float(distance: f64) -> Converted<Self> {
        Converted { value: distance as f32, fits: (distance as f32).is_finite() }
    }
}

impl Convert for i64 {
    const NO_PATH: Self = UNREACHABLE;
    const MISFIT: Error = Error::Overflow;
    const IS_INTEGER: bool = true;

    #[inline(always)]
    fn from_integer(distance: i64) -> Converted<Self> {
        Converted { value: distance, fits: distance != UNREACHABLE }
    }

    #[inline(always)]
    fn from_float(distance: f64) -> Converted<Self> {
        Converted { value: distance as i64, fits: false }
    }
}

/// A key from `ceiling` on is no path.
#[inline(always)]
pub(crate) fn convert_key<M: Metric, T: Convert>(key: u64, ceiling: u64) -> Converted<T> {
    if key >= ceiling {
        T::no_path()
    } else if M::IS_FLOAT {
        T::from_float(M::float(key))
    } else {
        T::from_integer(M::integer(key))
    }
}

/// One distance.
pub(crate) fn convert_number<T: Convert>(distance: Number) -> Result<T> {
    let Converted { value, fits } = match distance {
        Number::Integer(distance) => T::from_integer(distance),
        Number::Float(distance) => T::from_float(distance),
    };
    if fits { Ok(value) } else { Err(T::MISFIT) }
}

/// Sets each slot to `convert(position, slot)`, and fails afterwards if any did not fit.
#[inline(always)]
pub(crate) fn write_all<T: Convert>(
    slots: &mut [T],
    mut convert: impl FnMut(usize, T) -> Converted<T>,
) -> Result<()> {
    let mut all_fit = true;
    for (position, slot) in slots.iter_mut().enumerate() {
        let Converted { value, fits } = convert(position, *slot);
        *slot = value;
        all_fit &= fits;
    }
    if all_fit { Ok(()) } else { Err(T::MISFIT) }
}
