//! Δ-stepping on many threads. Each drives a [`Stepper`](crate::search::Stepper) of its own, and
//! the two strategies differ in how they share the work.

mod board;
pub(crate) mod channels;
mod member;
pub(crate) mod work_stealing;
