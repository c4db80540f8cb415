//! Parts of lines, and the lines of routes that are made of those.

use super::Point;
use super::measure::{Lines, Surface};
use crate::memory::{self, Grow};
use crate::runtime::spans;
use crate::{Error, Result, Runtime};

/// Appends the part of `line` from one fraction of its length to another, which may be less. It has
/// two points or more, unless the line is empty.
pub(super) fn add_part(
    line: &[Point],
    [from, to]: [f64; 2],
    surface: &Surface,
    out: &mut Vec<Point>,
) -> Result<()> {
    let first = out.len();
    let (least, most) = (from.min(to), from.max(to));
    if least <= 0.0 && most >= 1.0 || line.len() < 2 {
        out.try_extend(line)?;
    } else {
        let length = surface.length(line);
        let (before, start) = locate(line, least * length, surface);
        let (last, end) = locate(line, most * length, surface);
        out.try_push(start)?;
        out.try_extend(line.get(before + 1..=last).unwrap_or_default())?;
        out.try_push(end)?;
        if out.len() - first > 2 && out[first] == out[first + 1] {
            out.remove(first);
        }
    }
    if to < from {
        out[first..].reverse();
    }
    Ok(())
}

/// The segment in which a line has gone so far, and the point there.
fn locate(line: &[Point], distance: f64, surface: &Surface) -> (usize, Point) {
    let mut along = 0.0;
    for (at, pair) in line.windows(2).enumerate() {
        let start = along;
        let length = surface.distance(pair[0], pair[1]);
        along += length;
        if distance <= along {
            let share = if distance < along { (distance - start) / length } else { 1.0 };
            return (at, surface.between(pair[0], pair[1], share));
        }
    }
    (line.len() - 2, line[line.len() - 1])
}

/// Routes: each is a part of a line, some whole ones, and another part.
#[derive(Clone, Copy)]
pub struct Courses<'a> {
    /// Route `i` has the steps from entry `i` up to entry `i + 1`.
    pub offsets: &'a [i64],
    /// Each is a line, or its complement if that is travelled backward.
    pub steps: &'a [i64],
    /// For each route, the lines of its two parts. -1 is none.
    pub parts: &'a [[i64; 2]],
    /// For each of those, the fractions from which and to which it goes.
    pub fractions: &'a [[f64; 4]],
}

impl Courses<'_> {
    /// How many points each has, and the points. Where two lines meet, one stands for both.
    pub fn draw(
        &self,
        lines: Lines,
        surface: &Surface,
        runtime: &Runtime,
    ) -> Result<(Vec<i64>, Vec<Point>)> {
        let count = self.parts.len();
        if (self.offsets.len(), self.fractions.len()) != (count + 1, count) {
            return Err(Error::misfit());
        }
        let team = runtime.streaming_team(16 * (self.steps.len() + 16 * count));
        let pieces = team.map(spans(count, 64), |routes, worker| {
            let mut sizes = Vec::new();
            let mut points = Vec::new();
            for route in routes {
                let start = points.len();
                self.draw_one(route, lines, surface, &mut points)?;
                sizes.push((points.len() - start) as i64);
                worker.tick(points.len() - start)?;
            }
            Ok((sizes, points))
        })?;
        let sizes = memory::collect((0..count).map(|at| pieces[at / 64].0[at % 64]))?;
        Ok((sizes, team.concatenate(memory::collect(pieces.into_iter().map(|it| it.1))?)?))
    }

    fn draw_one(
        &self,
        route: usize,
        lines: Lines,
        surface: &Surface,
        out: &mut Vec<Point>,
    ) -> Result<()> {
        let steps = self.steps.get(self.offsets[route] as usize..self.offsets[route + 1] as usize);
        let whole = steps.ok_or_else(Error::misfit)?.iter().map(|&step| match step {
            0.. => (step, [0.0, 1.0]),
            _ => (!step, [1.0, 0.0]),
        });
        let [first, last] = self.parts[route];
        let [a, b, c, d] = self.fractions[route];
        let start = out.len();
        for (line, span) in [(first, [a, b])].into_iter().chain(whole).chain([(last, [c, d])]) {
            let joint = out.len();
            if line >= 0 {
                add_part(lines.line(line as usize)?, span, surface, out)?;
            }
            if start < joint && joint < out.len() && out[joint - 1] == out[joint] {
                out.remove(joint);
            }
        }
        Ok(())
    }
}
