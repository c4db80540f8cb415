//! Exact shortest paths on large graphs, in parallel, on borrowed CSR arrays.
//!
//! ```
//! use relaxpq::sssp::{self, Distances, Method, Query};
//! use relaxpq::{Graph, Indices, Runtime, Weights};
//!
//! let runtime = Runtime::default();
//! let (indptr, indices) = (Indices::I32(&[0, 2, 3, 3]), Indices::I32(&[1, 2, 2]));
//! let graph = Graph::new(indptr, indices, Weights::F64(&[1.0, 5.0, 2.0]), &runtime)?;
//! let solution = sssp::solve(&graph, &Query::new(&[0]), Method::Auto, &runtime)?;
//! assert_eq!(solution.distances, Distances::Float(vec![0.0, 1.0, 3.0]));
//! # Ok::<(), relaxpq::Error>(())
//! ```

pub mod dag;
mod error;
#[cfg(feature = "python")]
mod format;
#[doc(hidden)]
pub mod generate;
mod graph;
mod memory;
pub mod multiqueue;
mod ordered;
#[doc(hidden)]
pub mod parse;
#[cfg(feature = "python")]
mod python;
#[doc(hidden)]
pub mod queue_trial;
mod random;
pub mod reach;
mod runtime;
pub mod sssp;

pub use error::{Error, Result};
pub use graph::{Graph, Indices, MAX_VERTICES, OwnedGraph, Weights};
pub use runtime::{MAX_THREADS, Runtime, Threads, stop_idle_threads};
