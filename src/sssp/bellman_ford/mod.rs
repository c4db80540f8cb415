//! Parallel Bellman-Ford.

mod rounds;
mod synchronization;

pub(super) use rounds::run;
