//! The area within a margin of what a search has reached.
//!
//! The streets are drawn into a grid, in which each node keeps its distance from the nearest. Where
//! that equals the margin is the outline. A greater limit only draws more into the same grid, so
//! its outline cannot cross a lesser one's.

mod grid;
mod rings;

use self::grid::{Grid, Plane};
use super::Point;
use super::cut::add_part;
use super::measure::{Lines, Surface};
use crate::memory::{self, Grow};
use crate::runtime::Worker;
use crate::{Error, Result, Runtime};

/// The graph that was searched. Each slice but `indptr` has an entry for each of its arcs.
#[derive(Clone, Copy)]
pub struct Streets<'a> {
    /// Where each vertex's arcs start.
    pub indptr: &'a [i64],
    /// The line that it runs along, or -1.
    pub links: &'a [i64],
    /// The fractions of that from which and to which it runs.
    pub spans: &'a [[f64; 2]],
    /// What it costs before it sets out, as a turn does; and then.
    pub costs: &'a [[f64; 2]],
    /// Of the links.
    pub lines: Lines<'a>,
}

/// What is wanted of each search.
#[derive(Clone, Copy)]
pub struct Shape<'a> {
    /// Ascending.
    pub limits: &'a [f64],
    /// As lengths on the surface are.
    pub margin: f64,
    /// Whether what the area encloses is left open.
    pub has_holes: bool,
}

/// Areas of polygons of rings of points, as GeoArrow has them, but by their sizes.
#[derive(Default)]
pub struct Areas {
    /// How many polygons each area has.
    pub areas: Vec<i64>,
    /// How many rings each polygon has. Its first is the outer one.
    pub polygons: Vec<i64>,
    /// How many points each ring has. Its last is its first.
    pub rings: Vec<i64>,
    /// A longitude may go on beyond 180 degrees.
    pub points: Vec<Point>,
}

impl Areas {
    /// One for each search and each limit. A search is the vertices that it reached, and their
    /// distances.
    pub fn of(
        streets: Streets,
        surface: &Surface,
        searches: &[(&[i32], &[f64])],
        shape: Shape,
        runtime: &Runtime,
    ) -> Result<Self> {
        let arcs = streets.links.len();
        if (streets.spans.len(), streets.costs.len()) != (arcs, arcs) {
            return Err(Error::misfit());
        }
        let team = runtime.fastest_team(searches.len());
        let mut each = team.map(searches.iter(), |&(vertices, distances), worker| {
            let entered = streets.entered(vertices, distances, worker)?;
            streets.outline(&entered, surface, shape, worker)
        })?;
        macro_rules! join {
            ($($field:ident),+) => {
                Self {$($field: team.concatenate(memory::collect(
                    each.iter_mut().map(|own| std::mem::take(&mut own.$field)),
                )?)?),+}
            };
        }
        Ok(join!(areas, polygons, rings, points))
    }
}

/// An arc that a search has come to.
struct Entered {
    link: usize,
    span: [f64; 2],
    /// The distance at which it sets out.
    start: f64,
    weight: f64,
}

impl Entered {
    /// How much of it is within the limit; `None` if not even its start.
    fn share(&self, limit: f64) -> Option<f64> {
        let is_whole = self.start + self.weight <= limit;
        (self.start <= limit)
            .then(|| if is_whole { 1.0 } else { (limit - self.start) / self.weight })
    }
}

impl Streets<'_> {
    fn entered(
        &self,
        vertices: &[i32],
        distances: &[f64],
        worker: &Worker,
    ) -> Result<Vec<Entered>> {
        let mut entered = Vec::new();
        for (&vertex, &distance) in vertices.iter().zip(distances) {
            let ends = self.indptr.get(vertex as usize..).and_then(|rest| rest.first_chunk());
            let &[first, last] = ends.ok_or_else(Error::misfit)?;
            for arc in first as usize..(last as usize).min(self.links.len()) {
                let [turn, weight] = self.costs[arc];
                if self.links[arc] >= 0 && turn + weight < f64::INFINITY {
                    let link = self.links[arc] as usize;
                    let span = self.spans[arc];
                    entered.try_push(Entered { link, span, start: distance + turn, weight })?;
                }
            }
            worker.tick(16)?;
        }
        Ok(entered)
    }

    fn outline(
        &self,
        entered: &[Entered],
        surface: &Surface,
        shape: Shape,
        worker: &Worker,
    ) -> Result<Areas> {
        let ends = entered.iter().filter_map(|arc| self.lines.line(arc.link).ok()).flatten();
        let mut grid = Grid::new(Plane::new(surface, shape.margin, ends.copied()));
        let mut is_drawn = memory::zeroed::<bool>(self.lines.count())?;
        let mut areas = Areas::default();
        let mut part = Vec::new();
        for &limit in shape.limits {
            let is_whole = |arc: &Entered| {
                arc.share(limit) == Some(1.0) && (arc.span[0] - arc.span[1]).abs() == 1.0
            };
            for arc in entered.iter().filter(|arc| is_whole(arc)) {
                let line = self.lines.line(arc.link)?;
                if !std::mem::replace(&mut is_drawn[arc.link], true) {
                    grid.draw(line, worker)?;
                }
            }
            for arc in entered.iter().filter(|arc| is_drawn.get(arc.link) == Some(&false)) {
                if let Some(share) = arc.share(limit) {
                    let [from, to] = arc.span;
                    part.clear();
                    add_part(
                        self.lines.line(arc.link)?,
                        [from, from + share * (to - from)],
                        surface,
                        &mut part,
                    )?;
                    grid.draw(&part, worker)?;
                }
            }
            rings::add_area(&grid, shape.has_holes, &mut areas, worker)?;
        }
        Ok(areas)
    }
}
