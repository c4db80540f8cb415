//! From a query to a run: checks it, and picks the method, the threads and the kind of distance.

use super::metric::{Float, Metric, Narrow, Wide};
use super::table::Keys;
use super::{Method, Number, Query, Solution, Strategy};
use super::{bellman_ford, channels, dijkstra, negative, relaxed, shared};
use crate::runtime::Team;
use crate::{Error, Graph, Result, Runtime};

/// Below this many edges, setting up buckets costs more than it saves.
const TINY: usize = 2000;
/// Edges that pay for waking one more thread.
pub(super) const EDGES_PER_THREAD: usize = 60_000;

/// The distance of every vertex from the query's sources.
pub fn solve(graph: &Graph, query: &Query, method: Method, runtime: &Runtime) -> Result<Solution> {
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
    if let Some(limit) = query.limit.map(Number::float).filter(|&limit| limit < 0.0) {
        return Err(Error::Invalid(format!("limit must be zero or more, not {limit}")));
    }
    let tiny = method == Method::Auto && graph.num_edges() < TINY;
    match non_negative(graph, query, if tiny { Method::Dijkstra } else { method }, &team) {
        // The weights were changed after the graph was built.
        Err(Error::NegativeWeight) => negative(),
        outcome => outcome,
    }
}

fn non_negative(graph: &Graph, query: &Query, method: Method, team: &Team) -> Result<Solution> {
    if graph.weights.is_float() {
        return run::<Float>(graph, query, method, team);
    }
    if probably_narrow(graph) {
        match run::<Narrow>(graph, query, method, team) {
            Err(Error::Overflow) => {}
            outcome => return outcome,
        }
    }
    run::<Wide>(graph, query, method, team)
}

fn check(graph: &Graph, query: &Query, method: Method) -> Result<()> {
    graph.check_vertices("source", query.sources)?;
    let invalid = |message: String| Err(Error::Invalid(message));
    if query.integers && graph.weights.is_float() {
        return invalid("dtype=\"int64\" needs integer weights, and these are floats".into());
    }
    if query.limit.is_some_and(|limit| limit.float().is_nan()) {
        return invalid("limit must be a number, not NaN".into());
    }
    match method {
        Method::DeltaStepping { delta: Some(delta), .. } if delta.is_nan() || delta <= 0.0 => {
            invalid(format!("delta must be above zero, not {delta}"))
        }
        _ => Ok(()),
    }
}

/// Whether distances should stay below 2^31 even if the graph is as long as a road network.
fn probably_narrow(graph: &Graph) -> bool {
    let hops = 8.0 * (graph.num_vertices() as f64).sqrt();
    hops * graph.summary.mean_weight < f64::from(i32::MAX)
}

fn run<M: Metric>(graph: &Graph, query: &Query, method: Method, team: &Team) -> Result<Solution> {
    let mut keys = Keys::<M>::unreached(graph.num_vertices(), query, team)?;
    let table = keys.table(query);
    let sources = table.start(query.sources)?;
    let stats = match method {
        Method::Auto => shared::run(graph, table, &sources, None, team),
        Method::Dijkstra => dijkstra::run(graph, table, &sources, &team.leader()),
        Method::DeltaStepping { delta, strategy: Strategy::Shared } => {
            shared::run(graph, table, &sources, delta, team)
        }
        Method::DeltaStepping { delta, strategy: Strategy::Channels } => {
            channels::run(graph, table, &sources, delta, team)
        }
        Method::MultiQueue { queue, k, reserve } => {
            relaxed::run(graph, table, &sources, (queue, k, reserve), team)
        }
        Method::BellmanFord { sync, schedule } => {
            bellman_ford::run(graph, table, &sources, (sync, schedule), team)
        }
    }?;
    Ok(Solution { distances: keys.into_distances(query, team)?, unlimited: None, stats })
}
