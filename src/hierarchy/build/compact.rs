//! Lays out the edges that are needed, as queries read them.

use super::lengths::Lengths;
use super::prune::Halves;
use super::shape::Shape;
use crate::hierarchy::layout::{
    ARC, Arrays, DOWN, LANES, Node, PADDING, ROOT, UP, is_dense, row_of,
};
use crate::hierarchy::length::Length;
use crate::hierarchy::order::no_small_separators;
use crate::hierarchy::waves::windows;
use crate::runtime::Team;
use crate::{Result, memory};

/// A row is made dense if it has one in this many of its depths, and enough vertices below it.
const SPARSEST: usize = 5;
const LEAST_BELOW: usize = if cfg!(test) { 2 } else { 64 };

impl Shape {
    pub(super) fn compact<L: Length>(&self, found: &Lengths<L>, team: &Team) -> Result<Arrays<L>> {
        // Each flag is replaced by the edge's new number.
        let mut numbers = self.needed(found, team)?;
        let nodes = self.nodes(&numbers, team)?;
        let edges = nodes[nodes.len() - 1].starts[UP] as usize + PADDING;
        let mut depths = memory::zeroed::<u16>(edges)?;
        let mut lengths = memory::zeroed::<L>(edges)?;
        let mut parts = memory::zeroed::<[u32; 2]>(edges)?;
        for wave in &self.waves.0 {
            let start = |rank: usize| nodes[rank].starts[UP] as usize;
            let outputs = windows(wave, &mut depths, start)?.into_iter().zip(windows(
                wave,
                &mut lengths,
                start,
            )?);
            let outputs = outputs.zip(windows(wave, &mut parts, start)?);
            let shares =
                wave.iter().zip(windows(wave, &mut numbers, |rank| self.start(rank))?).zip(outputs);
            team.for_each(
                shares,
                |((task, mut numbers), ((mut depths, mut lengths), mut parts)), worker| {
                    for rank in task.ranks.clone() {
                        let depth = self.tree.depths[rank];
                        for direction in [UP, DOWN] {
                            let row = row_of(&nodes, rank, direction);
                            let dense = is_dense(row.len(), depth.into());
                            let mut next = row.start;
                            if dense {
                                lengths[row.clone()].fill(L::NONE);
                                parts[row.clone()].fill([ARC; 2]);
                            }
                            for edge in self.row(rank) {
                                let place = if dense {
                                    row.start + usize::from(self.depths[edge])
                                } else {
                                    next
                                };
                                if std::mem::replace(&mut numbers[edge][direction], place as u32)
                                    == 0
                                {
                                    continue;
                                }
                                (depths[place], lengths[place]) =
                                    (self.depths[edge], found.lengths[direction][edge]);
                                parts[place] = match found.ways[direction][edge] {
                                    arc @ ARC.. => [arc, arc],
                                    way => {
                                        let Halves { down, up } =
                                            self.halves(way, depth, direction);
                                        [numbers[down][DOWN], numbers[up][UP]]
                                    }
                                };
                                next += 1;
                            }
                        }
                        worker.tick(4 * self.row(rank).len())?;
                    }
                    Ok(())
                },
            )?;
        }
        let ranks = team.tabulate(self.ranks.len(), |vertex| self.ranks[vertex])?;
        let by_rank = team.tabulate(self.ranks.len(), |rank| self.tree.depths[rank])?;
        Ok(Arrays { ranks, depths: by_rank, nodes, edge_depths: depths, lengths, parts })
    }

    fn nodes(&self, needed: &[[u32; 2]], team: &Team) -> Result<Vec<Node>> {
        let count = self.ranks.len();
        let mut nodes = team.tabulate(count + 1, |rank| {
            if rank == count {
                return Node { parent: ROOT, first_below: rank as u32, starts: [0; 2] };
            }
            let add = |[up, down]: [u32; 2], flags: &[u32; 2]| [up + flags[UP], down + flags[DOWN]];
            let depth = usize::from(self.tree.depths[rank]);
            let below = rank - self.tree.first_below[rank] as usize;
            let room = |edges: u32| {
                let counts_as =
                    if below >= LEAST_BELOW { SPARSEST * edges as usize } else { edges as usize };
                if is_dense(counts_as, depth) {
                    depth.next_multiple_of(LANES) as u32
                } else {
                    edges
                }
            };
            let [up, down] = needed[self.row(rank)].iter().fold([0; 2], add);
            let starts = [room(up), room(down)];
            Node {
                parent: self.tree.parents[rank],
                first_below: self.tree.first_below[rank],
                starts,
            }
        })?;
        // So far they are counts.
        let mut total = 0;
        for start in nodes.iter_mut().flat_map(|node| &mut node.starts) {
            total += u64::from(std::mem::replace(start, total as u32));
        }
        if total + PADDING as u64 >= ARC.into() { Err(no_small_separators()) } else { Ok(nodes) }
    }
}
