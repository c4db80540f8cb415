//! Random numbers addressed by position, so that results do not depend on who draws them.

/// A SplitMix64 generator. It is spelled out here because seeded graphs must never change.
#[derive(Clone)]
pub(crate) struct Random(u64);

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

#[inline]
fn mix(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(mix(seed.wrapping_add(GOLDEN_RATIO)))
    }

    /// An independent generator for one position or purpose.
    #[inline]
    pub fn fork(&self, position: u64) -> Self {
        Self(mix(self.0 ^ position.wrapping_add(1).wrapping_mul(GOLDEN_RATIO)))
    }

    /// A generator that is the same for both directions of an edge.
    #[inline]
    pub fn fork_pair(&self, a: u32, b: u32) -> Self {
        self.fork(u64::from(a.min(b)) << 32 | u64::from(a.max(b)))
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(GOLDEN_RATIO);
        mix(self.0)
    }

    /// Uniform in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Standard normal, by the Box-Muller transform.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.unit()).ln()).sqrt() * (std::f64::consts::TAU * self.unit()).cos()
    }
}

/// A random permutation of `0..len` that takes no memory.
pub(crate) struct Shuffle {
    len: u64,
    bits: u32,
    keys: [u64; 4],
}

impl Shuffle {
    pub fn new(len: usize, mut random: Random) -> Self {
        let bits = len.next_power_of_two().trailing_zeros().max(1);
        Self { len: len as u64, bits, keys: std::array::from_fn(|_| random.bits()) }
    }

    #[inline]
    pub fn get(&self, position: u32) -> u32 {
        debug_assert!(u64::from(position) < self.len);
        let mask = (1 << self.bits) - 1;
        let mut value = u64::from(position);
        // Every step permutes `bits`-bit numbers; repeating until in range permutes `0..len`.
        loop {
            for key in self.keys {
                value = value.wrapping_mul(key | 1).wrapping_add(key >> 32) & mask;
                value ^= value >> self.bits.div_ceil(2);
            }
            if value < self.len {
                return value as u32;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shuffle_is_a_permutation() {
        for len in [1, 2, 3, 64, 1000, 1025] {
            let shuffle = Shuffle::new(len, Random::new(len as u64));
            let mut values: Vec<u32> = (0..len as u32).map(|at| shuffle.get(at)).collect();
            values.sort_unstable();
            assert!(values.into_iter().eq(0..len as u32));
        }
    }
}
