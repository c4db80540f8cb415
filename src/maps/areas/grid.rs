//! A grid of distances from some lines. Only the tiles near those exist.

use std::collections::HashMap;

use foldhash::fast::FixedState;

use crate::maps::Point;
use crate::maps::measure::{Surface, eastward};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::vectors::widest;
use crate::{Error, Result};

/// The margin, in cells. An outline is then off by less than a fifth of it.
pub(super) const MARGIN: f32 = 4.0;
/// Along a tile's side. Its last ones are also the first of the next tile.
pub(super) const NODES: usize = 32;
pub(super) const CELLS: i64 = NODES as i64 - 1;
const LANES: usize = 8;
/// A segment is drawn in pieces of at most so many cells, whose boxes it mostly fills.
const LONGEST_PIECE: f64 = 24.0;
/// They take 2 GiB.
const MOST_TILES: usize = 1 << 19;
const MOST_CELLS: f64 = (1u64 << 29) as f64;
/// Nearer to a pole, a cell counts as no narrower.
const NARROWEST: f64 = 1.0 / 256.0;

/// The square of each node's distance, in cells, row after row.
pub(super) type Tile = [[f32; NODES]; NODES];

/// Between coordinates and cells. In degrees, cells are square nearest to the equator.
pub(super) struct Plane {
    origin: Point,
    /// A cell's sides, in the coordinates' unit.
    cell: Point,
    /// In degrees, the cosine of the latitude at which cells are square.
    widest: Option<f64>,
}

impl Plane {
    pub fn new(surface: &Surface, margin: f64, points: impl Iterator<Item = Point>) -> Self {
        let mut points = points.filter(|point| point[0].is_finite() && point[1].is_finite());
        let origin = points.next().unwrap_or_default();
        let side = margin / f64::from(MARGIN);
        if !surface.is_curved() {
            return Self { origin, cell: [surface.in_space_length(side); 2], widest: None };
        }
        let latitude =
            points.fold(origin[1].abs(), |least, point| least.min(point[1].abs())).min(89.9);
        const STEP: f64 = 1e-4;
        let degrees = |to: Point| side * STEP / surface.distance([0.0, latitude], to);
        let cell = [degrees([STEP, latitude]), degrees([0.0, latitude + STEP])];
        Self { origin, cell, widest: Some(latitude.to_radians().cos()) }
    }

    fn offset(&self, from: Point, to: Point) -> Point {
        let east = if self.widest.is_some() { eastward(from[0], to[0]) } else { to[0] - from[0] };
        [east / self.cell[0], (to[1] - from[1]) / self.cell[1]]
    }

    /// How wide a cell is there, as a share of its height.
    fn width_at(&self, point: Point) -> f64 {
        self.widest.map_or(1.0, |widest| (point[1].to_radians().cos() / widest).max(NARROWEST))
    }

    pub fn coordinates(&self, [x, y]: Point) -> Point {
        [self.origin[0] + x * self.cell[0], self.origin[1] + y * self.cell[1]]
    }
}

pub(super) struct Grid {
    pub plane: Plane,
    /// Each with the node that is its first.
    pub tiles: Vec<([i64; 2], Tile)>,
    numbers: HashMap<[i64; 2], usize, FixedState>,
}

impl Grid {
    pub fn new(plane: Plane) -> Self {
        Self { plane, tiles: Vec::new(), numbers: HashMap::default() }
    }

    pub fn draw(&mut self, line: &[Point], worker: &Worker) -> Result<()> {
        for pair in
            line.windows(2).filter(|pair| pair.as_flattened().iter().all(|it| it.is_finite()))
        {
            let start = self.plane.offset(self.plane.origin, pair[0]);
            let whole = self.plane.offset(pair[0], pair[1]);
            if !start.iter().chain(&whole).all(|cells| cells.abs() < MOST_CELLS) {
                return Err(too_fine());
            }
            let pieces = (whole[0].abs().max(whole[1].abs()) / LONGEST_PIECE).ceil().max(1.0);
            let step = whole.map(|cells| cells / pieces);
            for piece in 0..pieces as usize {
                let from = [0, 1].map(|axis| start[axis] + piece as f64 * step[axis]);
                self.draw_piece(from, step, self.plane.width_at(self.plane.coordinates(from)))?;
                worker.tick(256)?;
            }
        }
        Ok(())
    }

    fn draw_piece(&mut self, from: Point, step: Point, width: f64) -> Result<()> {
        // One cell beyond the margin, so that the outline can be placed between two nodes.
        let reach = f64::from(MARGIN) + 1.0;
        let [columns, rows] = [(0, reach / width), (1, reach)].map(|(axis, reach)| {
            let (start, end) = (from[axis], from[axis] + step[axis]);
            [(start.min(end) - reach).floor() as i64 + 1, (start.max(end) + reach).floor() as i64]
        });
        let firsts = |[least, most]: [i64; 2]| {
            ((least - 1).div_euclid(CELLS)..=most.div_euclid(CELLS)).map(|tile| tile * CELLS)
        };
        let stroke = Stroke::new(from, step, width);
        for corner in firsts(rows).flat_map(|y| firsts(columns).map(move |x| [x, y])) {
            let inside = |[least, most]: [i64; 2], first: i64| {
                (least - first).max(0) as usize..(most - first).min(CELLS) as usize + 1
            };
            let (columns, rows) = (inside(columns, corner[0]), inside(rows, corner[1]));
            let tile = self.tile(corner)?;
            widest(
                #[inline(always)]
                || stroke.draw(tile, corner, columns, rows),
            );
        }
        Ok(())
    }

    fn tile(&mut self, corner: [i64; 2]) -> Result<&mut Tile> {
        let count = self.tiles.len();
        self.numbers.try_reserve(1).map_err(|_| memory::out_of_memory::<[u64; 4]>(count))?;
        let number = *self.numbers.entry(corner).or_insert(count);
        if number == MOST_TILES {
            return Err(too_fine());
        } else if number == count {
            self.tiles.try_push((corner, [[f32::MAX; NODES]; NODES]))?;
        }
        Ok(&mut self.tiles[number].1)
    }
}

fn too_fine() -> Error {
    Error::Invalid("margin is too small for so long a network: pass a greater one".into())
}

/// A piece of a segment. A node gets the same distance in each tile that it is in.
struct Stroke {
    node: [i64; 2],
    /// From that node to its start.
    start: [f32; 2],
    width: f32,
    /// To its end, in heights of a cell.
    step: [f32; 2],
    per_squared_length: f32,
}

impl Stroke {
    fn new(from: Point, step: Point, width: f64) -> Self {
        let step = [(step[0] * width) as f32, step[1] as f32];
        Self {
            node: from.map(|cells| cells as i64),
            start: from.map(|cells| cells.fract() as f32),
            width: width as f32,
            step,
            per_squared_length: 1.0 / (step[0] * step[0] + step[1] * step[1]).max(1e-12),
        }
    }

    #[inline(always)]
    fn draw(
        &self,
        tile: &mut Tile,
        corner: [i64; 2],
        columns: std::ops::Range<usize>,
        rows: std::ops::Range<usize>,
    ) {
        let offset = |axis: usize, at: usize| {
            (corner[axis] - self.node[axis] + at as i64) as i32 as f32 - self.start[axis]
        };
        for group in columns.start / LANES..columns.end.div_ceil(LANES) {
            let across: [f32; LANES] =
                std::array::from_fn(|lane| offset(0, LANES * group + lane) * self.width);
            for row in rows.clone() {
                let y = offset(1, row);
                let nodes = &mut tile[row].as_chunks_mut::<LANES>().0[group];
                for (node, x) in nodes.iter_mut().zip(across) {
                    let share = (x * self.step[0] + y * self.step[1]) * self.per_squared_length;
                    let share = share.clamp(0.0, 1.0);
                    let away = [x - share * self.step[0], y - share * self.step[1]];
                    let squared = away[0] * away[0] + away[1] * away[1];
                    *node = if squared < *node { squared } else { *node };
                }
            }
        }
    }
}
