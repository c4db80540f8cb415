//! Checks CSR arrays, says what is wrong and where, and notes what kernels want to know.

use super::{Graph, Index, Indices, Summary, Weight, Weights, with_indices, with_weights};
use crate::random::Random;
use crate::runtime::{Team, spans};
use crate::{Error, Result, Runtime};

const SPAN: usize = 1 << 16;
const SAMPLES: usize = 256;

fn validate(graph: &Graph, runtime: &Runtime) -> Result<Summary> {
    let vertices = graph.num_vertices();
    let edges = graph.num_edges();
    let team = runtime.streaming_team(vertices + edges);
    with_indices!(graph.indptr, |indptr| check_offsets(indptr, edges, &team))?;
    with_indices!(graph.indices, |heads| check_heads(heads, vertices, &team))?;
    Ok(Summary { has_negative: graph.has_negative_weight(&team)?, ..sample(graph) })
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
        Ok(Self { summary: validate(&graph, runtime)?, ..graph })
    }

    /// A summary that has not looked for negative weights.
    pub(super) fn sample(&self) -> Summary {
        sample(self)
    }

    /// Looks at the weights as they are now. NaN is an error.
    pub(crate) fn has_negative_weight(&self, team: &Team) -> Result<bool> {
        with_weights!(self.weights, 0, |weights| check_weights(weights, team))
    }

    /// Whether the weights are now all the same.
    pub(crate) fn is_uniform(&self, team: &Team) -> Result<bool> {
        with_weights!(self.weights, 0, |weights| match weights.first() {
            None => Ok(true),
            Some(first) => {
                Ok(self.summary.looks_uniform && !any_differs(weights, first, team)?)
            }
        })
    }
}

/// The first position in `0..len` that is `bad`.
fn find(len: usize, team: &Team, bad: impl Fn(usize) -> bool + Sync) -> Result<Option<usize>> {
    let found = team.map(spans(len, SPAN), |mut span, _| Ok(span.find(|&at| bad(at))))?;
    Ok(found.into_iter().flatten().next())
}

/// Whether `bad` holds for any item. No early exit, so that the loop is vectorised.
fn any<T: Copy + Sync>(items: &[T], team: &Team, bad: impl Fn(T) -> bool + Sync) -> Result<bool> {
    let any_in = |chunk: &[T]| chunk.iter().fold(false, |any, &item| any | bad(item));
    Ok(team.map(items.chunks(SPAN), |chunk, _| Ok(any_in(chunk)))?.contains(&true))
}

fn any_differs<W: Weight>(weights: &[W], &first: &W, team: &Team) -> Result<bool> {
    any(weights, team, move |weight| weight != first)
}

fn check_offsets<I: Index>(indptr: &[I], edges: usize, team: &Team) -> Result<()> {
    let (first, last) = (indptr[0], indptr[indptr.len() - 1]);
    if first.index() != 0 {
        return Err(Error::Invalid(format!("indptr[0] is {first}; it must be 0")));
    }
    if let Some(at) = find(indptr.len() - 1, team, |at| indptr[at] > indptr[at + 1])? {
        let before = indptr[at];
        let after = indptr[at + 1];
        let next = at + 1;
        return Err(Error::Invalid(format!(
            "indptr must not decrease, but indptr[{at}] is {before} and indptr[{next}] is {after}"
        )));
    }
    if last.index() != edges {
        return Err(Error::Invalid(format!(
            "indptr ends at {last}, but there are {edges} indices"
        )));
    }
    Ok(())
}

fn check_heads<I: Index>(heads: &[I], vertices: usize, team: &Team) -> Result<()> {
    let zero = I::from_index(0);
    let count = I::from_index(vertices);
    let outside = move |head: I| (head < zero) | (head >= count);
    if any(heads, team, outside)?
        && let Some(at) = find(heads.len(), team, |at| outside(heads[at]))?
    {
        let head = heads[at];
        return Err(Error::Invalid(format!(
            "indices[{at}] is {head}, out of range for a graph of {vertices} vertices"
        )));
    }
    Ok(())
}

fn check_weights<W: Weight>(weights: &[W], team: &Team) -> Result<bool> {
    let unusual = |weight: W| match W::IS_FLOAT {
        true => (weight.float() < 0.0) | weight.float().is_nan(),
        false => weight.integer() < 0,
    };
    if !any(weights, team, unusual)? {
        return Ok(false);
    }
    let meaningless = |at: usize| weights[at].float().is_nan() || weights[at].float() < f64::MIN;
    match find(if W::IS_FLOAT { weights.len() } else { 0 }, team, meaningless)? {
        Some(at) => Err(Error::Invalid(format!("weights[{at}] is {}", weights[at].float()))),
        None => Ok(true),
    }
}

fn sample(graph: &Graph) -> Summary {
    let count = graph.num_edges().min(SAMPLES);
    let mut random = Random::new(0);
    let mut weights = Vec::with_capacity(count);
    let mut degrees = 0.0;
    for _ in 0..count {
        let edge = random.below(graph.num_edges());
        let weight =
            with_weights!(graph.weights, 0, |all| all.get(edge).map_or(1.0, |w| w.float()));
        if weight.is_finite() && weight != 0.0 {
            weights.push(weight.abs());
        }
        degrees += graph.indptr.span(graph.tail_of(edge)).map_or(0, |span| span.len()) as f64;
    }
    let looks_uniform = weights.len() == count && weights.iter().all(|&it| it == weights[0]);
    if weights.is_empty() {
        weights.push(1.0);
    }
    weights.sort_unstable_by(f64::total_cmp);
    let edge_degree = (degrees / count.max(1) as f64).max(1.0);
    Summary {
        has_negative: false,
        looks_uniform,
        light_weight: weights[(weights.len() as f64 / edge_degree.max(2.0)) as usize],
        median_weight: weights[weights.len() / 2],
        mean_weight: weights.iter().map(|weight| weight / weights.len() as f64).sum(),
        edge_degree,
    }
}
