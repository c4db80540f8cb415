//! Searches on graphs with negative weights.
//!
//! Floats are added rounding up. A lap of a cycle then lowers a distance only if the cycle's exact
//! sum is negative, so rounding can neither invent a negative cycle nor keep a search going.

mod tarjan;
mod topological;

use super::attempt::Attempt;
use super::delta_stepping::work_stealing;
use super::{Method, Query, Solution, bellman_ford};
use crate::dag::Precedence;
use crate::distance::{
    Convert, Distances, Metric, Number, Signed, SignedFloat, UNREACHABLE, write_all,
};
use crate::runtime::Team;
use crate::search::{OwnedTable, Stats, Table, Ticket, Work};
use crate::{Error, Graph, Result, memory, paths};

/// Up to this many edges, the sequential method is the fastest.
const TINY: usize = 4000;
/// Up to this many, it is cheap enough to say which of several negative cycles is reported.
const REPEATABLE: usize = 1 << 20;
/// When the threads have scanned the edges this many times over, as on a long chain of sources, the
/// sequential method's subtree disassembly is the better bet.
const PASSES: u64 = 16;

pub(super) fn solve(graph: &Graph, query: &Query, method: Method, team: &Team) -> Result<Solution> {
    let sequential = || {
        let precedence = Precedence::find(graph, query.sources, u64::MAX, &team.leader())?;
        tarjan::run(graph, query, &precedence.ok_or_else(Error::changed)?, &team.leader())
    };
    let outcome = match graph.weights.is_float() {
        true => search::<SignedFloat>(graph, query, method, team),
        false => search::<Signed>(graph, query, method, team),
    };
    let found = match outcome {
        Ok(Attempt::Finished(found)) => found,
        Ok(Attempt::GaveUp(wasted)) => {
            let mut found = sequential()?;
            found.stats.relaxations += wasted.edges;
            found.stats.scans += wasted.scans;
            found
        }
        // The overflow may have been on the way to a shorter path, or round a negative cycle.
        Err(Error::Overflow) => sequential()?,
        Err(found @ Error::NegativeCycle(_)) if graph.num_edges() <= REPEATABLE => {
            return Err(sequential()
                .err()
                .filter(|error| *error != Error::Overflow)
                .unwrap_or(found));
        }
        Err(other) => return Err(other),
    };
    if query.limit.is_none() && query.integers != graph.weights.is_float() {
        return Ok(found);
    }
    let distances = as_asked(&found.distances, query, team)?;
    Ok(Solution { distances, unlimited: query.limit.map(|_| found.distances), stats: found.stats })
}

/// With no limit, and in the weights' own kind of number. It gives up on a graph that is better
/// left to the sequential method.
fn search<M: Metric>(
    graph: &Graph,
    query: &Query,
    method: Method,
    team: &Team,
) -> Result<Attempt<Solution>> {
    let mut owned = OwnedTable::<M>::unreached(graph.num_vertices(), None, team)?;
    let table = owned.share(query.trace);
    let sources = table.start(query.sources)?;
    let one_pass = match method {
        Method::Auto => topological::run(graph, table, &sources, &team.leader())?,
        _ => None,
    };
    let may_have_cycles = one_pass.is_none();
    let stats = match one_pass {
        Some(stats) => stats,
        None => match in_parallel(graph, query, table, &sources, method, team)? {
            Attempt::Finished(stats) => stats,
            Attempt::GaveUp(wasted) => return Ok(Attempt::GaveUp(wasted)),
        },
    };
    let distances = owned.into_distances(!M::IS_FLOAT, team)?;
    // A cycle that is negative by a hair can lower its vertices once and then stall. No path from
    // a source has those distances.
    if M::IS_FLOAT
        && may_have_cycles
        && paths::find_forest(graph, query.sources, distances.as_slice(), team)?.is_none()
    {
        return Ok(Attempt::GaveUp(Work { scans: stats.scans, edges: stats.relaxations }));
    }
    Ok(Attempt::Finished(Solution { distances, unlimited: None, stats }))
}

/// Whether the sources reach so few cycles that the sequential method is nearly one pass.
fn is_nearly_acyclic(graph: &Graph, sources: &[u32], team: &Team) -> Result<bool> {
    let few = (256 + graph.num_edges() / 256) as u64;
    Ok(Precedence::find(graph, sources, few, &team.leader())?.is_some())
}

fn in_parallel<M: Metric>(
    graph: &Graph,
    query: &Query,
    table: Table<M>,
    sources: &[Ticket],
    method: Method,
    team: &Team,
) -> Result<Attempt<Stats>> {
    match method {
        Method::BellmanFord { sync, schedule } => {
            bellman_ford::run(graph, table, sources, sync, schedule, team).map(Attempt::Finished)
        }
        _ if graph.num_edges() <= TINY || is_nearly_acyclic(graph, query.sources, team)? => {
            Ok(Attempt::GaveUp(Work::default()))
        }
        _ => {
            let budget = PASSES * graph.num_edges() as u64;
            work_stealing::run_within(graph, table, sources, None, budget, team)
        }
    }
}

/// Applies the limit, which could not prune the search, and the type.
fn as_asked(unlimited: &Distances, query: &Query, team: &Team) -> Result<Distances> {
    match unlimited {
        Distances::Float(all) => {
            let limit = query.limit.map_or(f64::INFINITY, Number::float_at_most);
            let kept = |at: usize| if all[at] <= limit { all[at] } else { f64::INFINITY };
            team.tabulate(all.len(), kept).map(Distances::Float)
        }
        Distances::Integer(all) => {
            let limit = query.limit.map_or(UNREACHABLE, Number::floor).min(UNREACHABLE - 1);
            let kept = |at: usize| Some(all[at]).filter(|&distance| distance <= limit);
            if query.integers {
                let kept = |at| kept(at).unwrap_or(UNREACHABLE);
                return team.tabulate(all.len(), kept).map(Distances::Integer);
            }
            let mut floats = memory::zeroed(all.len())?;
            team.for_chunks(&mut floats, |first, chunk| {
                write_all(chunk, |at, _| kept(first + at).map_or(f64::no_path(), f64::from_integer))
            })?;
            Ok(Distances::Float(floats))
        }
    }
}
