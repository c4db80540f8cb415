//! A graph with its element types known, as hot loops need it.

use std::ops::Range;

use super::{Index, Indices, Weight};
use crate::memory::prefetch;
use crate::{Error, Result};

/// Offsets keep their run-time type: they are read once a vertex, not once an edge, and a type
/// parameter for them would double the compiled code.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, I, W> {
    pub indptr: Indices<'a>,
    pub heads: &'a [I],
    pub weights: &'a [W],
}

/// Evaluates `$body` with `$rows` bound to the graph's typed [`Rows`].
macro_rules! with_rows {
    ($graph:expr, |$rows:ident| $body:expr) => {
        $crate::graph::with_indices!($graph.indices, |heads| {
            $crate::graph::with_weights!($graph.weights, heads.len(), |weights| {
                let $rows = $crate::graph::Rows { indptr: $graph.indptr, heads, weights };
                $body
            })
        })
    };
}

/// A graph whose weights do not matter.
pub(crate) type Heads<'a, I> = Rows<'a, I, ()>;

/// Evaluates `$body` with `$rows` bound to the graph's typed [`Heads`].
macro_rules! with_heads {
    ($graph:expr, |$rows:ident| $body:expr) => {
        $crate::graph::with_indices!($graph.indices, |heads| {
            let weights = &[(); usize::MAX][..heads.len()];
            let $rows = $crate::graph::Rows { indptr: $graph.indptr, heads, weights };
            $body
        })
    };
}

pub(crate) use {with_heads, with_rows};

/// The entry of a vertex that was read from the graph, and so may be anything.
#[inline(always)]
pub(crate) fn vertex_entry<T>(entries: &[T], vertex: usize) -> Result<&T> {
    match entries.get(vertex) {
        Some(entry) => Ok(entry),
        None => Err(Error::GraphChanged),
    }
}

impl<'a, I: Index, W: Weight> Rows<'a, I, W> {
    pub fn num_vertices(&self) -> usize {
        self.indptr.len() - 1
    }

    /// The heads of the edges of `vertex`. They are not checked.
    #[inline(always)]
    pub fn heads_of(&self, vertex: usize) -> Result<&'a [I]> {
        self.slice(self.indptr.span(vertex)?).map(|(heads, _)| heads)
    }

    /// The heads and weights of a range of edges. Heads are not checked.
    #[inline(always)]
    pub fn slice(&self, edges: Range<usize>) -> Result<(&'a [I], &'a [W])> {
        match (self.heads.get(edges.clone()), self.weights.get(edges)) {
            (Some(heads), Some(weights)) => Ok((heads, weights)),
            _ => Err(Error::GraphChanged),
        }
    }

    /// The head and weight of each edge of `vertex`. Heads are not checked.
    #[inline(always)]
    pub fn edges(
        &self,
        vertex: usize,
    ) -> Result<impl ExactSizeIterator<Item = (usize, W)> + use<'a, I, W>> {
        let (heads, weights) = self.slice(self.indptr.span(vertex)?)?;
        Ok(heads.iter().zip(weights).map(|(head, &weight)| (head.index(), weight)))
    }

    /// The position of the lightest arc from `tail` to `head`, and of those the first.
    #[inline(always)]
    pub fn lightest_arc(&self, tail: u32, head: u32) -> Result<usize> {
        let span = self.indptr.span(tail as usize)?;
        let (heads, weights) = self.slice(span.clone())?;
        // Nearly always it is the only one among a few, which can be found without a branch.
        if let Some(few) = self.heads[span.start..].first_chunk::<8>().filter(|_| heads.len() <= 8)
        {
            let is_head = |at: usize| u32::from(few[at] == I::from_index(head as usize)) << at;
            let matches = (0..8).map(is_head).sum::<u32>() & ((1 << heads.len()) - 1);
            if matches.is_power_of_two() {
                return Ok(span.start + matches.trailing_zeros() as usize);
            }
        }
        let parallel = (0..heads.len()).filter(|&at| heads[at].index() == head as usize);
        let lighter = |best: usize, at: usize| if weights[at] < weights[best] { at } else { best };
        Ok(span.start + parallel.reduce(lighter).ok_or_else(Error::changed)?)
    }

    #[inline(always)]
    pub fn prefetch_edge(&self, edge: usize) {
        prefetch(self.heads, edge);
        prefetch(self.weights, edge);
    }
}
