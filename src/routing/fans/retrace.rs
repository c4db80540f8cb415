//! Backward fans where floats round.
//!
//! A distance is the least sum of a path's weights, added from its source. A search from the target
//! adds them in the other order, so its keys are only nearly right. But they show the corridor of
//! arcs that a shortest path can take, and there each source costs little more than its own path.

use super::corridor::{Corridor, Tracer};
use super::shape::{Fan, leaf_at};
use crate::distance::{Float, Metric, Number};
use crate::graph::{Reverse, Rounding};
use crate::memory::{self, Word};
use crate::routing::local_search::{DistancesOnly, SearchMemory};
use crate::routing::router::Router;
use crate::routing::two_sided::{forward_path, is_in_doubt};
use crate::runtime::{Spares, Team, Worker, spans};
use crate::{Graph, Result, Runtime};

/// Leaves in one thread's turn.
const TURN: usize = 256;

pub(super) fn run(
    router: &Router,
    reverse: &Reverse,
    fans: Vec<Fan>,
    runtime: &Runtime,
) -> Result<()> {
    let turned = &reverse.view()?;
    let share = router.thread_shares(fans.len(), runtime);
    router.side_by_side(fans.into_iter(), runtime, |fan, memory, worker| {
        let threads = share(fan.position);
        let corridor = corridor_of(router, turned, &fan, threads, memory, worker)?;
        let threads = threads.min(fan.sheet.len().div_ceil(TURN));
        Team::under(worker, threads, |team| trace(router, &corridor, reverse.rounding, fan, team))
    })
}

fn corridor_of(
    router: &Router,
    turned: &Graph,
    fan: &Fan,
    threads: usize,
    memory: &mut SearchMemory,
    worker: &Worker,
) -> Result<Corridor> {
    let stretch = 1.0 + turned.slack();
    let widened = |limit: Number| Number::Float(limit.float() * stretch * stretch);
    let mut search =
        memory.start::<Float>(turned, fan.root, router.limit.map(widened), worker)?.search;
    search.finish_with_help(fan.leaves, threads, worker)?;
    let leaves = (0..fan.sheet.len()).map(|at| leaf_at(fan.leaves, at));
    let keys = leaves.clone().map(|leaf| search.key(leaf));
    let furthest = keys.filter(|&key| key < search.ceiling).max().unwrap_or(Float::ZERO);
    let reach = (Float::float(furthest) * stretch).min(f64::MAX);
    while search.settled_below().is_some_and(|settled| settled <= reach) {
        search.step(&mut DistancesOnly)?;
    }
    // Keys past this may not be final, and so may depend on the threads.
    let last_key = reach.to_bits().min(search.ceiling - 1);
    let keys = search.table().keys;
    let rest_of = |vertex: usize| {
        keys.get(vertex).map(Word::get).filter(|&key| key <= last_key).map(Float::float)
    };
    Corridor::new(&router.graph, fan.root, leaves, rest_of, reach, worker)
}

fn trace(
    router: &Router,
    corridor: &Corridor,
    rounding: Rounding,
    mut fan: Fan,
    team: &Team,
) -> Result<()> {
    let needs_paths = fan.sheet.needs_paths();
    let mut turns = memory::with_capacity(fan.sheet.len().div_ceil(TURN))?;
    for span in spans(fan.sheet.len(), TURN) {
        turns.push((span.start, fan.sheet.split_off(span.len())?));
    }
    let make = || Tracer::new(corridor);
    team.for_each_with(
        turns.into_iter(),
        &Spares::default(),
        make,
        |(first, mut sheet), tracer, worker| {
            sheet.follow_each(|at, path| {
                let source = leaf_at(fan.leaves, first + at);
                let found = tracer.trace(source, needs_paths.then_some(&mut *path), worker)?;
                let found = found.map(Number::Float);
                if rounding == Rounding::MayOverflow && is_in_doubt(found) {
                    let Some(arcs) = forward_path(router, [source, fan.root], worker)? else {
                        return Ok(None);
                    };
                    *path = arcs;
                    return Ok(router.length_of(path));
                }
                Ok(found.filter(|distance| distance.is_within(router.limit)))
            })
        },
    )
}
