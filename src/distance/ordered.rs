//! Floats of either sign as unsigned keys that order the same way.

const SIGN: u64 = 1 << 63;

#[inline(always)]
pub(crate) const fn key_of(float: f64) -> u64 {
    let bits = float.to_bits();
    bits ^ ((bits as i64 >> 63) as u64 | SIGN)
}

#[inline(always)]
pub(crate) const fn float_of(key: u64) -> f64 {
    f64::from_bits(key ^ ((!key as i64 >> 63) as u64 | SIGN))
}
