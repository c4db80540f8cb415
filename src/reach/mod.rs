//! An exact reachability index for any directed graph: GRAIL, with or without further filters.
//!
//! ```
//! use relaxpq::reach::{Index, Options};
//! use relaxpq::{Graph, Indices, Runtime, Weights};
//!
//! let runtime = Runtime::default();
//! let (indptr, indices) = (Indices::I32(&[0, 1, 2, 2]), Indices::I32(&[1, 2]));
//! let graph = Graph::new(indptr, indices, Weights::Unit, &runtime)?;
//! let index = Index::new(&graph, Options::default(), &runtime)?;
//! assert_eq!(index.reaches(&[0, 2], &[2, 0], &runtime)?, [true, false]);
//! # Ok::<(), relaxpq::Error>(())
//! ```

mod build;
mod condense;
mod cover;
mod filters;
mod grail;
mod options;
mod ordered;
mod query;
mod record;
mod signatures;
mod two_sided;

pub(crate) use build::{Body, Parts};
pub use options::{MAX_LABELS, Options};
pub(crate) use query::{BodyView, Kept, View};
#[cfg(feature = "python")]
pub(crate) use record::FiltersView;

use crate::{Graph, Result, Runtime};

/// Answers whether one vertex reaches another.
pub struct Index<'a> {
    graph: Graph<'a>,
    parts: Parts,
    kept: Kept,
}

impl<'a> Index<'a> {
    /// Indexes `graph`, which may have cycles.
    pub fn new(graph: &Graph<'a>, options: Options, runtime: &Runtime) -> Result<Self> {
        Ok(Self {
            graph: *graph,
            parts: Parts::build(graph, options, runtime)?,
            kept: Kept::default(),
        })
    }

    /// Whether each source reaches its target. Every vertex reaches itself.
    pub fn reaches(
        &self,
        sources: &[u32],
        targets: &[u32],
        runtime: &Runtime,
    ) -> Result<Vec<bool>> {
        let Parts { nodes, intervals, num_labels, body } = &self.parts;
        let body = match body {
            Body::Plain(None) => BodyView::Plain(self.graph),
            Body::Plain(Some(condensed)) => BodyView::Plain(condensed.unchecked()?),
            Body::Filtered(filters) => BodyView::Filtered(filters.view()),
        };
        View::new(nodes, intervals, *num_labels, body)?
            .reaches(sources, targets, &self.kept, runtime)
    }
}

/// Queries an index made of any arrays at all, as a damaged file could give them.
#[cfg(fuzzing)]
#[doc(hidden)]
pub fn query_any_arrays(
    nodes: &[u32],
    records: &[[u64; 8]],
    edges: [&[i32]; 2],
    num_labels: usize,
) -> Result<Vec<bool>> {
    let intervals = vec![[1, 1]; records.len() * num_labels];
    let body =
        BodyView::Filtered(record::FiltersView { records: bytemuck::cast_slice(records), edges });
    let count = if nodes.is_empty() { records.len() } else { nodes.len() }.min(8) as u32;
    let (sources, targets): (Vec<_>, Vec<_>) =
        (0..count * count).map(|at| (at / count, at % count)).unzip();
    View::new(nodes, &intervals, num_labels, body)?.reaches(
        &sources,
        &targets,
        &Kept::default(),
        &Runtime::default(),
    )
}
