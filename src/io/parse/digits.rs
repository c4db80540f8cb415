//! Finds and converts decimal digits, many at a time.

const EACH: u64 = u64::MAX / 255;
const ZEROS: u64 = EACH * b'0' as u64;

/// The top bit of each byte that is no digit.
#[inline(always)]
fn not_digits(bytes: [u8; 8]) -> u64 {
    let values = u64::from_le_bytes(bytes) ^ ZEROS;
    (((values & (EACH * 0x7f)) + EACH * (0x80 - 10)) | values) & (EACH * 0x80)
}

/// The value of the first `count` of `bytes`, which are from 1 to 8 digits.
#[inline(always)]
fn value_of(bytes: [u8; 8], count: usize) -> u64 {
    // Joins neighbouring digits, then pairs of them, then fours.
    let ones = (u64::from_le_bytes(bytes) ^ ZEROS) << (64 - 8 * count);
    let pairs = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The last `count` bytes of a word of text, from 0 to 8, as digits. The others become zeros.
#[inline(always)]
pub(super) fn last_digits(word: u64, count: u64) -> u64 {
    (word ^ ZEROS) & !(u64::MAX >> (4 * count) >> (4 * count))
}

/// From words of [`last_digits`] to their values. Each step has the narrowest lanes that it can.
#[inline(always)]
pub(super) fn to_values(words: &mut [u64]) {
    for pair in bytemuck::cast_slice_mut::<_, u16>(words) {
        *pair = pair.wrapping_mul(10 << 8 | 1) >> 8;
    }
    for four in bytemuck::cast_slice_mut::<_, u32>(words) {
        *four = four.wrapping_mul(100 << 16 | 1) >> 16;
    }
    for eight in words {
        *eight = (*eight & 0xffff_ffff) * 10_000 + (*eight >> 32);
    }
}

/// The value and number of the digits that `bytes` start with.
#[inline(always)]
pub(super) fn leading_digits(bytes: [u8; 8]) -> Option<(u64, usize)> {
    let count = not_digits(bytes).trailing_zeros() as usize / 8;
    (count > 0).then(|| (value_of(bytes, count), count))
}

/// A bit for each of `bytes` that is no digit.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(super) fn gaps_in(bytes: [u8; 16]) -> u64 {
    use std::arch::x86_64::{_mm_adds_epu8, _mm_movemask_epi8, _mm_set1_epi8, _mm_xor_si128};
    // SAFETY: SSE2 is part of x86-64.
    unsafe {
        let values = _mm_xor_si128(bytemuck::cast(bytes), _mm_set1_epi8(b'0' as i8));
        _mm_movemask_epi8(_mm_adds_epu8(values, _mm_set1_epi8(0x76))) as u64
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) use gaps_by_words as gaps_in;

/// A bit for each of `bytes` that is no digit.
#[cfg(any(test, not(target_arch = "x86_64")))]
#[inline(always)]
pub(super) fn gaps_by_words(bytes: [u8; 16]) -> u64 {
    let [low, high]: [[u8; 8]; 2] = bytemuck::cast(bytes);
    let packed = |half| not_digits(half).wrapping_mul(0x0002_0408_1020_4081) >> 56;
    packed(low) | packed(high) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_any_byte_that_is_no_digit_at_any_place() {
        for (byte, at) in (0..=255).flat_map(|byte| (0..16).map(move |at| (byte, at))) {
            let mut bytes = [b'9'; 16];
            bytes[at] = byte;
            let expected = u64::from(!byte.is_ascii_digit()) << at;
            assert_eq!([gaps_in(bytes), gaps_by_words(bytes)], [expected; 2]);
        }
    }
}
