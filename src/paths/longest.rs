//! The longest path of a DAG, by one pass in topological order.

use std::ops::Add;

use bytemuck::Zeroable;

use crate::dag::topological_order;
use crate::dag::visit::visit;
use crate::distance::Number;
use crate::graph::{Index, Weight, with_heads, with_weights};
use crate::memory::{self, Grow, prefetch};
use crate::{Error, Graph, Result, Runtime, Weights};

pub(crate) struct LongestPath {
    pub length: Number,
    /// Empty only if the graph is.
    pub vertices: Vec<u32>,
    pub arcs: Vec<i64>,
}

/// The best way into a vertex. All zero is to start there.
#[derive(Clone, Copy, Zeroable)]
struct Entry<N> {
    length: N,
    /// One more than its last arc.
    arc: usize,
    tail: u32,
}

/// A path may start and end anywhere. With `vertex_weights` its length includes its vertices', and
/// an edge without a weight counts nothing. Of equals it takes one that cannot be extended.
pub(crate) fn longest_path(
    graph: &Graph,
    vertex_weights: Option<Weights>,
    runtime: &Runtime,
) -> Result<LongestPath> {
    if vertex_weights.is_some_and(|weights| weights.len() != Some(graph.num_vertices())) {
        return Err(Error::misfit());
    }
    let edges = Some(graph.weights).filter(|it| it.len().is_some() || vertex_weights.is_none());
    if [edges, vertex_weights].iter().flatten().any(Weights::is_float) {
        let weight = |weights: Option<Weights>, at: usize| {
            weights.map_or(0.0, |it| with_weights!(it, at + 1, |all| float_at(all, at)))
        };
        let finite = |length: f64| length.is_finite().then_some(Number::Float(length));
        return search(
            graph,
            |arc| weight(edges, arc),
            |at| weight(vertex_weights, at),
            finite,
            runtime,
        );
    }
    let weight = |weights: Option<Weights>, at: usize| {
        weights.map_or(0, |it| i128::from(with_weights!(it, at + 1, |all| integer_at(all, at))))
    };
    let fitting = |length: i128| length.try_into().ok().map(Number::Integer);
    search(graph, |arc| weight(edges, arc), |at| weight(vertex_weights, at), fitting, runtime)
}

fn float_at<W: Weight>(weights: &[W], at: usize) -> f64 {
    weights[at].float()
}

fn integer_at<W: Weight>(weights: &[W], at: usize) -> i64 {
    weights[at].integer()
}

fn search<N: Zeroable + Copy + PartialOrd + Add<Output = N>>(
    graph: &Graph,
    of_arc: impl Fn(usize) -> N,
    of_vertex: impl Fn(usize) -> N,
    as_number: impl Fn(N) -> Option<Number>,
    runtime: &Runtime,
) -> Result<LongestPath> {
    let order = topological_order(graph, runtime)?;
    let team = runtime.solo();
    let mut entries = memory::zeroed::<Entry<N>>(order.len())?;
    let mut best: Option<(N, u32)> = None;
    with_heads!(graph, |rows| {
        visit(
            rows,
            order.len(),
            |at| order[at],
            |_| (),
            &team.leader(),
            |tail, heads| {
                heads.iter().take(16).for_each(|head| prefetch(&entries, head.index()));
                let length = entries[tail as usize].length + of_vertex(tail as usize);
                if best.is_none_or(|(longest, _)| length >= longest) {
                    best = Some((length, tail));
                }
                let arcs = rows.indptr.span(tail as usize)?;
                for (arc, head) in arcs.clone().zip(rows.slice(arcs)?.0) {
                    let entry = entries.get_mut(head.index()).ok_or_else(Error::changed)?;
                    let length = length + of_arc(arc);
                    if length > entry.length || length == entry.length && entry.arc == 0 {
                        *entry = Entry { length, arc: arc + 1, tail };
                    }
                }
                Ok(())
            },
        )
    })?;
    let mut vertices = Vec::new();
    let mut arcs = Vec::new();
    let mut next = best.map(|(_, last)| last);
    while let Some(vertex) = next {
        if vertices.len() == order.len() {
            return Err(Error::GraphChanged);
        }
        let Entry { arc, tail, .. } = entries[vertex as usize];
        vertices.try_push(vertex)?;
        arcs.push_if(arc > 0, arc as i64 - 1)?;
        next = (arc > 0).then_some(tail);
    }
    vertices.reverse();
    arcs.reverse();
    let length =
        as_number(best.map_or(N::zeroed(), |(length, _)| length)).ok_or(Error::Overflow)?;
    Ok(LongestPath { length, vertices, arcs })
}
