//! Many searches on one graph: matrices, pairs, neighbourhoods and routes.
//! [`Router::new`] refuses a negative weight.
//!
//! ```
//! use relaxpq::routing::Router;
//! use relaxpq::{Graph, Indices, Runtime, Weights};
//!
//! let runtime = Runtime::default();
//! let (indptr, indices) = (Indices::I32(&[0, 2, 3, 3]), Indices::I32(&[1, 2, 2]));
//! let graph = Graph::new(indptr, indices, Weights::I32(&[1, 5, 2]), &runtime)?;
//! let router = Router::new(&graph)?;
//!
//! let mut matrix = [0.0; 4];
//! router.distance_matrix(&[0, 1], Some(&[0, 2]), &mut matrix, &runtime)?;
//! assert_eq!(matrix, [0.0, 3.0, f64::INFINITY, 2.0]);
//!
//! let route = router.route::<i64>(0, 2, &runtime)?.unwrap();
//! assert_eq!((route.distance, route.vertices), (3, vec![0, 1, 2]));
//! # Ok::<(), relaxpq::Error>(())
//! ```

mod bit_parallel;
mod cache;
mod centrality;
#[cfg(feature = "python")]
pub(crate) mod choices;
mod fans;
mod local_search;
mod matrix;
pub(crate) mod nearest;
mod one_pair;
mod pairs;
mod router;
pub(crate) mod sum_within;
mod two_sided;
mod within;

#[cfg(feature = "python")]
pub(crate) use cache::Cache;
pub use one_pair::Route;
pub use router::Router;
pub use within::Within;
// What the Python package's calls are made of. These may change.
#[doc(hidden)]
pub use {
    crate::distance::Cells,
    crate::paths::{ExactSums, Fixed, origins, parent_arcs, sums_down},
    centrality::{BETWEENNESS_BATCH, Closeness, Scores},
    fans::{Fans, Leaves, Method, PathPieces, Plan, Sheet},
    nearest::{Nearest, Places},
    pairs::{Pairs, Paths},
    sum_within::Decay,
};

pub use crate::distance::DistanceType;
