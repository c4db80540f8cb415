//! Runs a loop with the widest vector instructions that the processor has.
//!
//! Wheels are built for baseline processors, so on x86-64 such loops are compiled twice. On Arm,
//! the baseline has vectors already.

/// `job`, and what it calls, must be `#[inline(always)]`, or they are compiled only for the
/// baseline.
#[inline(always)]
pub(crate) fn widest<R>(job: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if x86::has_avx2() {
        // SAFETY: the processor has the features.
        return unsafe { x86::with_avx2(job) };
    }
    job()
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

    const UNKNOWN: u8 = 2;

    /// `RELAXPQ_VECTORS=baseline` says no, so that tests can run both.
    #[inline]
    pub fn has_avx2() -> bool {
        // Not a `OnceLock`, which a `fork` could catch half done.
        static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);
        if ANSWER.load(Relaxed) == UNKNOWN {
            let allowed = std::env::var_os("RELAXPQ_VECTORS").is_none_or(|name| name != "baseline");
            let has = is_x86_feature_detected!("avx2")
                && is_x86_feature_detected!("popcnt")
                && is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2");
            ANSWER.store((allowed && has).into(), Relaxed);
        }
        ANSWER.load(Relaxed) == 1
    }

    #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
    pub fn with_avx2<R>(job: impl FnOnce() -> R) -> R {
        job()
    }
}
