//! Picks out the items that pass a test which does not predict, such as one on a distant key.
//!
//! A branch for each item would often be wrong. Writing each to `kept[count]` has no branch, but
//! many processors then hold back the next item's load until `count` is known. So a block is tested
//! first, into a mask, and its loads overlap.

/// Items in one mask.
pub(crate) const BLOCK: usize = u64::BITS as usize;

/// The positions of the first [`BLOCK`] of `tests` that are true.
#[inline(always)]
pub(crate) fn passing(tests: impl Iterator<Item = bool>) -> Positions {
    let mut flags = [0u8; BLOCK];
    flags.iter_mut().zip(tests).for_each(|(flag, passes)| *flag = passes.into());
    // The product gathers the lowest bit of each byte in the highest byte.
    let gather =
        |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    Positions(flags.as_chunks().0.iter().rev().fold(0, |mask, bytes| mask << 8 | gather(bytes)))
}

/// Ascending.
#[derive(Clone)]
pub(crate) struct Positions(pub u64);

impl Iterator for Positions {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(position)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let count = self.0.count_ones() as usize;
        (count, Some(count))
    }
}

impl ExactSizeIterator for Positions {}
