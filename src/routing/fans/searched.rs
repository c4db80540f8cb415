//! A search from each root, which stops when its leaves are settled.
//!
//! A tree comes from one thread's search, so it is the same whatever else is going on.

use super::shape::{Fan, leaf_at};
use crate::distance::{Number, WideMetric};
use crate::graph::Reverse;
use crate::paths::Tree;
use crate::routing::local_search::{SearchMemory, Started};
use crate::routing::router::{Router, with_metric};
use crate::runtime::Worker;
use crate::{Graph, Result, Runtime};

/// `reverse` is what the router's graph is, if it has been turned round.
pub(super) fn run(
    router: &Router,
    fans: Vec<Fan>,
    reverse: Option<&Reverse>,
    runtime: &Runtime,
) -> Result<()> {
    let share = router.thread_shares(fans.len(), runtime);
    router.side_by_side(fans.into_iter(), runtime, |fan, memory, worker| {
        let threads = share(fan.position);
        with_metric!(router, |M| search::<M>(router, fan, reverse, threads, memory, worker))
    })
}

fn search<M: WideMetric>(
    router: &Router,
    mut fan: Fan,
    reverse: Option<&Reverse>,
    threads: usize,
    memory: &mut SearchMemory,
    worker: &Worker,
) -> Result<()> {
    let Started { mut search, mut parents, tree } =
        memory.start::<M>(&router.graph, fan.root, router.limit_of(fan.position), worker)?;
    match fan.sheet.needs_paths() {
        true => search.finish(fan.leaves, &mut parents)?,
        false => search.finish_with_help(fan.leaves, threads, worker)?,
    }
    let table = search.table();
    let ceiling = search.ceiling;
    let distance_of = move |vertex: u32| table.number_below(vertex, ceiling);
    write_distances(&mut fan, distance_of)?;
    if fan.sheet.needs_paths() {
        let found = Found { graph: &router.graph, reverse, parents: parents.0 };
        found.write_paths(fan, distance_of, tree, worker)?;
    }
    Ok(())
}

#[inline(always)]
pub(super) fn write_distances(
    fan: &mut Fan,
    distance_of: impl Fn(u32) -> Option<Number>,
) -> Result<()> {
    // Apart, so that a whole row is one loop of vectors.
    match fan.leaves {
        Some(leaves) => fan.sheet.distances.write(|at| distance_of(leaves[at])),
        None => fan.sheet.distances.write(|at| distance_of(at as u32)),
    }
}

/// The parents that a search from a root has found.
pub(super) struct Found<'a> {
    pub graph: &'a Graph<'a>,
    pub reverse: Option<&'a Reverse>,
    pub parents: &'a [u32],
}

impl Found<'_> {
    pub fn write_paths(
        &self,
        mut fan: Fan,
        distance_of: impl Fn(u32) -> Option<Number>,
        tree: &mut Tree,
        worker: &Worker,
    ) -> Result<()> {
        // With negative weights, the tree may pass through a leaf that is beyond the limit.
        let reached = |at| Some(leaf_at(fan.leaves, at)).filter(|&it| distance_of(it).is_some());
        let leaves = (0..fan.sheet.len()).filter_map(reached);
        tree.grow(self.graph, fan.root, leaves, self.parents, worker)?;
        if let Some(reverse) = self.reverse {
            tree.rename_arcs(|arc| reverse.original_arc(arc));
        }
        let node_of = |at| tree.node_of(reached(at)?);
        fan.sheet.follow_tree(tree, self.reverse.is_some(), node_of, worker)
    }
}
