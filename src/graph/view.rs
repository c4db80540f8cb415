//! The borrowed graph that every kernel takes.

use super::{Index, Indices, Weights, with_indices};
use crate::{Error, Result};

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

/// What validation saw. It guides choices; no answer depends on it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Summary {
    pub has_negative: bool,
    /// Whether a sample of the weights were all the same.
    pub looks_uniform: bool,
    /// The median of a sample of the positive finite weights, or 1.
    pub median_weight: f64,
    /// A weight so low that a vertex has about one edge below it.
    pub light_weight: f64,
    /// The mean of that sample.
    pub mean_weight: f64,
    /// The mean degree of a sampled edge's tail: far above the mean degree where there are hubs.
    pub edge_degree: f64,
}

impl<'a> Graph<'a> {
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

    /// The same edges, each of weight 1.
    pub(crate) fn unweighted(&self) -> Self {
        Self { weights: Weights::Unit, ..*self }
    }

    /// Rounded up, and at least 1.
    pub(crate) fn mean_degree(&self) -> usize {
        self.num_edges().div_ceil(self.num_vertices().max(1)).max(1)
    }

    pub(crate) fn tail_of(&self, edge: usize) -> usize {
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
