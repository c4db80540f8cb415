//! Every interleaving of a few threads, up to a few preemptions, under the C++ memory model.

#![cfg(test)]
#![allow(
    dead_code,
    unused_imports,
    reason = "the models use only part of the files that they include"
)]

#[path = "../../src/sssp/delta_stepping/board.rs"]
mod board;
#[path = "../../src/error.rs"]
mod error;
#[path = "../../src/sssp/delta_stepping/member.rs"]
mod member;
#[path = "../../src/memory.rs"]
mod memory;
#[path = "../../src/multiqueue/mod.rs"]
mod multiqueue;
#[path = "../../src/random.rs"]
mod random;
#[path = "../../src/sync.rs"]
mod sync;

mod queue;
mod stealing;

use error::{Error, Result};
