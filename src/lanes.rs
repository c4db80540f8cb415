//! A set of up to 256 searches that run at once, with a bit for each.

use std::ops::BitOrAssign;

use bytemuck::{Pod, Zeroable};

const WORDS: usize = 4;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lanes(pub [u64; WORDS]);

impl Lanes {
    pub const COUNT: usize = 64 * WORDS;

    #[inline(always)]
    pub fn insert(&mut self, lane: usize) {
        self.0[lane / 64] |= 1 << (lane % 64);
    }

    #[inline(always)]
    pub fn has(&self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.into_iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|at| self.0[at] & !other.0[at]))
    }

    #[inline(always)]
    pub fn count_shared(self, other: Self) -> u32 {
        (0..WORDS).map(|at| (self.0[at] & other.0[at]).count_ones()).sum()
    }
}

impl BitOrAssign for Lanes {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 = std::array::from_fn(|at| self.0[at] | other.0[at]);
    }
}
