//! The points between shared accesses, at which tests freeze a thread.

#[cfg(all(test, not(crossbeam_loom)))]
pub(super) use super::freeze_tests::step;

#[cfg(not(all(test, not(crossbeam_loom))))]
#[inline(always)]
pub(super) fn step() {}
