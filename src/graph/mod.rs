//! Graphs in compressed sparse row form.

mod arrays;
mod build;
mod owned;
mod rows;
mod validate;

pub(crate) use arrays::{Index, Weight, with_indices, with_weights};
pub use arrays::{Indices, Weights};
pub(crate) use build::EdgeBlock;
pub use owned::OwnedGraph;
pub(crate) use owned::{OwnedIndices, OwnedWeights};
pub(crate) use rows::{Heads, Rows, vertex_entry, with_heads, with_rows};
pub(crate) use validate::Summary;

use crate::{Error, Result, Runtime};

/// The most vertices that a graph may have.
pub const MAX_VERTICES: usize = i32::MAX as usize;

/// A validated view of borrowed CSR arrays.
///
/// Python can write to the arrays at any time, so kernels check every index again and treat the
/// summary as a hint: a changed graph gives an error or its new answer, never a crash.
#[derive(Debug, Clone, Copy)]
pub struct Graph<'a> {
    pub(crate) indptr: Indices<'a>,
    pub(crate) indices: Indices<'a>,
    pub(crate) weights: Weights<'a>,
    pub(crate) summary: Summary,
}

impl<'a> Graph<'a> {
    /// The edges of vertex `v` are `indptr[v]..indptr[v + 1]` of `indices` and `weights`.
    pub fn new(
        indptr: Indices<'a>,
        indices: Indices<'a>,
        weights: Weights<'a>,
        runtime: &Runtime,
    ) -> Result<Self> {
        let graph = Self::with_summary(indptr, indices, weights, Summary::default())?;
        Ok(Self { summary: validate::validate(&graph, runtime)?, ..graph })
    }

    /// A view of arrays that were validated before. Only their lengths are checked.
    pub(crate) fn with_summary(
        indptr: Indices<'a>,
        indices: Indices<'a>,
        weights: Weights<'a>,
        summary: Summary,
    ) -> Result<Self> {
        let Some(vertices) = indptr.len().checked_sub(1) else {
            return Err(Error::Invalid("indptr is empty; with no vertices it is [0]".into()));
        };
        check_vertex_count(vertices)?;
        if let Some(len) = weights.len().filter(|&len| len != indices.len()) {
            let edges = indices.len();
            return Err(Error::Invalid(format!("there are {len} weights for {edges} edges")));
        }
        Ok(Self { indptr, indices, weights, summary })
    }

    /// The number of vertices.
    pub fn num_vertices(&self) -> usize {
        self.indptr.len() - 1
    }

    /// The number of arcs.
    pub fn num_edges(&self) -> usize {
        self.indices.len()
    }

    /// Rounded up, and at least 1.
    pub(crate) fn mean_degree(&self) -> usize {
        self.num_edges().div_ceil(self.num_vertices().max(1)).max(1)
    }

    fn tail_of(&self, edge: usize) -> usize {
        with_indices!(self.indptr, |indptr| indptr.partition_point(|start| start.index() <= edge))
            .saturating_sub(1)
    }

    pub(crate) fn check_vertices(&self, what: &str, vertices: &[u32]) -> Result<()> {
        match vertices.iter().find(|&&vertex| vertex as usize >= self.num_vertices()) {
            Some(vertex) => Err(Error::no_such_vertex(what, vertex, self.num_vertices())),
            None => Ok(()),
        }
    }
}

/// Rotates a cycle, so that how it is written does not depend on where it was entered.
pub(crate) fn least_first(mut cycle: Vec<u32>) -> Vec<u32> {
    let least = (0..cycle.len()).min_by_key(|&at| cycle[at]).unwrap_or(0);
    cycle.rotate_left(least);
    cycle
}

pub(crate) fn check_vertex_count(count: usize) -> Result<()> {
    if count > MAX_VERTICES {
        return Err(Error::Invalid(format!("{count} vertices are over the limit, {MAX_VERTICES}")));
    }
    Ok(())
}
