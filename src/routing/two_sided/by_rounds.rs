//! Two steppers, a round at a time. That is fastest where rows are short, as on roads.

use super::meeting::{Meeting, Met, add_second_half, first_half};
use crate::Result;
use crate::distance::WideMetric;
use crate::graph::Reverse;
use crate::memory::Word;
use crate::routing::local_search::{Parents, SearchMemory, Started};
use crate::routing::router::Router;
use crate::runtime::Worker;
use crate::search::{Offer, Policy, Table};

pub(super) fn search<'m, M: WideMetric>(
    router: &Router,
    reverse: &Reverse,
    [source, target]: [u32; 2],
    [ahead, behind]: &'m mut [SearchMemory; 2],
    worker: &Worker,
) -> Result<Met<'m>> {
    let graph = &router.graph;
    let turned = reverse.view()?;
    let mut forward = ahead.start::<M>(graph, source, router.limit, worker)?;
    let mut backward = behind.start::<M>(&turned, target, None, worker)?;
    let best = meet(&mut forward, &mut backward, Meeting::of::<M>([source, target]))?;
    let arcs = if !best.is_found::<M>() {
        None
    } else if M::IS_FLOAT {
        let mut homing = Homing {
            parents: &mut forward.parents,
            rests: backward.search.table(),
            rests_settled_below: backward.search.settled_below().unwrap_or(f64::INFINITY),
            bound: M::float(best.key) * (1.0 + graph.slack()),
        };
        forward.search.finish(Some(&[target]), &mut homing)?;
        let is_reached = forward.search.key(target) < forward.search.ceiling;
        is_reached
            .then(|| first_half(graph, [source, target], forward.parents.0, worker))
            .transpose()?
    } else {
        let mut arcs = first_half(graph, [source, best.vertex], forward.parents.0, worker)?;
        add_second_half(&mut arcs, reverse, [best.vertex, target], backward.parents.0, worker)?;
        Some(arcs)
    };
    drop((forward, backward));
    Ok(Met { arcs, rows_read: behind.touched() })
}

/// Steps whichever search has done less, until no path can be shorter than the best.
fn meet<'a, M: WideMetric>(
    forward: &mut Started<'a, M>,
    backward: &mut Started<'a, M>,
    mut best: Meeting,
) -> Result<Meeting> {
    // A shorter path would have a vertex that both sides have settled or reached by now.
    while let (Some(ahead), Some(behind)) =
        (forward.search.settled_below(), backward.search.settled_below())
        && (!best.is_found::<M>() || ahead + behind < M::float(best.key))
    {
        let (side, other) = match backward.search.edges_scanned() < forward.search.edges_scanned() {
            true => (&mut *backward, forward.search.table()),
            false => (&mut *forward, backward.search.table()),
        };
        side.search.step(&mut Lookout { parents: &mut side.parents, other, best: &mut best })?;
    }
    Ok(best)
}

/// Records parents, and looks out for the search from the other end.
struct Lookout<'a, 'b, M: WideMetric> {
    parents: &'b mut Parents<'a>,
    other: Table<'a, M>,
    best: &'b mut Meeting,
}

impl<M: WideMetric> Policy for Lookout<'_, '_, M> {
    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        self.best.consider::<M>(offer.head, offer.key, self.other.keys[offer.head as usize].get());
        self.parents.lowered(offer, is_new)
    }
}

/// Keeps the forward search to the paths that are no longer than `bound`.
struct Homing<'a, 'b, M: WideMetric> {
    parents: &'b mut Parents<'a>,
    rests: Table<'a, M>,
    rests_settled_below: f64,
    bound: f64,
}

impl<M: WideMetric> Policy for Homing<'_, '_, M> {
    #[inline(always)]
    fn admits(&self, offer: Offer) -> bool {
        let rest = M::float(self.rests.keys[offer.head as usize].get());
        M::float(offer.key) + rest.min(self.rests_settled_below) <= self.bound
    }

    #[inline(always)]
    fn lowered(&mut self, offer: Offer, is_new: bool) -> Result<()> {
        self.parents.lowered(offer, is_new)
    }
}
