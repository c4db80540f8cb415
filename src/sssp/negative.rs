//! Searches on graphs with negative weights.
//!
//! Floats are added rounding up. A lap of a cycle then lowers a distance only if the cycle's exact
//! sum is negative, so rounding can neither invent a negative cycle nor keep a search going.

use super::metric::{Metric, Signed, SignedFloat};
use super::table::Keys;
use super::{Distances, Method, Number, Query, Solution, Stats, UNREACHABLE};
use super::{acyclic, bellman_ford, predecessors, shared, tarjan};
use crate::runtime::Team;
use crate::{Error, Graph, Result};

/// Up to this many edges, the sequential method is the fastest.
const TINY: usize = 4000;
/// Up to this many, it is cheap enough to say which of several negative cycles is reported.
const REPEATABLE: usize = 1 << 20;
/// When one thread has scanned the edges this many times over, as on a long chain of sources, the
/// sequential method's subtree disassembly is the better bet.
const PASSES: u64 = 16;

pub(super) fn solve(graph: &Graph, query: &Query, method: Method, team: &Team) -> Result<Solution> {
    let sequential = || tarjan::run(graph, query, &team.leader());
    let outcome = match graph.weights.is_float() {
        true => search::<SignedFloat>(graph, query, method, team),
        false => search::<Signed>(graph, query, method, team),
    };
    let (unlimited, stats) = match outcome {
        Ok(Some(found)) => found,
        // The overflow may have been on the way to a shorter path, or round a negative cycle.
        Ok(None) | Err(Error::Overflow) => sequential()?,
        Err(found @ Error::NegativeCycle(_)) if graph.num_edges() <= REPEATABLE => {
            return Err(sequential()
                .err()
                .filter(|error| *error != Error::Overflow)
                .unwrap_or(found));
        }
        Err(other) => return Err(other),
    };
    if query.limit.is_none() && query.integers != graph.weights.is_float() {
        return Ok(Solution { distances: unlimited, unlimited: None, stats });
    }
    let distances = as_asked(&unlimited, query, team)?;
    Ok(Solution { distances, unlimited: query.limit.map(|_| unlimited), stats })
}

/// Gives `None` to leave the graph to the sequential method.
fn search<M: Metric>(
    graph: &Graph,
    asked: &Query,
    method: Method,
    team: &Team,
) -> Result<Option<(Distances, Stats)>> {
    let (query, sources) = (Query { limit: None, integers: !M::IS_FLOAT, ..*asked }, asked.sources);
    let mut keys = Keys::<M>::unreached(graph.num_vertices(), &query, team)?;
    let table = keys.table(&query);
    let tickets = table.start(sources)?;
    let stats = match method {
        Method::BellmanFord { sync, schedule } => {
            bellman_ford::run(graph, table, &tickets, (sync, schedule), team)?
        }
        _ => match acyclic::run(graph, table, &tickets, &team.leader())? {
            Some(stats) => return Ok(Some((keys.into_distances(&query, team)?, stats))),
            None if graph.num_edges() <= TINY => return Ok(None),
            None => match shared::run_within(
                graph,
                table,
                &tickets,
                None,
                PASSES * graph.num_edges() as u64,
                team,
            )? {
                Some(stats) => stats,
                None => return Ok(None),
            },
        },
    };
    let distances = keys.into_distances(&query, team)?;
    // A cycle that is negative by a hair can lower its vertices once and then stall. No path from
    // a source has those distances.
    let grounded =
        !M::IS_FLOAT || predecessors::find(graph, sources, distances.as_slice(), team)?.is_some();
    Ok(grounded.then_some((distances, stats)))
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
            let mut floats = crate::memory::zeroed(all.len())?;
            team.for_chunks(&mut floats, |first, chunk| {
                let mut exact = true;
                for (at, slot) in chunk.iter_mut().enumerate() {
                    *slot = kept(first + at).map_or(f64::INFINITY, |distance| distance as f64);
                    exact &= kept(first + at).is_none_or(|kept| kept.unsigned_abs() <= 1 << 53);
                }
                if exact { Ok(()) } else { Err(Error::InexactFloat) }
            })?;
            Ok(Distances::Float(floats))
        }
    }
}
