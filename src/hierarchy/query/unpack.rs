//! From the edges of a path to its arcs.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::graph::{Index, with_indices};
use crate::hierarchy::layout::{ARC, Hierarchy};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow, prefetch};
use crate::{Error, Graph, Result};

/// An item of a path, in a list that is linked so that a half can go in without moving the rest.
#[derive(Clone, Copy)]
struct Step {
    item: u32,
    next: u32,
}

impl<L: Length> Hierarchy<'_, L> {
    /// Replaces the edges in `way` with the positions of their arcs. It goes breadth first, so that
    /// the parts of many edges are on their way from memory at once.
    pub(super) fn unpack(
        &self,
        way: &mut Vec<u32>,
        source: u32,
        loops: Option<&Graph>,
    ) -> Result<()> {
        let mut steps = memory::with_capacity(64 * way.len())?;
        steps.extend(way.iter().zip(1..).map(|(&item, next)| Step { item, next }));
        if let Some(last) = steps.last_mut() {
            last.next = u32::MAX;
        }
        // The steps whose item is still an edge.
        let mut open = memory::with_capacity(32 * way.len())?;
        open.extend(0..steps.len() as u32);
        let mut next_open = memory::with_capacity(32 * way.len())?;
        while !open.is_empty() {
            // Only a damaged index has paths much longer than it has edges.
            if steps.len() > (4 * self.parts.len()).min(ARC as usize) {
                return Err(Error::GraphChanged);
            }
            for at in open.drain(..) {
                let Step { item, next } = steps[at as usize];
                let [first, second] = self.parts[item as usize];
                steps[at as usize].item = first;
                if first < ARC {
                    [first, second]
                        .into_iter()
                        .for_each(|half| prefetch(self.parts, half as usize));
                    let added = steps.len() as u32;
                    steps[at as usize].next = added;
                    steps.try_push(Step { item: second, next })?;
                    next_open.try_extend(&[at, added])?;
                }
            }
            std::mem::swap(&mut open, &mut next_open);
        }
        way.clear();
        way.make_room(steps.len())?;
        let in_order = std::iter::successors(steps.first(), |step| steps.get(step.next as usize));
        way.extend(in_order.map(|step| step.item - ARC));
        loops.map_or(Ok(()), |graph| cut_loops(graph, source, way))
    }
}

/// Leaves out the arcs between two visits to a vertex.
fn cut_loops(graph: &Graph, source: u32, arcs: &mut Vec<u32>) -> Result<()> {
    let head = |arc: u32| {
        with_indices!(graph.indices, |heads| heads.get(arc as usize).map(|head| head.index()))
    };
    let mut last_visits = HashMap::with_hasher(FixedState::default());
    last_visits
        .try_reserve(arcs.len())
        .map_err(|_| memory::out_of_memory::<[u64; 3]>(arcs.len()))?;
    last_visits.extend(arcs.iter().map(|&arc| head(arc)).zip(1..));
    let after = |vertex: Option<usize>| last_visits.get(&vertex).copied().unwrap_or(0);
    let (mut next, mut kept): (usize, _) = (after(Some(source as usize)), 0);
    while let Some(&arc) = arcs.get(next) {
        arcs[kept] = arc;
        (next, kept) = (after(head(arc)).max(next + 1), kept + 1);
    }
    arcs.truncate(kept);
    Ok(())
}
