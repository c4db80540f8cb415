//! A number of paths. Across a grid it can have thousands of digits, far beyond any float.

use bytemuck::{Pod, Zeroable};

/// 2^400: small enough that a product of two is a float, and a part in it is lost in any sum.
const STEP: f64 = f64::from_bits((1023 + 400) << 52);

/// `digits * STEP^steps`. Once it is settled, `digits` is from 1 to `STEP`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed(4))]
pub(super) struct PathCount {
    pub digits: f64,
    steps: u32,
}

impl PathCount {
    pub const ONE: Self = Self { digits: 1.0, steps: 0 };

    /// For a count to which no more is added.
    #[inline(always)]
    pub fn settled(self) -> Self {
        match self.digits > STEP {
            true => Self { digits: self.digits / STEP, steps: self.steps + 1 },
            false => self,
        }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let (small, large) = if self.steps < other.steps { (self, other) } else { (other, self) };
        Self { digits: large.digits + small.digits_beside(large), ..large }
    }

    /// Its digits, if it had the steps of `larger`.
    #[inline(always)]
    pub fn digits_beside(self, larger: Self) -> f64 {
        match larger.steps.wrapping_sub(self.steps) {
            0 => self.digits,
            1 => self.digits / STEP,
            _ => 0.0,
        }
    }
}
