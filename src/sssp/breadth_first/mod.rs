//! Direction-optimising breadth-first search (Beamer, Asanović and Patterson), for a graph whose
//! weights are all the same.
//!
//! A level is found top-down, by the edges out of the last one, until those are a large share of
//! all that are left. Then it is found bottom-up: each vertex not yet seen looks for an edge into
//! it from one that is, and stops at the first. That needs the incoming edges, which a first search
//! does not wait for. Distances are written at the end, from the list of each level.

mod follow;
mod levels;
mod narrow;
mod shared;

use std::sync::atomic::AtomicU64;

pub(crate) use levels::Levels;

use super::query::{Query, Solution};
use crate::distance::{Convert, Distances, Ladder, convert_number};
use crate::graph::with_heads;
use crate::memory::{Grow, Word};
use crate::runtime::{Team, spans};
use crate::search::{Detail, Stats};
use crate::{Graph, Result, Runtime};

/// A level with fewer edges is too short to call the threads together for.
const NARROW: usize = 1 << 15;
/// After a thread has held the others up this often, narrow levels are no longer shared.
const MOST_STALLS: usize = 4;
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
    let mut levels = Levels::new(graph.num_vertices())?;
    let leader = team.leader();
    levels.start(query.sources)?;
    // The outer `None` is that they have not been asked for.
    let mut tails = None;
    let mut edges_left = graph.num_edges();
    let mut bottom_up = 0;
    let usual_degree = (graph.summary.edge_degree as usize).max(1);
    // Each level takes one of the steps that the limit allows, here or in a run of narrow ones.
    let mut steps = ladder.skip(1);
    let mut stalls = 0;
    while steps.next().is_some() {
        let width = levels.frontier().len();
        if width == 0 {
            break;
        }
        let is_narrow = |width: usize| width.saturating_mul(usual_degree) < NARROW;
        let threads = (width / narrow::SLICE).min(team.size());
        if is_narrow(width) && threads > 1 && stalls < MOST_STALLS {
            let goes_on = |width: usize, has_stalled: bool| {
                stalls += usize::from(has_stalled);
                let wanted = (width / narrow::SLICE).min(team.size());
                let suits = 2 * width >= threads * narrow::SLICE && wanted < 2 * threads;
                is_narrow(width) && suits && stalls < MOST_STALLS && steps.next().is_some()
            };
            with_heads!(graph, |rows| levels.run_narrow(rows, team, goes_on))?;
            continue;
        }
        // The edges of narrow levels are too few to be worth counting.
        let edges = if is_narrow(width) { 0 } else { levels.frontier_edges(graph, team)? };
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
        let is_dense = edges >= NARROW.max(graph.num_vertices() / 8) && width >= 16 * team.size();
        with_heads!(graph, |rows| match edges < NARROW || team.size() == 1 {
            _ if is_dense => levels.step_dense(rows, edges, team),
            true => levels.step_alone(rows, &leader),
            false => levels.step_wide(rows, edges, team),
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
    let order = levels.reached();
    let ends = levels.ends();
    let mut by_level = Vec::<u64>::new();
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
    let mut levels = Levels::new(graph.num_vertices())?;
    let team = runtime.solo();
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sssp::{Method, solve};
    use crate::{Indices, OwnedGraph, Threads, Weights};

    #[test]
    fn more_threads_than_cores_find_the_same() {
        const COUNT: i32 = 200_000;
        // Wide levels, and narrow ones that are all alike.
        for (steps, sources) in [([7919, 104_729, 31], 1), ([3000, 3001, 2999], 3000)] {
            let tails: Vec<i32> = (0..3 * COUNT).map(|arc| arc / 3).collect();
            let factor = if sources == 1 { 101 } else { 1 };
            let head = |arc: i32| (arc / 3 * factor + steps[arc as usize % 3]) % COUNT;
            let heads = (0..3 * COUNT).map(head).collect::<Vec<_>>();
            let runtime = Runtime::new(Threads::Exactly(7));
            let (tails, heads) = (Indices::I32(&tails), Indices::I32(&heads));
            let owned =
                OwnedGraph::from_edges(tails, heads, Weights::Unit, COUNT as usize, true, &runtime)
                    .unwrap();
            let graph = owned.view(&runtime).unwrap();
            let team = runtime.team(1).unwrap();
            let (sources, incoming): (Vec<u32>, _) = ((0..sources).collect(), Default::default());
            let query = Query { incoming: Some(&incoming), ..Query::new(&sources) };
            let right = solve(&graph, &query, Method::Dijkstra, &runtime).unwrap().distances;
            let ladder = Ladder::of(&graph, None, &team).unwrap().unwrap();
            for _ in 0..4 {
                assert_eq!(run(&graph, &query, ladder, &team, &runtime).unwrap().distances, right);
            }
        }
    }
}
