//! The caller's check for Ctrl-C, called no more often than is useful.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::locks::lock;

/// Often enough for Ctrl-C to feel instant, rarely enough that waiting for the GIL costs little.
const POLL_INTERVAL: Duration = Duration::from_millis(40);

#[derive(Default)]
pub(super) struct Interrupt<'a> {
    check: Option<&'a (dyn Fn() -> bool + Sync)>,
    /// `None` until the first poll, so that a short call never runs the check.
    next_poll: Mutex<Option<Instant>>,
}

impl<'a> Interrupt<'a> {
    pub fn new(check: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { check: Some(check), next_poll: Mutex::new(None) }
    }

    pub fn is_raised(&self) -> bool {
        let Some(check) = self.check else { return false };
        let now = Instant::now();
        if now < *lock(&self.next_poll).get_or_insert(now + POLL_INTERVAL) {
            return false;
        }
        let interrupted = check();
        *lock(&self.next_poll) = Some(Instant::now() + POLL_INTERVAL);
        interrupted
    }
}
