//! Parallel Bellman-Ford.

mod rounds;
mod synchronization;
mod threshold;

pub(super) use rounds::run;
