//! Direction-optimising breadth-first search (Beamer, Asanović and Patterson), for a graph whose
//! weights are all the same.
//!
//! A level is found top-down, by the edges out of the last one, until those are a large share of
//! all that are left. Then it is found bottom-up: each vertex not yet seen looks for an edge into
//! it from one that is, and stops at the first. That needs the incoming edges, which a first search
//! does not wait for. Distances are written at the end, from the list of each level.

mod levels;

use std::sync::atomic::AtomicU64;

pub(crate) use levels::Levels;

use super::query::{Query, Solution};
use crate::distance::{Convert, Distances, Ladder, convert_number};
use crate::graph::with_heads;
use crate::memory::{Grow, Word};
use crate::runtime::{Team, spans};
use crate::search::{Detail, Stats};
use crate::{Graph, Result, Runtime};

/// A level with fewer edges is not worth sharing among threads.
const NARROW: usize = 1 << 14;
/// Going bottom-up reads about one in this many of the edges that are left.
const BOTTOM_UP_SHARE: usize = 14;
/// A graph is shallow if this many hops from a hub cover most of it.
const SHALLOW: usize = 32;

pub(super) fn run(
    graph: &Graph,
    query: &Query,
    ladder: Ladder,
    team: &Team,
    runtime: &Runtime,
) -> Result<Solution> {
    let (mut levels, leader) = (Levels::new(graph.num_vertices())?, team.leader());
    levels.start(query.sources)?;
    // The outer `None` is that they have not been asked for.
    let (mut tails, mut edges_left, mut bottom_up) = (None, graph.num_edges(), 0);
    let usual_degree = (graph.summary.edge_degree as usize).max(1);
    for _ in ladder.skip(1) {
        let width = levels.frontier().len();
        if width == 0 {
            break;
        }
        let is_narrow = width.saturating_mul(usual_degree) < NARROW;
        let edges = if is_narrow { 0 } else { levels.frontier_edges(graph, team)? };
        edges_left = edges_left.saturating_sub(edges);
        if edges > edges_left / BOTTOM_UP_SHARE + graph.num_vertices() / 4 {
            if let (None, Some(incoming)) = (&tails, query.incoming) {
                tails = Some(incoming.wish_for_tails(graph, runtime)?);
            }
            if let Some(Some(tails)) = &tails {
                let turned = tails.view(graph)?;
                with_heads!(turned, |rows| levels.step_bottom_up(rows, team))?;
                bottom_up += 1;
                continue;
            }
        }
        with_heads!(graph, |rows| match edges < NARROW || team.size() == 1 {
            true => levels.step_alone(rows, &leader),
            false => levels.step_top_down(rows, edges, team),
        })?;
    }
    let distances = match query.integers {
        true => Distances::Integer(distances(&levels, ladder, team)?),
        false => Distances::Float(distances(&levels, ladder, team)?),
    };
    let stats = Stats::new("breadth-first", team.size(), levels.work)
        .with("rounds", Detail::Count(levels.ends().len() as u64 - 1))
        .with("bottom_up_rounds", Detail::Count(bottom_up));
    Ok(Solution { distances, unlimited: None, stats })
}

/// `T` has 64 bits.
fn distances<T: Convert>(levels: &Levels, ladder: Ladder, team: &Team) -> Result<Vec<T>> {
    let (order, ends, mut by_level) = (levels.reached(), levels.ends(), Vec::<u64>::new());
    for distance in ladder.take(ends.partition_point(|&end| (end as usize) < order.len()) + 1) {
        by_level.try_push(bytemuck::cast(convert_number::<T>(distance)?))?;
    }
    let mut words = team.tabulate::<u64>(levels.num_vertices(), |_| bytemuck::cast(T::NO_PATH))?;
    let slots = AtomicU64::share(&mut words);
    team.for_each(spans(order.len(), 1 << 16), |span, _| {
        let mut level = ends.partition_point(|&end| end as usize <= span.start);
        for at in span {
            level += usize::from(at == ends[level] as usize);
            slots[order[at] as usize].set(by_level[level]);
        }
        Ok(())
    })?;
    Ok(bytemuck::cast_vec(words))
}

/// Whether a few hops from a vertex of high degree reach all that it reaches, or half the graph.
pub(crate) fn is_shallow(graph: &Graph, runtime: &Runtime) -> Result<bool> {
    let degree = |&vertex: &usize| graph.indptr.span(vertex).map_or(0, |edges| edges.len());
    let some_edges = (0..graph.num_edges()).step_by(graph.num_edges() / 64 + 1);
    let Some(hub) = some_edges.map(|edge| graph.tail_of(edge)).max_by_key(degree) else {
        return Ok(false);
    };
    let (mut levels, team) = (Levels::new(graph.num_vertices())?, runtime.solo());
    levels.start(&[hub as u32])?;
    for _ in 0..SHALLOW {
        let edges = levels.work.edges as usize + levels.frontier_edges(graph, &team)?;
        if levels.frontier().is_empty() || edges > graph.num_edges() / 2 {
            return Ok(true);
        }
        with_heads!(graph, |rows| levels.step_alone(rows, &team.leader()))?;
    }
    Ok(false)
}
