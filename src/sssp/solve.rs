//! From a query to a run: checks it, and picks the method, the threads and the kind of distance.

use super::delta_stepping::{channels, work_stealing};
use super::multiqueue_dijkstra::{self, QueueShape};
use super::{Method, Prepared, Query, Solution, Strategy};
use super::{bellman_ford, breadth_first, default_search, dijkstra, negative};
use crate::distance::{Float, Ladder, Metric, Narrow, Wide, check_limit};
use crate::runtime::Team;
use crate::search::OwnedTable;
use crate::{Error, Graph, Result, Runtime};

/// Edges that pay for waking one more thread.
pub(crate) const EDGES_PER_THREAD: usize = 60_000;

/// The distance of every vertex from the query's sources.
pub fn solve(graph: &Graph, query: &Query, method: Method, runtime: &Runtime) -> Result<Solution> {
    solve_prepared(graph, query, method, None, runtime)
}

/// As [`solve`], on a copy of the graph if that pays.
pub(crate) fn solve_prepared(
    graph: &Graph,
    query: &Query,
    method: Method,
    prepared: Option<&Prepared>,
    runtime: &Runtime,
) -> Result<Solution> {
    check(graph, query, method)?;
    let useful = (graph.num_edges() / EDGES_PER_THREAD).max(1);
    let team = match method {
        Method::Auto => runtime.fastest_team(useful),
        Method::Dijkstra => runtime.solo(),
        _ => runtime.team(useful)?,
    };
    let negative = || match method {
        Method::Auto | Method::BellmanFord { .. } => negative::solve(graph, query, method, &team),
        _ => Err(Error::NegativeWeight),
    };
    if graph.summary.has_negative && graph.has_negative_weight(&team)? {
        return negative();
    }
    check_limit(query.limit, false)?;
    // A breadth-first search keeps no edges, so it has none to trace.
    if method == Method::Auto
        && query.trace.is_none()
        && let Some(ladder) = Ladder::of(graph, query.limit, &team)?
    {
        return breadth_first::run(graph, query, ladder, &team, runtime);
    }
    let search = |graph: &Graph, query: &Query, ranks: Option<&[u32]>| {
        non_negative(graph, query, method, ranks, &team)
    };
    let outcome = match prepared {
        Some(prepared) => prepared.search(graph, query, method, (runtime, &team), &search),
        None => search(graph, query, None),
    };
    match outcome {
        // The weights were changed after the graph was built.
        Err(Error::NegativeWeight) => negative(),
        outcome => outcome,
    }
}

/// With `ranks`, the result has the distance of each of those vertices.
fn non_negative(
    graph: &Graph,
    query: &Query,
    method: Method,
    ranks: Option<&[u32]>,
    team: &Team,
) -> Result<Solution> {
    if graph.weights.is_float() {
        return run::<Float>(graph, query, method, ranks, team);
    }
    match probably_narrow(graph).then(|| run::<Narrow>(graph, query, method, ranks, team)) {
        None | Some(Err(Error::Overflow)) => run::<Wide>(graph, query, method, ranks, team),
        Some(outcome) => outcome,
    }
}

fn check(graph: &Graph, query: &Query, method: Method) -> Result<()> {
    graph.check_vertices("source", query.sources)?;
    if query.integers && graph.weights.is_float() {
        return Err(Error::integers_from_floats());
    }
    check_limit(query.limit, true)?;
    match method {
        Method::DeltaStepping { delta: Some(delta), .. } if delta.is_nan() || delta <= 0.0 => {
            Err(Error::Invalid(format!("delta must be above zero, not {delta}")))
        }
        _ => Ok(()),
    }
}

/// Whether distances should stay below 2^31 even if the graph is as long as a road network.
fn probably_narrow(graph: &Graph) -> bool {
    let hops = 8.0 * (graph.num_vertices() as f64).sqrt();
    hops * graph.summary.mean_weight < f64::from(i32::MAX)
}

fn run<M: Metric>(
    graph: &Graph,
    query: &Query,
    method: Method,
    ranks: Option<&[u32]>,
    team: &Team,
) -> Result<Solution> {
    let mut owned = OwnedTable::<M>::unreached(graph.num_vertices(), query.limit, team)?;
    let table = owned.share(query.trace);
    let sources = table.start(query.sources)?;
    let stats = match method {
        Method::Auto => default_search::run(graph, table, &sources, team),
        Method::Dijkstra => dijkstra::run(graph, table, &sources, &team.leader()),
        Method::DeltaStepping { delta, strategy: Strategy::Shared } => {
            work_stealing::run(graph, table, &sources, delta, team)
        }
        Method::DeltaStepping { delta, strategy: Strategy::Channels } => {
            channels::run(graph, table, &sources, delta, team)
        }
        Method::MultiQueue { queue, k, reserve } => {
            multiqueue_dijkstra::run(graph, table, &sources, QueueShape { queue, k, reserve }, team)
        }
        Method::BellmanFord { sync, schedule } => {
            bellman_ford::run(graph, table, &sources, sync, schedule, team)
        }
    }?;
    let distances = match ranks {
        Some(ranks) => owned.distances_of(ranks, query.integers, team)?,
        None => owned.into_distances(query.integers, team)?,
    };
    Ok(Solution { distances, unlimited: None, stats })
}
