//! Two Dijkstras, a vertex at a time. That is fastest where there are hubs.
//!
//! A round of a stepper might take several hubs, and one row too many can cost more than the rest.
//! So the side that has read less goes next, counting the row that it would read. Once the sides
//! have met, most of a row is too heavy to beat the best path, and is dropped by weight alone.

use std::cmp::Reverse as Least;
use std::collections::BinaryHeap;

use super::meeting::{Meeting, Met, add_second_half, first_half};
use crate::distance::{UNREACHABLE, WideMetric};
use crate::graph::{Index, Reverse, Rows, Weight, vertex_entry, with_rows};
use crate::memory::{Grow, out_of_memory, prefetch};
use crate::routing::local_search::{Cleared, SearchMemory};
use crate::routing::router::Router;
use crate::runtime::Worker;
use crate::select::{BLOCK, passing};
use crate::vectors::widest;
use crate::{Graph, Result};

/// `scanned` receives the vertices whose rows the backward search reads. Those will be checked
/// against the graph, which makes an edge cost about three times as much.
pub(super) fn search<'m, M: WideMetric>(
    router: &Router,
    reverse: &Reverse,
    [source, target]: [u32; 2],
    [ahead, behind]: &mut [SearchMemory; 2],
    scanned: &'m mut Vec<u32>,
    worker: &Worker,
) -> Result<Met<'m>> {
    let graph = &router.graph;
    let turned = reverse.view()?;
    let mut forward = Side::new::<M>(graph, source, ahead)?;
    let mut backward = Side::new::<M>(&turned, target, behind)?;
    let mut race = Race {
        best: Meeting::of::<M>([source, target]),
        ceiling: M::ceiling(router.limit),
        stretch: 1.0 + graph.slack(),
        worker,
    };
    scanned.clear();
    while let (Some(ahead), Some(behind)) = (forward.nearest(), backward.nearest())
        && M::add(ahead.key, behind.key) < race.bound::<M>()
    {
        if 2 * backward.edges_after(behind)? < forward.edges_after(ahead)? {
            scanned.try_push(behind.vertex)?;
            race.scan::<M>(&mut backward, &forward, ahead.key)?;
        } else {
            race.scan::<M>(&mut forward, &backward, behind.key)?;
        }
    }
    let arcs = if !race.best.is_found::<M>() {
        None
    } else if M::IS_FLOAT {
        race.go_home::<M>(&mut forward, &mut backward, target)?;
        let is_reached = forward.memory.keys[target as usize] < race.ceiling;
        let parents = &forward.memory.parents;
        is_reached.then(|| first_half(graph, [source, target], parents, worker)).transpose()?
    } else {
        let middle = race.best.vertex;
        let mut arcs = first_half(graph, [source, middle], forward.memory.parents, worker)?;
        add_second_half(&mut arcs, reverse, [middle, target], backward.memory.parents, worker)?;
        Some(arcs)
    };
    Ok(Met { arcs, rows_read: scanned })
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Open {
    key: u64,
    vertex: u32,
}

struct Side<'a> {
    graph: &'a Graph<'a>,
    memory: Cleared<'a>,
    open: BinaryHeap<Least<Open>>,
    edges_read: usize,
}

impl<'a> Side<'a> {
    fn new<M: WideMetric>(
        graph: &'a Graph,
        start: u32,
        memory: &'a mut SearchMemory,
    ) -> Result<Self> {
        let open = BinaryHeap::from([Least(Open { key: M::ZERO, vertex: start })]);
        Ok(Self { graph, memory: memory.clear::<M>(graph, start)?, open, edges_read: 0 })
    }

    /// The vertex to scan next.
    fn nearest(&mut self) -> Option<Open> {
        while let Some(&Least(first)) = self.open.peek() {
            if first.key == self.memory.keys[first.vertex as usize] {
                return Some(first);
            }
            self.open.pop();
        }
        None
    }

    fn edges_after(&self, next: Open) -> Result<usize> {
        Ok(self.edges_read + self.graph.indptr.span(next.vertex as usize)?.len())
    }
}

struct Race<'a> {
    best: Meeting,
    /// The least key past the limit.
    ceiling: u64,
    stretch: f64,
    worker: &'a Worker<'a>,
}

impl Race<'_> {
    /// The least key of a path that no longer matters.
    fn bound<M: WideMetric>(&self) -> u64 {
        let least = self.best.key.min(self.ceiling);
        match M::IS_FLOAT {
            true => (M::float(least) * self.stretch).min(f64::MAX).to_bits() + 1,
            false => least,
        }
    }

    /// Scans the nearest vertex of `side`. The `other` has settled all that is below `level`.
    fn scan<M: WideMetric>(&mut self, side: &mut Side, other: &Side, level: u64) -> Result<()> {
        let Some(Least(tail)) = side.open.pop() else { return Ok(()) };
        // An edge to a vertex that the other side has settled was seen from there. But floats must
        // be added up from the source, so such an edge is taken again if the tail is on the way.
        let other_key = other.memory.keys[tail.vertex as usize];
        let is_on_the_way = M::IS_FLOAT && M::add(tail.key, other_key) < self.bound::<M>();
        let least_rest = if is_on_the_way { M::ZERO } else { level };
        let heaviest = heaviest::<M>(M::add(tail.key, least_rest), self.bound::<M>());
        let rests = Rests { keys: other.memory.keys, level };
        with_rows!(side.graph, |rows| self.scan_row::<_, _, M>(rows, tail, heaviest, side, rests))
    }

    fn scan_row<I: Index, W: Weight, M: WideMetric>(
        &mut self,
        rows: Rows<I, W>,
        tail: Open,
        heaviest: f64,
        side: &mut Side,
        rests: Rests,
    ) -> Result<()> {
        let (heads, weights) = rows.slice(rows.indptr.span(tail.vertex as usize)?)?;
        side.edges_read += heads.len();
        for (heads, weights) in heads.chunks(BLOCK).zip(weights.chunks(BLOCK)) {
            let light = widest(
                #[inline(always)]
                || passing(weights.iter().map(|weight| weight.float() <= heaviest)),
            );
            self.worker.tick(BLOCK / 8 + 8 * light.len())?;
            for at in light.clone() {
                prefetch(side.memory.keys, heads[at].index());
                prefetch(rests.keys, heads[at].index());
            }
            for at in light {
                let key = M::extend(tail.key, weights[at]);
                M::check(M::evidence(tail.key, weights[at], key))?;
                self.offer::<M>(heads[at].index(), key, tail.vertex, side, rests)?;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn offer<M: WideMetric>(
        &mut self,
        head: usize,
        key: u64,
        tail: u32,
        side: &mut Side,
        rests: Rests,
    ) -> Result<()> {
        let old = *vertex_entry(side.memory.keys, head)?;
        if key >= old || M::add(key, rests.least(head)) >= self.bound::<M>() {
            return Ok(());
        }
        let vertex = head as u32;
        side.memory.touched.push_if(old == M::ceiling(None), vertex)?;
        side.memory.keys[head] = key;
        side.memory.parents[head] = tail;
        side.open.try_reserve(1).map_err(|_| out_of_memory::<Open>(side.open.len()))?;
        side.open.push(Least(Open { key, vertex }));
        self.best.consider::<M>(vertex, key, rests.keys[head]);
        Ok(())
    }

    /// Takes the forward search on to the target, through the vertices that are on the way.
    fn go_home<M: WideMetric>(
        &mut self,
        forward: &mut Side,
        backward: &mut Side,
        target: u32,
    ) -> Result<()> {
        let level = backward.nearest().map_or(M::ceiling(None), |open| open.key);
        let rests = Rests { keys: backward.memory.keys, level };
        let bound = self.bound::<M>();
        forward.open.retain(|Least(it)| M::add(it.key, rests.least(it.vertex as usize)) < bound);
        while forward.nearest().is_some_and(|open| open.vertex != target) {
            self.scan::<M>(forward, backward, level)?;
        }
        Ok(())
    }
}

/// What the other side knows.
#[derive(Clone, Copy)]
struct Rests<'a> {
    keys: &'a [u64],
    level: u64,
}

impl Rests<'_> {
    /// A lower bound on the key from a vertex to the other end.
    #[inline(always)]
    fn least(&self, vertex: usize) -> u64 {
        self.keys[vertex].min(self.level)
    }
}

/// No heavier edge can be added to the key `spent` and stay below `bound`.
fn heaviest<M: WideMetric>(spent: u64, bound: u64) -> f64 {
    if M::IS_FLOAT {
        (M::float(bound) - M::float(spent)).max(0.0)
    } else if bound > UNREACHABLE as u64 {
        // Sums stop there, so any weight stays below it.
        f64::INFINITY
    } else {
        bound.saturating_sub(spent + 1) as f64
    }
}
