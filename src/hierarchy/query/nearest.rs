//! The k nearest targets. Each target's ancestors learn of it, and keep their k best. Then a source
//! merges the lists of its own ancestors, or one pass down the tree does that for every vertex.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::climb::Climb;
use crate::distance::{DistanceType, Float, Metric, Number, Wide};
use crate::hierarchy::layout::{DOWN, Hierarchy, UP};
use crate::hierarchy::length::Length;
use crate::memory;
use crate::routing::nearest::labels::{Labels, OwnedLabels, SCANNED};
use crate::routing::nearest::result::Label;
use crate::routing::{Nearest, Places};
use crate::runtime::{Team, Worker};
use crate::{Error, Result, Runtime};

const SOURCES_PER_TURN: usize = 64;

impl<L: Length> Hierarchy<'_, L> {
    /// The `k` nearest places from each source. `for_all` pays where the sources are many.
    pub fn nearest<T: DistanceType>(
        &self,
        sources: &[u32],
        places: Places,
        (k, for_all): (usize, bool),
        limit: Option<Number>,
        runtime: &Runtime,
    ) -> Result<Nearest<T>> {
        if places.vertices.len() != places.positions.len() || k == 0 {
            return Err(Error::misfit());
        }
        let mut found = Nearest::missing(sources.len(), k)?;
        let team = runtime.streaming_team(self.parts.len().saturating_mul(k));
        match L::IS_FLOAT {
            true => self.nearest_as::<Float, T>(sources, places, for_all, limit, &mut found, &team),
            false => self.nearest_as::<Wide, T>(sources, places, for_all, limit, &mut found, &team),
        }?;
        Ok(found)
    }

    fn nearest_as<M: Metric, T: DistanceType>(
        &self,
        sources: &[u32],
        places: Places,
        for_all: bool,
        limit: Option<Number>,
        found: &mut Nearest<T>,
        team: &Team,
    ) -> Result<()> {
        let k = found.k().min(places.vertices.len()).max(1);
        let ceiling = M::ceiling(limit);
        let mut owned = OwnedLabels::empty(self.ranks.len(), k, ceiling, team)?;
        let labels = owned.share();
        self.lift::<M>(places, labels, &team.leader())?;
        if for_all {
            self.hand_to_all::<M>(labels, team)?;
        }
        let turn = if for_all { 64 * SOURCES_PER_TURN } else { SOURCES_PER_TURN };
        team.for_each(sources.chunks(turn).zip(found.rows(turn)), |(sources, mut rows), worker| {
            let mut climb = Climb::new();
            for (row, &source) in sources.iter().enumerate() {
                let rank = self.rank(source)?;
                if for_all {
                    rows.write::<M>(row, labels.of(rank as u32))?;
                    continue;
                }
                let mut owned = OwnedLabels::empty(1, k, ceiling, &Runtime::default().solo())?;
                let own = owned.share();
                climb.run::<false>(self, rank, UP);
                for (&ancestor, &length) in
                    climb.ranks.iter().zip(&climb.lengths[..=climb.depth]).rev()
                {
                    pass_on::<M, L>(labels, ancestor, length, own, 0);
                }
                rows.write::<M>(row, own.of(0))?;
                worker.tick(32 * climb.depth)?;
            }
            Ok(())
        })
    }

    /// From the targets up, through just the vertices that have a label.
    fn lift<M: Metric>(&self, places: Places, labels: Labels, worker: &Worker) -> Result<()> {
        let mut due = memory::with_capacity(places.vertices.len())?;
        for (&vertex, &position) in places.vertices.iter().zip(places.positions) {
            let rank = self.rank(vertex)? as u32;
            labels.insert(rank, Label { key: M::ZERO, position: position & !SCANNED });
            due.push(Reverse(rank));
        }
        let mut due = BinaryHeap::from(due);
        let mut ancestors = Ancestors::default();
        let mut last = None;
        while let Some(Reverse(rank)) = due.pop() {
            if last.replace(rank) == Some(rank) {
                continue;
            }
            ancestors.move_to(self, rank as usize);
            let edges = self.edges(rank as usize, DOWN);
            worker.tick(8 * edges.len())?;
            for edge in edges {
                pass_on::<M, L>(
                    labels,
                    rank,
                    self.lengths[edge],
                    labels,
                    ancestors.at(self.edge_depths[edge]),
                );
            }
            // There is room, since one has just been taken.
            let parent = self.nodes[rank as usize].parent;
            due.extend(self.depths.get(parent as usize).map(|_| Reverse(parent)));
        }
        Ok(())
    }

    fn hand_to_all<M: Metric>(&self, labels: Labels, team: &Team) -> Result<()> {
        for wave in self.waves()?.0.iter().rev() {
            team.for_each(wave.iter(), |task, worker| {
                let mut ancestors = Ancestors::default();
                for rank in task.ranks.clone().rev() {
                    ancestors.move_to(self, rank);
                    for edge in self.edges(rank, UP) {
                        pass_on::<M, L>(
                            labels,
                            ancestors.at(self.edge_depths[edge]),
                            self.lengths[edge],
                            labels,
                            rank as u32,
                        );
                    }
                    worker.tick(8 * self.edges(rank, UP).len())?;
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Offers the labels of `from`, each `length` further, to `to`.
#[inline(always)]
fn pass_on<M: Metric, L: Length>(labels: Labels, from: u32, length: L, others: Labels, to: u32) {
    for label in labels.of(from).take_while(|_| length < L::NONE) {
        let key = M::add(label.key, length.key());
        if key > others.last_key(to) {
            break;
        }
        others.insert(to, Label { key, ..label });
    }
}

/// Of the vertex in hand, by depth.
#[derive(Default)]
struct Ancestors(Vec<u32>);

impl Ancestors {
    /// Each entry is the parent of the next, so above one that is right all are.
    #[inline(always)]
    fn move_to<L: Length>(&mut self, hierarchy: &Hierarchy<L>, rank: usize) {
        let depth = usize::from(hierarchy.depths[rank]);
        let mut above = hierarchy.nodes[rank].parent;
        self.0.resize(depth, u32::MAX);
        for slot in self.0.iter_mut().rev() {
            if std::mem::replace(slot, above) == above {
                break;
            }
            above = hierarchy.nodes[above as usize].parent;
        }
    }

    #[inline(always)]
    fn at(&self, depth: u16) -> u32 {
        self.0[usize::from(depth)]
    }
}
