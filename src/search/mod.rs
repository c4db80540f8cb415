//! The parts that searches are made of. `docs/architecture.md` defines their words.
//!
//! A [`Table`] holds a key for each vertex. A [`Scan`] turns tickets into offers. The [`Stepper`]
//! accepts those offers, files new tickets in its buckets, and is the one Δ-stepping loop: what
//! differs between its callers is a [`Policy`].

mod buckets;
mod cycle_watch;
mod far;
mod messages;
mod policy;
pub(crate) mod radix_heap;
mod scan;
mod stats;
mod stepper;
mod table;
pub(crate) mod trace;
mod tuner;

pub(crate) use cycle_watch::CycleWatch;
pub(crate) use messages::{Offer, Ticket};
pub(crate) use policy::{Exhaustive, Policy};
pub(crate) use scan::{BATCH, Chain, Piece, Scan, ScanBuffers, scanner};
pub(crate) use stats::Work;
pub use stats::{Detail, Stats};
pub(crate) use stepper::{Stepper, StepperMemory};
pub(crate) use table::{OwnedTable, Table};
pub(crate) use tuner::{Tally, Tuner};
