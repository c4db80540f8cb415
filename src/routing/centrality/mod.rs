//! Betweenness and closeness.

mod betweenness;
mod brandes;
mod brandes_batch;
mod brandes_flat;
mod closeness;
mod path_count;
mod tally;

pub use brandes_batch::BETWEENNESS_BATCH;
pub use closeness::Closeness;
pub use tally::Scores;
