//! Floats so large that a sum may be finite from the source, and infinite from the target.

use super::meeting::first_half;
use crate::Result;
use crate::distance::{Float, Number};
use crate::routing::local_search::Started;
use crate::routing::router::Router;
use crate::runtime::Worker;

/// Whether, among such weights, what a backward search has helped to find may be wrong.
pub(crate) fn is_in_doubt(length: Option<Number>) -> bool {
    length.is_none_or(|length| length.float() > f64::MAX / 8.0)
}

/// The arcs of a shortest path, by a search from the source alone.
pub(crate) fn forward_path(
    router: &Router,
    [source, target]: [u32; 2],
    worker: &Worker,
) -> Result<Option<Vec<usize>>> {
    let graph = &router.graph;
    let mut memory = router.take_memory()?;
    let Started { mut search, mut parents, .. } =
        memory.start::<Float>(graph, source, router.limit, worker)?;
    search.finish(Some(&[target]), &mut parents)?;
    let is_reached = search.key(target) < search.ceiling;
    let arcs = is_reached.then(|| first_half(graph, [source, target], parents.0, worker));
    drop(search);
    router.give_back(memory);
    arcs.transpose()
}
