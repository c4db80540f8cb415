//! The outline of a grid's nodes that are within the margin, by marching squares.
//!
//! It crosses each side of a cell that has one node inside, and keeps the inside to its left. It
//! never touches a node, so no two rings touch, and every polygon is valid.

use super::Areas;
use super::grid::{Grid, MARGIN, NODES, Tile};
use crate::maps::Point;
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Result};

/// A crossing is rounded to one of so many places on its side. Two outlines then share a point
/// exactly, or are clearly apart.
const PLACES: f32 = 32.0;
const BIAS: i64 = 1 << 30;
const NONE: u32 = u32::MAX;

/// A side of a cell, by its first node. Those that run east sort first, by row and then column.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Side(u64);

impl Side {
    fn new([x, y]: [i64; 2], runs_north: bool) -> Self {
        Self(u64::from(runs_north) << 63 | ((y + BIAS) as u64) << 32 | (x + BIAS) as u64)
    }

    fn runs_north(self) -> bool {
        self.0 >> 63 == 1
    }

    fn row(self) -> u64 {
        self.0 >> 32
    }

    fn point(self, along: f32) -> Point {
        let [x, y] =
            [self.0, self.row() % (1 << 31)].map(|it| (i64::from(it as u32) - BIAS) as f64);
        if self.runs_north() { [x, y + f64::from(along)] } else { [x + f64::from(along), y] }
    }
}

struct Crossing {
    side: Side,
    /// From the side's first node.
    along: f32,
    starts_inside: bool,
    next: Side,
    ring: u32,
}

struct Ring {
    is_hole: bool,
    /// The ring just around it.
    parent: u32,
    points: Vec<Point>,
}

pub(super) fn add_area(
    grid: &Grid,
    has_holes: bool,
    areas: &mut Areas,
    worker: &Worker,
) -> Result<()> {
    let mut crossings = Vec::new();
    for (corner, tile) in &grid.tiles {
        add_crossings(*corner, tile, &mut crossings)?;
        worker.tick(NODES * NODES)?;
    }
    crossings.sort_unstable_by_key(|crossing| crossing.side);
    let rings = trace(&mut crossings, worker)?;
    let shell_of = |at: usize| if rings[at].is_hole { rings[at].parent } else { at as u32 };
    let mut kept = memory::collect((0..rings.len()).map(|at| (shell_of(at), at)))?;
    kept.retain(|&(_, at)| has_holes || rings[at].parent == NONE);
    kept.sort_unstable();
    let before = areas.polygons.len();
    for polygon in kept.chunk_by(|first, second| first.0 == second.0) {
        areas.polygons.try_push(polygon.len() as i64)?;
        for points in polygon.iter().map(|&(_, at)| &rings[at].points) {
            areas.rings.try_push(points.len() as i64)?;
            areas.points.make_room(points.len())?;
            areas.points.extend(points.iter().map(|&point| grid.plane.coordinates(point)));
        }
    }
    areas.areas.try_push((areas.polygons.len() - before) as i64)
}

fn add_crossings(corner: [i64; 2], tile: &Tile, out: &mut Vec<Crossing>) -> Result<()> {
    let bits_of = |row: &[f32; NODES]| {
        row.iter()
            .rev()
            .fold(0u32, |bits, &squared| bits << 1 | u32::from(squared <= MARGIN * MARGIN))
    };
    let inside = tile.each_ref().map(bits_of);
    for (y, pair) in inside.windows(2).enumerate() {
        let any = pair[0] | pair[1];
        let all = pair[0] & pair[1];
        let mut mixed = (any | any >> 1) & !(all & all >> 1) & u32::MAX >> 1;
        while mixed != 0 {
            let x = mixed.trailing_zeros() as usize;
            mixed &= mixed - 1;
            // Anticlockwise. Side `i` leads from node `i` to the next.
            let nodes = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1]];
            let is_inside = |at: usize| inside[nodes[at % 4][1]] >> nodes[at % 4][0] & 1 == 1;
            let ends_of = |at: usize| [[0, 1], [1, 2], [3, 2], [0, 3]][at % 4];
            let side = |at: usize| {
                let [x, y] = nodes[ends_of(at)[0]];
                Side::new([corner[0] + x as i64, corner[1] + y as i64], at % 2 == 1)
            };
            for at in (0..4).filter(|&at| is_inside(at) && !is_inside(at + 1)) {
                // Round the nodes outside, so that two inside are joined even across a corner.
                let back = (at + 1..at + 4).find(|&it| is_inside(it + 1)).unwrap_or(at);
                let [first, second] = ends_of(at).map(|it| tile[nodes[it][1]][nodes[it][0]].sqrt());
                let along = ((MARGIN - first) / (second - first) * PLACES).floor();
                out.try_push(Crossing {
                    side: side(at),
                    along: (along.clamp(0.0, PLACES - 1.0) + 0.5) / PLACES,
                    starts_inside: is_inside(ends_of(at)[0]),
                    next: side(back),
                    ring: NONE,
                })?;
            }
        }
    }
    Ok(())
}

/// The rings in the order of their first crossings. The crossing before such a one in its row is
/// of its parent, or of a ring with the same parent (Suzuki and Abe).
fn trace(crossings: &mut [Crossing], worker: &Worker) -> Result<Vec<Ring>> {
    let mut rings: Vec<Ring> = Vec::new();
    for first in 0..crossings.partition_point(|crossing| !crossing.side.runs_north()) {
        if crossings[first].ring != NONE {
            continue;
        }
        let Crossing { side, starts_inside: is_hole, .. } = crossings[first];
        let parent = match crossings[..first].last().filter(|it| it.side.row() == side.row()) {
            None => NONE,
            Some(before) if rings[before.ring as usize].is_hole != is_hole => before.ring,
            Some(before) => rings[before.ring as usize].parent,
        };
        let mut points = Vec::new();
        let mut at = first;
        while crossings[at].ring == NONE {
            let Crossing { side, along, next, .. } = crossings[at];
            crossings[at].ring = rings.len() as u32;
            points.try_push(side.point(along))?;
            at = crossings
                .binary_search_by_key(&next, |it| it.side)
                .map_err(|_| Error::changed())?;
        }
        points.try_push(points[0])?;
        worker.tick(32 * points.len())?;
        rings.try_push(Ring { is_hole, parent, points })?;
    }
    Ok(rings)
}
