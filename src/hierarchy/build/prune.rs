//! Finds the edges that queries need: those that are as short as any path between their ends.
//!
//! From the root down, each vertex's edges have their true distances, and pass them on to the two
//! lower edges of each triangle. An edge that is lowered so is on no shortest path.

use super::lengths::Lengths;
use super::shape::Shape;
use super::triangles::Group;
use crate::hierarchy::layout::{ARC, DOWN, UP};
use crate::hierarchy::length::Length;
use crate::hierarchy::waves::{Window, windows};
use crate::runtime::{Team, Worker};
use crate::vectors::widest;
use crate::{Result, memory};

/// The two edges that a path from below stands for.
#[derive(Clone, Copy)]
pub(super) struct Halves {
    /// Taken down, to the triangle's lowest vertex, and then up from it.
    pub down: usize,
    pub up: usize,
}

impl Shape {
    /// For each edge and direction, 1 if it is needed, or else 0.
    pub(super) fn needed<L: Length>(
        &self,
        found: &Lengths<L>,
        team: &Team,
    ) -> Result<Vec<[u32; 2]>> {
        let copy = |direction: usize| {
            team.tabulate(self.num_edges(), |edge| found.lengths[direction][edge])
        };
        let mut up = copy(UP)?;
        let mut down = copy(DOWN)?;
        let mut needed = memory::zeroed(self.num_edges())?;
        for wave in self.waves.0.iter().rev() {
            let start = |rank: usize| self.start(rank);
            let distances =
                windows(wave, &mut up, start)?.into_iter().zip(windows(wave, &mut down, start)?);
            let shares = wave.iter().zip(distances.zip(windows(wave, &mut needed, start)?));
            team.for_each(shares, |(task, (distances, needed)), worker| {
                let own = vec![[L::NONE; 2]; self.height];
                let group = [(); 2].map(|()| vec![L::NONE; self.height]);
                let mut pass =
                    Pass { shape: self, found, distances: distances.into(), needed, own, group };
                widest(
                    #[inline(always)]
                    || {
                        for rank in task.ranks.clone().rev() {
                            pass.vertex(rank, worker)?;
                        }
                        Ok(())
                    },
                )
            })?;
        }
        Ok(needed)
    }

    /// Of an edge of the vertex at `depth`, whose way in `direction` is not an arc.
    #[inline(always)]
    pub(super) fn halves(&self, way: u32, depth: u16, direction: usize) -> Halves {
        let to_highest = way as usize;
        let to_middle =
            self.depths[..to_highest].iter().rposition(|&other| other == depth).unwrap_or(0);
        match direction {
            UP => Halves { down: to_middle, up: to_highest },
            _ => Halves { down: to_highest, up: to_middle },
        }
    }
}

struct Pass<'a, L> {
    shape: &'a Shape,
    found: &'a Lengths<L>,
    distances: [Window<'a, L>; 2],
    needed: Window<'a, [u32; 2]>,
    /// The distances of the vertex in hand, by the depth of the other end and the direction.
    own: Vec<[L; 2]>,
    /// The same for each direction, by a group's depths.
    group: [Vec<L>; 2],
}

impl<L: Length> Pass<'_, L> {
    #[inline(always)]
    fn vertex(&mut self, rank: usize, worker: &Worker) -> Result<()> {
        let shape = self.shape;
        for edge in shape.row(rank) {
            self.own[usize::from(shape.depths[edge])] =
                [self.distances[UP][edge], self.distances[DOWN][edge]];
            self.judge(rank, edge, UP);
            self.judge(rank, edge, DOWN);
        }
        for group in shape.groups(rank) {
            if group.suits_vectors() {
                self.many(&group)
            } else {
                self.one(&group)
            }
            worker.tick(group.edges.len() * group.depths.len())?;
        }
        Ok(())
    }

    #[inline(always)]
    fn judge(&mut self, rank: usize, edge: usize, direction: usize) {
        let length = self.found.lengths[direction][edge];
        let needed = &mut self.needed[edge][direction];
        *needed |= u32::from((length < L::NONE) & (length <= self.distances[direction][edge]));
        // The halves of a shortest path are shortest too, unless sums round or stop at a limit.
        let way = self.found.ways[direction][edge];
        if L::MAY_LOSE_DIGITS && *needed != 0 && way < ARC {
            let Halves { down, up } =
                self.shape.halves(way, self.shape.tree.depths[rank], direction);
            (self.needed[down][DOWN], self.needed[up][UP]) = (1, 1);
        }
    }

    #[inline(always)]
    fn one(&mut self, group: &Group) {
        let edge = group.edges[0] as usize;
        let later = group.later(group.edges[0]);
        let [up, down] = &mut self.distances;
        let (first_up, first_down) = (up[edge], down[edge]);
        let (mut least_up, mut least_down) = (first_up, first_down);
        for ((up, down), &depth) in
            up[later.clone()].iter_mut().zip(&mut down[later]).zip(group.depths)
        {
            let [onward, inward] = self.own[usize::from(depth)];
            (least_up, least_down) =
                (least_up.least(up.plus(inward)), least_down.least(down.plus(onward)));
            (*up, *down) = (up.least(first_up.plus(onward)), down.least(first_down.plus(inward)));
        }
        (up[edge], down[edge]) = (least_up, least_down);
    }

    #[inline(always)]
    fn many(&mut self, group: &Group) {
        let count = group.depths.len();
        for (at, &depth) in group.depths.iter().enumerate() {
            [self.group[UP][at], self.group[DOWN][at]] = self.own[usize::from(depth)];
        }
        for direction in [UP, DOWN] {
            let along = &self.group[direction][..count];
            let against = &self.group[1 - direction][..count];
            for &edge in group.edges {
                let row = &mut self.distances[direction][edge as usize..group.later(edge).end];
                let Some((first, later)) = row.split_first_mut() else { continue };
                let before = *first;
                let least = least_sum(later, against);
                later
                    .iter_mut()
                    .zip(along)
                    .for_each(|(other, &rest)| *other = other.least(before.plus(rest)));
                *first = before.least(least);
            }
        }
    }
}

/// In lanes, because the compiler may not reorder a minimum of floats.
#[inline(always)]
fn least_sum<L: Length>(first: &[L], second: &[L]) -> L {
    const LANES: usize = 8;
    let (firsts, first_rest) = first.as_chunks::<LANES>();
    let (seconds, second_rest) = second.as_chunks::<LANES>();
    let mut lanes = [L::NONE; LANES];
    for (first, second) in firsts.iter().zip(seconds) {
        (0..LANES).for_each(|lane| lanes[lane] = lanes[lane].least(first[lane].plus(second[lane])));
    }
    let rest = first_rest.iter().zip(second_rest).map(|(first, &second)| first.plus(second));
    lanes.into_iter().chain(rest).fold(L::NONE, L::least)
}
