//! Kinds of distance. Each is stored as a key: an unsigned word that orders like the distance, so
//! that one atomic minimum serves them all.

use std::sync::atomic::{AtomicU32, AtomicU64};

use super::{Number, UNREACHABLE, ordered};
use crate::graph::Weight;
use crate::memory::Word;
use crate::{Error, Result};

pub(crate) trait Metric: Sync + 'static {
    type Word: Word;
    const IS_FLOAT: bool;
    /// Whether weights may be negative. Then a limit cannot prune, and parents are kept.
    const IS_SIGNED: bool = false;
    /// The key of distance zero.
    const ZERO: u64 = 0;

    /// The key that marks a vertex as unreached: the least one past `limit`. Starting every vertex
    /// there enforces the limit at no cost.
    fn ceiling(limit: Option<Number>) -> u64;

    /// The key at the far end of an edge.
    fn extend<W: Weight>(key: u64, weight: W) -> u64;

    /// The key of one path followed by another.
    #[inline(always)]
    fn add(first: u64, second: u64) -> u64 {
        match Self::IS_FLOAT {
            true => Self::extend(first, Self::float(second)),
            false => Self::extend(first, Self::integer(second)),
        }
    }

    /// Bits for [`Self::check`], which the caller ORs together over many edges.
    fn evidence<W: Weight>(key: u64, weight: W, extended: u64) -> u64;

    /// Fails if some edge did not suit this metric. Its result must not be used.
    fn check(evidence: u64) -> Result<()>;

    /// The distance; rounded if it is an integer past 2^53.
    fn float(key: u64) -> f64;

    /// The distance, if `IS_FLOAT` is false.
    #[inline(always)]
    fn integer(key: u64) -> i64 {
        key as i64
    }

    /// The distance, exactly.
    #[inline(always)]
    fn number(key: u64) -> Number {
        if Self::IS_FLOAT {
            Number::Float(Self::float(key))
        } else {
            Number::Integer(Self::integer(key))
        }
    }

    /// A fingerprint. A collision costs a needless scan, so keys that differ by multiples of any
    /// one number must not collide: hence both halves of the product.
    #[inline(always)]
    fn tag(key: u64) -> u32 {
        let product = u128::from(key) * 0x9e37_79b9_7f4a_7c15;
        let folded = product as u64 ^ (product >> 64) as u64;
        (folded ^ (folded >> 32)) as u32
    }
}

/// A metric with 64-bit keys, so that integers and floats can use the same memory.
pub(crate) trait WideMetric: Metric<Word = AtomicU64> {}

impl<M: Metric<Word = AtomicU64>> WideMetric for M {}

/// Integers below 2^31, in half the cache. A larger one overflows, and the caller starts again with
/// [`Wide`].
pub(crate) struct Narrow;

/// Integers from zero up. Sums stop at [`UNREACHABLE`], which is an overflow only if it is final.
pub(crate) struct Wide;

/// Floats from zero up, which order like their bits.
pub(crate) struct Float;

/// Integers of either sign. Any sum that does not fit fails with [`Error::Overflow`].
pub(crate) struct Signed;

/// Floats of either sign, added rounding up.
pub(crate) struct SignedFloat;

#[inline(always)]
fn refuse_overflow(evidence: u64) -> Result<()> {
    if evidence == 0 { Ok(()) } else { Err(Error::Overflow) }
}

#[inline(always)]
fn refuse_sign_bit(evidence: u64) -> Result<()> {
    if evidence >> 63 == 0 { Ok(()) } else { Err(Error::NegativeWeight) }
}

impl Metric for Narrow {
    type Word = AtomicU32;
    const IS_FLOAT: bool = false;

    fn ceiling(limit: Option<Number>) -> u64 {
        Wide::ceiling(limit).min(u32::MAX.into())
    }

    #[inline(always)]
    fn extend<W: Weight>(key: u64, weight: W) -> u64 {
        key.wrapping_add(weight.integer() as u64)
    }

    #[inline(always)]
    fn evidence<W: Weight>(_: u64, weight: W, extended: u64) -> u64 {
        weight.integer() as u64 | extended
    }

    #[inline(always)]
    fn check(evidence: u64) -> Result<()> {
        refuse_overflow(evidence >> 31)
    }

    #[inline(always)]
    fn float(key: u64) -> f64 {
        key as i64 as f64
    }

    #[inline(always)]
    fn tag(key: u64) -> u32 {
        key as u32
    }
}

impl Metric for Wide {
    type Word = AtomicU64;
    const IS_FLOAT: bool = false;

    fn ceiling(limit: Option<Number>) -> u64 {
        limit.map_or(UNREACHABLE, Number::floor).max(0) as u64 + 1
    }

    #[inline(always)]
    fn extend<W: Weight>(key: u64, weight: W) -> u64 {
        key.wrapping_add(weight.integer() as u64).min(UNREACHABLE as u64)
    }

    #[inline(always)]
    fn evidence<W: Weight>(_: u64, weight: W, _: u64) -> u64 {
        weight.integer() as u64
    }

    #[inline(always)]
    fn check(evidence: u64) -> Result<()> {
        refuse_sign_bit(evidence)
    }

    #[inline(always)]
    fn float(key: u64) -> f64 {
        key.min(UNREACHABLE as u64) as i64 as f64
    }
}

impl Metric for Float {
    type Word = AtomicU64;
    const IS_FLOAT: bool = true;

    fn ceiling(limit: Option<Number>) -> u64 {
        limit.map_or(f64::MAX, Number::float_at_most).abs().min(f64::MAX).to_bits() + 1
    }

    #[inline(always)]
    fn extend<W: Weight>(key: u64, weight: W) -> u64 {
        (f64::from_bits(key) + weight.float()).to_bits()
    }

    #[inline(always)]
    fn evidence<W: Weight>(_: u64, weight: W, _: u64) -> u64 {
        // Adding zero clears the sign of -0.0.
        (weight.float() + 0.0).to_bits()
    }

    #[inline(always)]
    fn check(evidence: u64) -> Result<()> {
        refuse_sign_bit(evidence)
    }

    #[inline(always)]
    fn float(key: u64) -> f64 {
        f64::from_bits(key)
    }
}

impl Metric for Signed {
    type Word = AtomicU64;
    const IS_FLOAT: bool = false;
    const IS_SIGNED: bool = true;
    const ZERO: u64 = 1 << 63;

    fn ceiling(_: Option<Number>) -> u64 {
        u64::MAX
    }

    #[inline(always)]
    fn extend<W: Weight>(key: u64, weight: W) -> u64 {
        key.wrapping_add_signed(weight.integer())
    }

    #[inline(always)]
    fn evidence<W: Weight>(key: u64, weight: W, extended: u64) -> u64 {
        u64::from(((extended < key) != (weight.integer() < 0)) | (extended == u64::MAX))
    }

    #[inline(always)]
    fn check(evidence: u64) -> Result<()> {
        refuse_overflow(evidence)
    }

    #[inline(always)]
    fn float(key: u64) -> f64 {
        Self::integer(key) as f64
    }

    #[inline(always)]
    fn integer(key: u64) -> i64 {
        (key ^ Self::ZERO) as i64
    }
}

impl Metric for SignedFloat {
    type Word = AtomicU64;
    const IS_FLOAT: bool = true;
    const IS_SIGNED: bool = true;
    const ZERO: u64 = ordered::key_of(0.0);

    fn ceiling(_: Option<Number>) -> u64 {
        ordered::key_of(f64::INFINITY)
    }

    #[inline(always)]
    fn extend<W: Weight>(key: u64, weight: W) -> u64 {
        let start = Self::float(key);
        let weight = weight.float();
        let sum = start + weight;
        // Knuth's two-sum gives exactly what rounding lost.
        let added = sum - start;
        let lost = (start - (sum - added)) + (weight - added);
        ordered::key_of(sum) + u64::from(lost > 0.0)
    }

    #[inline(always)]
    fn evidence<W: Weight>(_: u64, _: W, extended: u64) -> u64 {
        u64::from(extended < ordered::key_of(f64::MIN))
    }

    #[inline(always)]
    fn check(evidence: u64) -> Result<()> {
        refuse_overflow(evidence)
    }

    #[inline(always)]
    fn float(key: u64) -> f64 {
        ordered::float_of(key)
    }
}
