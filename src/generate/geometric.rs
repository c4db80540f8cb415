//! Random points in the unit square, joined to near neighbours, to anywhere, or to some of each.
//!
//! Each point links to its nearest neighbours among those closer to the centre. That draws no edge
//! twice, so the mean degree comes out as asked, and from degree 2 up it connects the graph.

use super::checks::{check_degree, check_room};
use super::simple_graph::simple_graph;
use crate::graph::{Coordinates, EdgeBlock, OwnedIndices, check_vertex_count};
use crate::memory::Grow;
use crate::random::Random;
use crate::runtime::{Team, spans};
use crate::{Error, OwnedGraph, Result, Runtime};

/// `vertices` points with a mean degree near `degree`. Each edge is short with probability
/// `geometry`, and its weight is that share of its length plus the rest of a random number.
pub fn geometric(
    vertices: usize,
    degree: f64,
    geometry: f64,
    seed: u64,
    runtime: &Runtime,
) -> Result<(OwnedGraph, Coordinates)> {
    check_vertex_count(vertices)?;
    check_degree(degree)?;
    if !(0.0..=1.0).contains(&geometry) {
        return Err(Error::Invalid(format!("geometry must be from 0 to 1, not {geometry}")));
    }
    let links = links_per_vertex(vertices as f64, degree);
    check_room((links + 1.0) * vertices as f64)?;
    let team = runtime.streaming_team(vertices.saturating_mul(64));
    let random = Random::new(seed);
    let grid = Grid::scatter(vertices, links, &random.fork(0), &team)?;
    let draws = random.fork(1);
    let weights = random.fork(2);
    let graph = simple_graph(
        vertices,
        spans(vertices, 1 << 14),
        |span, block, worker| {
            let mut nearest = Vec::new();
            for vertex in span {
                let mut random = draws.fork(vertex as u64);
                let count = (links + random.unit()) as usize;
                let near = (0..count).filter(|_| random.unit() < geometry).count();
                grid.nearest_inward(vertex, near, &mut nearest)?;
                let anywhere = (near..count).map(|_| random.below(vertices) as u32);
                for head in nearest.iter().map(|&(_, head)| head).chain(anywhere) {
                    block.push(vertex as u32, head, ())?;
                }
                worker.tick(16 * count)?;
            }
            Ok(())
        },
        |tail, head| {
            let length = squared_distance(grid.points[tail as usize], grid.points[head as usize]);
            let noise = 1.0 - weights.fork_pair(tail, head).unit();
            geometry * length.sqrt() + (1.0 - geometry) * noise
        },
        &team,
    )?;
    Ok((graph, grid.points))
}

/// Solves `k n - k (k + 1) / 2 = degree n / 2`: the innermost points have fewer than `k` to link
/// to.
fn links_per_vertex(vertices: f64, degree: f64) -> f64 {
    let most = (vertices - 1.0).max(0.0);
    let half = vertices - 0.5;
    if degree >= most { most } else { half - (half * half - degree * vertices).sqrt() }
}

fn squared_distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])
}

/// Points sorted into square cells, row by row. That order is also the numbering.
struct Grid {
    side: usize,
    cell_starts: OwnedIndices,
    points: Coordinates,
}

impl Grid {
    fn scatter(count: usize, links: f64, random: &Random, team: &Team) -> Result<Self> {
        let side = ((count as f64 / (1.5 * links).max(2.0)).sqrt() as usize).max(1);
        let point = |draw: usize| {
            let mut random = random.fork(draw as u64);
            [random.unit(), random.unit()]
        };
        // Sorting by cell is what building a graph does, with cells for tails.
        let blocks = team.map(spans(count, 1 << 16), |span, _| {
            let mut block = EdgeBlock::with_capacity(span.len())?;
            for draw in span {
                let [column, row] = cell_of(point(draw), side);
                block.push((row * side + column) as u32, draw as u32, ())?;
            }
            Ok(block)
        })?;
        let cells = OwnedGraph::from_blocks(blocks, side * side, true, team)?;
        let points = team.tabulate(count, |vertex| point(cells.indices[vertex] as usize))?;
        Ok(Self { side, cell_starts: cells.indptr, points })
    }

    /// Finds up to `count` nearest points among those closer to the centre than `vertex`.
    fn nearest_inward(
        &self,
        vertex: usize,
        count: usize,
        found: &mut Vec<(f64, u32)>,
    ) -> Result<()> {
        found.clear();
        if count == 0 {
            return Ok(());
        }
        let point = self.points[vertex];
        let radius = squared_distance(point, [0.5; 2]);
        let [column, row] = cell_of(point, self.side);
        let starts = self.cell_starts.view();
        for reach in (0..).map(|doublings| 1usize << doublings) {
            found.clear();
            let lines = |at: usize| (at.saturating_sub(reach), (at + reach).min(self.side - 1));
            let (left, right) = lines(column);
            let (top, bottom) = lines(row);
            // Only within this distance have all points been seen.
            let sure = (reach as f64 / self.side as f64).powi(2);
            for first in (top..=bottom).map(|row| row * self.side) {
                let others = starts.span(first + left)?.start..starts.span(first + right)?.end;
                let mut len = found.len();
                found.make_room(others.len())?;
                found.resize(len + others.len(), (0.0, 0));
                for other in others {
                    let distance = squared_distance(point, self.points[other]);
                    let inward = squared_distance(self.points[other], [0.5; 2]) < radius;
                    found[len] = (distance, other as u32);
                    len += usize::from(inward & (distance <= sure));
                }
                found.truncate(len);
            }
            if found.len() >= count || sure >= 4.0 * radius {
                break;
            }
        }
        if found.len() > count {
            found.select_nth_unstable_by_key(count, |&(distance, other)| {
                (distance.to_bits(), other)
            });
            found.truncate(count);
        }
        Ok(())
    }
}

fn cell_of(point: [f64; 2], side: usize) -> [usize; 2] {
    point.map(|coordinate| ((coordinate * side as f64) as usize).min(side - 1))
}
