//! The types that a hierarchy keeps lengths in.

use crate::distance::{Converted, DistanceType, Number, UNREACHABLE};

/// `u32`, `u64` or `f64`. No length is above [`Self::NONE`], and a sum is only ever kept if it is
/// less than another length.
pub trait Length: bytemuck::Pod + PartialOrd + Send + Sync {
    /// No path.
    const NONE: Self;
    /// Whether sums round.
    const IS_FLOAT: bool = false;
    /// Whether sums round, or stop at a limit.
    const MAY_LOSE_DIGITS: bool = true;

    /// At least [`Self::NONE`] if either is that.
    fn plus(self, other: Self) -> Self;
    /// The key that a plain search would have.
    fn key(self) -> u64;
    /// The greatest length that is a path within `limit`.
    fn most_within(limit: Option<Number>) -> Self;

    /// Of a length below [`Self::NONE`].
    #[inline(always)]
    fn float(self) -> f64 {
        if Self::IS_FLOAT { f64::from_bits(self.key()) } else { self.key() as i64 as f64 }
    }

    /// The lesser.
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    /// As a result, in which more than `most` is no path.
    #[inline(always)]
    fn convert<T: DistanceType>(self, most: Self) -> Converted<T> {
        match self <= most {
            true if Self::IS_FLOAT => T::from_float(f64::from_bits(self.key())),
            true => T::from_integer(self.key() as i64),
            false => T::no_path(),
        }
    }
}

/// Used only where every distance is known to be below [`Self::NONE`].
impl Length for u32 {
    const NONE: Self = i32::MAX as u32;
    const MAY_LOSE_DIGITS: bool = false;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.wrapping_add(other)
    }

    #[inline(always)]
    fn key(self) -> u64 {
        self.into()
    }

    /// Vectors convert only signed words.
    #[inline(always)]
    fn float(self) -> f64 {
        f64::from(self as i32)
    }

    fn most_within(limit: Option<Number>) -> Self {
        u64::most_within(limit).min(u64::from(Self::NONE) - 1) as u32
    }
}

/// As in a plain search, sums stop at [`UNREACHABLE`], which is an overflow only if it is a result.
impl Length for u64 {
    const NONE: Self = u64::MAX;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let is_none = (self | other) >> 63 == 1;
        if is_none { Self::NONE } else { (self + other).min(UNREACHABLE as u64) }
    }

    #[inline(always)]
    fn key(self) -> u64 {
        self
    }

    fn most_within(limit: Option<Number>) -> Self {
        limit.map_or(UNREACHABLE, Number::floor).max(0) as u64
    }
}

impl Length for f64 {
    const NONE: Self = f64::INFINITY;
    const IS_FLOAT: bool = true;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn key(self) -> u64 {
        self.to_bits()
    }

    fn most_within(limit: Option<Number>) -> Self {
        limit.map_or(f64::MAX, Number::float_at_most).min(f64::MAX)
    }
}
