//! One path, with its arcs and its length.

use crate::distance::{DistanceType, Number, WideMetric, convert_number};
use crate::graph::{Index, with_rows};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Graph, Result};

/// A shortest path.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Route<T> {
    /// Its length.
    pub distance: T,
    /// From the source to the target.
    pub vertices: Vec<u32>,
    /// The position of each arc between them. Of parallel ones it is the lightest, then the first.
    pub arcs: Vec<usize>,
}

impl<T: DistanceType> Route<T> {
    /// `None` if it is longer than `limit`.
    pub(super) fn through<M: WideMetric>(
        graph: &Graph,
        vertices: &[u32],
        limit: Option<Number>,
    ) -> Result<Option<Self>> {
        Self::along::<M>(graph, vertices[0], arcs_through(graph, vertices)?, limit)
    }

    /// The length is summed from the source, so that floats round as in any other search.
    pub(super) fn along<M: WideMetric>(
        graph: &Graph,
        source: u32,
        arcs: Vec<usize>,
        limit: Option<Number>,
    ) -> Result<Option<Self>> {
        let mut vertices = memory::with_capacity(arcs.len() + 1)?;
        vertices.push(source);
        let key = with_rows!(graph, |rows| {
            vertices.extend(arcs.iter().map(|&arc| rows.heads[arc].index() as u32));
            arcs.iter().map(|&arc| rows.weights[arc]).fold(M::ZERO, M::extend)
        });
        if key >= M::ceiling(limit) {
            return Ok(None);
        }
        Ok(Some(Self { distance: convert_number(M::number(key))?, vertices, arcs }))
    }
}

pub(super) fn arcs_through(graph: &Graph, vertices: &[u32]) -> Result<Vec<usize>> {
    let mut arcs = memory::with_capacity(vertices.len())?;
    for ends in vertices.windows(2) {
        arcs.push(with_rows!(graph, |rows| rows.lightest_arc(ends[0], ends[1]))?);
    }
    Ok(arcs)
}

/// The vertices from `start` up to `end`, by their parents.
pub(super) fn walk(start: u32, end: u32, parents: &[u32], worker: &Worker) -> Result<Vec<u32>> {
    let mut path = vec![start];
    while let Some(&last) = path.last().filter(|&&last| last != end) {
        if path.len() > parents.len() {
            return Err(Error::GraphChanged);
        }
        path.try_push(parents[last as usize])?;
        worker.tick(1)?;
    }
    Ok(path)
}
