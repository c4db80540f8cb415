//! Gives each edge the length of the shortest path between its ends through lower vertices.
//!
//! From the leaves up, that is the lightest of its arcs and its lower triangles. A tie goes to the
//! arc, and then to the lowest vertex, which keeps cycles of length zero out of paths.

use std::hint::select_unpredictable;

use super::shape::Shape;
use super::triangles::Group;
use crate::hierarchy::layout::{ARC, DOWN, UP};
use crate::hierarchy::length::Length;
use crate::hierarchy::waves::{Window, windows};
use crate::runtime::{Team, Worker};
use crate::vectors::widest;
use crate::{Result, memory};

/// For each direction, and in that for each edge.
pub(super) struct Lengths<L> {
    pub lengths: [Vec<L>; 2],
    /// [`ARC`] and an arc's position, or the edge from the triangle's lowest vertex to the highest.
    pub ways: [Vec<u32>; 2],
}

impl Shape {
    /// `weights` go by the shape's own order of arcs.
    pub(super) fn lengths<L: Length>(&self, weights: &[L], team: &Team) -> Result<Lengths<L>> {
        let edges = self.num_edges();
        let mut lengths = [memory::zeroed::<L>(edges)?, memory::zeroed(edges)?];
        let mut ways = [memory::zeroed::<u32>(edges)?, memory::zeroed(edges)?];
        for wave in &self.waves.0 {
            let start = |rank: usize| self.start(rank);
            let [up, down] = &mut lengths;
            let [up_ways, down_ways] = &mut ways;
            let lengths = windows(wave, up, start)?.into_iter().zip(windows(wave, down, start)?);
            let ways =
                windows(wave, up_ways, start)?.into_iter().zip(windows(wave, down_ways, start)?);
            team.for_each(
                wave.iter().zip(lengths.zip(ways)),
                |(task, (lengths, ways)), worker| {
                    let mut pass = Pass::new(self, weights, lengths.into(), ways.into());
                    widest(
                        #[inline(always)]
                        || {
                            for rank in task.ranks.clone() {
                                pass.vertex(rank, worker)?;
                            }
                            Ok(())
                        },
                    )
                },
            )?;
        }
        Ok(Lengths { lengths, ways })
    }
}

#[derive(Clone, Copy)]
struct Best<L> {
    length: L,
    way: u32,
}

impl<L: Length> Best<L> {
    const NONE: Self = Self { length: L::NONE, way: ARC };

    #[inline(always)]
    fn offer(&mut self, length: L, way: u32) {
        self.way = select_unpredictable(length < self.length, way, self.way);
        self.length = self.length.least(length);
    }
}

struct Pass<'a, L> {
    shape: &'a Shape,
    weights: &'a [L],
    lengths: [Window<'a, L>; 2],
    ways: [Window<'a, u32>; 2],
    /// For the vertex in hand, by the depth of the other end and the direction.
    best: Vec<[Best<L>; 2]>,
    /// For a group, by its depths.
    group_lengths: Vec<L>,
    group_ways: Vec<u32>,
}

impl<'a, L: Length> Pass<'a, L> {
    fn new(
        shape: &'a Shape,
        weights: &'a [L],
        lengths: [Window<'a, L>; 2],
        ways: [Window<'a, u32>; 2],
    ) -> Self {
        let group_lengths = vec![L::NONE; shape.height];
        let group_ways = vec![0; shape.height];
        Self {
            shape,
            weights,
            lengths,
            ways,
            best: vec![[Best::NONE; 2]; shape.height],
            group_lengths,
            group_ways,
        }
    }

    #[inline(always)]
    fn vertex(&mut self, rank: usize, worker: &Worker) -> Result<()> {
        let shape = self.shape;
        for at in shape.arcs.span(rank) {
            let place = shape.arcs.firsts[at] as usize;
            self.best[place / 2][place % 2].offer(self.weights[at], ARC | shape.arcs.seconds[at]);
        }
        for group in shape.groups(rank) {
            if group.suits_vectors() {
                self.many(&group, UP);
                self.many(&group, DOWN);
            } else {
                self.one(&group);
            }
            worker.tick(group.edges.len() * group.depths.len())?;
        }
        for edge in shape.row(rank) {
            let best =
                std::mem::replace(&mut self.best[usize::from(shape.depths[edge])], [Best::NONE; 2]);
            for direction in [UP, DOWN] {
                self.lengths[direction][edge] = best[direction].length;
                self.ways[direction][edge] = best[direction].way;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn one(&mut self, group: &Group) {
        let edge = group.edges[0] as usize;
        let later = group.later(group.edges[0]);
        let [up, down] = &self.lengths;
        let (to_lowest, from_lowest) = (down[edge], up[edge]);
        let sides = up[later.clone()].iter().zip(&down[later.clone()]);
        for ((way, &depth), (&onward, &inward)) in later.zip(group.depths).zip(sides) {
            let best = &mut self.best[usize::from(depth)];
            best[UP].offer(to_lowest.plus(onward), way as u32);
            best[DOWN].offer(from_lowest.plus(inward), way as u32);
        }
    }

    #[inline(always)]
    fn many(&mut self, group: &Group, direction: usize) {
        let count = group.depths.len();
        let lengths = &mut self.group_lengths[..count];
        let ways = &mut self.group_ways[..count];
        lengths.fill(L::NONE);
        for &edge in group.edges {
            let first = self.lengths[1 - direction][edge as usize];
            let seconds = &self.lengths[direction][group.later(edge)];
            for ((least, way), &second) in lengths.iter_mut().zip(ways.iter_mut()).zip(seconds) {
                let length = first.plus(second);
                *way = select_unpredictable(length < *least, edge, *way);
                *least = least.least(length);
            }
        }
        for (at, &depth) in group.depths.iter().enumerate() {
            self.best[usize::from(depth)][direction].offer(lengths[at], ways[at] + 1 + at as u32);
        }
    }
}
