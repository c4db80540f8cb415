//! The default search of the whole graph from each root. That is the only one that takes negative
//! weights, and by hops it is the fastest.

use super::searched::{Found, write_distances};
use super::shape::Fan;
use crate::graph::Reverse;
use crate::paths::find_forest;
use crate::routing::router::Router;
use crate::sssp::{self, Method, Query};
use crate::{Error, Result, Runtime, Threads};

pub(super) fn applies(router: &Router, runtime: &Runtime) -> Result<bool> {
    let graph = &router.graph;
    // A distance that overflows is an error here, even if it is no leaf's.
    let is_small = graph.summary.mean_weight * (graph.num_vertices() as f64) < 1e18;
    Ok(graph.summary.has_negative || is_small && router.ladder(runtime)?.is_some())
}

/// `reverse` is what the router's graph is, if it has been turned round.
pub(super) fn run(
    router: &Router,
    fans: Vec<Fan>,
    reverse: Option<&Reverse>,
    runtime: &Runtime,
) -> Result<()> {
    let graph = &router.graph;
    let share = router.thread_shares(fans.len(), runtime);
    router.side_by_side(fans.into_iter(), runtime, |mut fan, memory, worker| {
        let stop_check = worker.stop_check();
        let own = Runtime::new(Threads::AtMost(share(fan.position))).with_interrupt(&stop_check);
        let roots = [fan.root];
        let mut query = Query::new(&roots);
        query.integers = !graph.weights.is_float();
        query.incoming = reverse.is_none().then_some(&router.cache.incoming);
        let all = sssp::solve(graph, &query, Method::Auto, &own)?.distances;
        let limit = router.limit_of(fan.position);
        let distance_of = |vertex: u32| all.get(vertex).filter(|it| it.is_within(limit));
        write_distances(&mut fan, distance_of)?;
        if fan.sheet.needs_paths() {
            let team = own.streaming_team(graph.num_edges());
            let parents = find_forest(graph, &roots, all.as_slice(), &team)?;
            let found = Found { graph, reverse, parents: &parents.ok_or_else(Error::changed)? };
            found.write_paths(fan, distance_of, memory.tree(), worker)?;
        }
        Ok(())
    })
}
