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
mod distance;
mod error;
#[doc(hidden)]
pub mod generate;
mod graph;
#[doc(hidden)]
pub mod hierarchy;
mod io;
mod lanes;
#[cfg(feature = "maps")]
#[doc(hidden)]
pub mod maps;
mod memory;
pub mod multiqueue;
mod paths;
#[cfg(feature = "python")]
mod python;
mod random;
pub mod reach;
pub mod routing;
mod runtime;
mod search;
mod select;
pub mod sssp;
mod sync;
mod vectors;

pub use error::{Error, Result};
pub use graph::{Graph, Indices, MAX_VERTICES, OwnedGraph, Weights};
#[doc(hidden)]
pub use io::parse;
#[doc(hidden)]
pub use multiqueue::trial as queue_trial;
pub use runtime::{MAX_THREADS, Runtime, Threads, stop_idle_threads};
