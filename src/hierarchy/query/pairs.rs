//! Pairs: a climb from each end, and the best ancestor that they share.

use std::ops::Range;

use super::climb::Climb;
use crate::distance::{DistanceType, write_all};
use crate::hierarchy::layout::{DOWN, Hierarchy, UP};
use crate::hierarchy::length::Length;
use crate::memory::{self, Grow};
use crate::routing::{Pairs, Paths};
use crate::runtime::{Team, Worker, spans};
use crate::{Error, Graph, Result, Runtime};

/// Pairs in one thread's turn, and that pay for waking a thread.
pub(super) const TURN: usize = 64;

/// The climbs of one pair. The source's is kept for the next.
pub(super) struct Meeting<L> {
    source: Option<u32>,
    up: Climb<L>,
    down: Climb<L>,
    pub length: L,
    depth: usize,
}

impl<L: Length> Meeting<L> {
    fn new() -> Self {
        Self { source: None, up: Climb::new(), down: Climb::new(), length: L::NONE, depth: 0 }
    }

    /// Of equals it takes the lowest ancestor, which keeps cycles of length zero out of the path.
    #[inline(never)]
    fn find<const KEEPS_STEPS: bool>(
        &mut self,
        hierarchy: &Hierarchy<L>,
        source: u32,
        target: u32,
    ) -> Result<()> {
        if self.source != Some(source) {
            self.up.run::<KEEPS_STEPS>(hierarchy, hierarchy.rank(source)?, UP);
            self.source = Some(source);
        }
        let up = &self.up;
        let mut best = L::NONE;
        let mut best_depth = 0;
        self.down.run_while::<KEEPS_STEPS>(
            hierarchy,
            hierarchy.rank(target)?,
            DOWN,
            |depth, rank, rest| {
                if depth <= up.depth && up.ranks[depth] as usize == rank {
                    let through = up.lengths[depth].plus(rest);
                    best_depth = std::hint::select_unpredictable(through < best, depth, best_depth);
                    best = best.least(through);
                }
                rest < best
            },
        );
        (self.length, self.depth) = (best, best_depth);
        Ok(())
    }

    /// Those of the path, in its order. None if there is no path.
    pub fn edges(&self, hierarchy: &Hierarchy<L>, edges: &mut Vec<u32>) {
        edges.clear();
        if self.length < L::NONE {
            self.up.edges_below(self.depth, hierarchy, edges);
            edges.reverse();
            self.down.edges_below(self.depth, hierarchy, edges);
        }
    }
}

impl<L: Length> Hierarchy<'_, L> {
    /// Calls `visit` with the position, the source and the meeting of each of some pairs.
    #[inline(always)]
    pub(super) fn meet<const KEEPS_STEPS: bool>(
        &self,
        pairs: Pairs,
        span: Range<usize>,
        worker: &Worker,
        mut visit: impl FnMut(usize, u32, &Meeting<L>) -> Result<()>,
    ) -> Result<()> {
        let mut meeting = Meeting::new();
        let mut group = pairs.ends.partition_point(|&end| end <= span.start);
        for pair in span {
            while pairs.ends.get(group).is_some_and(|&end| end <= pair) {
                group += 1;
            }
            let source = *pairs.sources.get(group).ok_or_else(Error::misfit)?;
            meeting.find::<KEEPS_STEPS>(self, source, pairs.targets[pair])?;
            visit(pair, source, &meeting)?;
            worker.tick(32 * meeting.down.depth)?;
        }
        Ok(())
    }

    pub(super) fn team_for_pairs<'r>(&self, pairs: Pairs, runtime: &'r Runtime) -> Team<'r> {
        runtime.fastest_team(pairs.targets.len() / TURN)
    }

    /// Fills `out` with a distance for each pair.
    pub fn pair_distances<T: DistanceType>(
        &self,
        pairs: Pairs,
        out: &mut [T],
        runtime: &Runtime,
    ) -> Result<()> {
        if out.len() != pairs.targets.len() {
            return Err(Error::misfit());
        }
        let lengths = self
            .team_for_pairs(pairs, runtime)
            .map(spans(out.len(), TURN), |span, worker| self.lengths_of(pairs, span, worker))?;
        let most = L::most_within(None);
        write_all(out, |at, _| lengths[at / TURN][at % TURN].convert(most))
    }

    #[inline(never)]
    fn lengths_of(&self, pairs: Pairs, span: Range<usize>, worker: &Worker) -> Result<Vec<L>> {
        let mut lengths = memory::with_capacity(span.len())?;
        self.meet::<false>(pairs, span, worker, |_, _, meeting| lengths.try_push(meeting.length))?;
        Ok(lengths)
    }

    /// The shortest path of each pair. `loops` is the graph, if its paths may need loops cut out:
    /// where floats round, one that is as good as zero long may seem to make a path shorter.
    pub fn paths<T: DistanceType>(
        &self,
        pairs: Pairs,
        loops: Option<&Graph>,
        runtime: &Runtime,
    ) -> Result<Paths<T>> {
        let team = runtime.fastest_team(pairs.targets.len() / 16);
        let count = pairs.targets.len();
        let turn = (count / 256).clamp(4, TURN);
        let pieces =
            team.map(spans(count, turn), |span, worker| self.paths_of(pairs, span, loops, worker))?;
        let mut distances = memory::zeroed(count)?;
        let most = L::most_within(None);
        write_all(&mut distances, |at, _| pieces[at / turn].distances[at % turn].convert(most))?;
        let lengths = memory::collect((0..count).map(|at| pieces[at / turn].lengths[at % turn]))?;
        let arcs =
            team.concatenate(memory::collect(pieces.into_iter().map(|piece| piece.arcs))?)?;
        Ok(Paths { distances, lengths, arcs })
    }

    #[inline(never)]
    fn paths_of(
        &self,
        pairs: Pairs,
        span: Range<usize>,
        loops: Option<&Graph>,
        worker: &Worker,
    ) -> Result<Paths<L>> {
        let mut paths = Paths { distances: Vec::new(), lengths: Vec::new(), arcs: Vec::new() };
        let mut way = Vec::new();
        self.meet::<true>(pairs, span, worker, |_, source, meeting| {
            meeting.edges(self, &mut way);
            self.unpack(&mut way, source, loops)?;
            paths.distances.try_push(meeting.length)?;
            paths.lengths.try_push(way.len() as i64)?;
            paths.arcs.make_room(way.len())?;
            paths.arcs.extend(way.iter().map(|&arc| i64::from(arc)));
            worker.tick(8 * way.len())
        })?;
        Ok(paths)
    }
}
