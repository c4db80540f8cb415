//! Coordinates for a graph that has none.
//!
//! For two vertices far apart, the difference of the hops from each runs along the graph like an
//! axis.

use super::part::{Adjacency, Part};
use crate::runtime::Worker;
use crate::{Result, memory};

/// The two axes, and the diagonals between them.
pub(super) const DIRECTIONS: usize = 4;

pub(super) struct Axes([Vec<i32>; 2]);

impl Axes {
    pub fn of(part: &Part, worker: &Worker) -> Result<Self> {
        let graph = &part.graph;
        // In breadth-first order, the last vertex is far from the first.
        let (from_west, east) = hops(graph, graph.len() as u32 - 1, worker)?;
        let (from_east, _) = hops(graph, east, worker)?;
        let from_both = |&vertex: &u32| from_west[vertex as usize].min(from_east[vertex as usize]);
        let (from_north, south) =
            hops(graph, graph.vertices().max_by_key(from_both).unwrap_or(0), worker)?;
        let (from_south, _) = hops(graph, south, worker)?;
        let difference = |mut from: Vec<i32>, to: Vec<i32>| {
            from.iter_mut().zip(to).for_each(|(from, to)| *from -= to);
            from
        };
        Ok(Self([difference(from_west, from_east), difference(from_north, from_south)]))
    }

    /// Each vertex's position in one of the [`DIRECTIONS`].
    pub fn along(&self, direction: usize) -> Result<Vec<i32>> {
        let [a, b] = [[1, 0], [0, 1], [1, 1], [1, -1]][direction];
        memory::collect(
            self.0[0].iter().zip(&self.0[1]).map(|(&x, &y)| (a * x).saturating_add(b * y)),
        )
    }
}

/// One more than the hops to each vertex, and the furthest. The graph is connected.
fn hops(graph: &Adjacency, start: u32, worker: &Worker) -> Result<(Vec<i32>, u32)> {
    let mut hops = memory::zeroed::<i32>(graph.len())?;
    let mut queue = memory::zeroed(graph.len() + 1)?;
    (hops[start as usize], queue[0]) = (1, start);
    let mut count = 1;
    for next in 0..graph.len() {
        let row = graph.row(queue[next]);
        let further = hops[queue[next] as usize] + 1;
        for &other in row {
            let old = hops[other as usize];
            hops[other as usize] = if old == 0 { further } else { old };
            queue[count] = other;
            count += usize::from(old == 0);
        }
        worker.tick(row.len())?;
    }
    Ok((hops, queue[graph.len() - 1]))
}
