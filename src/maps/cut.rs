//! Parts of lines, and the lines of routes that are made of those.

use std::hint::select_unpredictable;

use super::Point;
use super::measure::{Lines, Surface};
use crate::memory::{self, Grow};
use crate::runtime::spans;
use crate::{Error, Result, Runtime};

/// Routes in one thread's turn.
const TURN: usize = 32;
/// Most links of a city have no more points to add.
const AT_ONCE: usize = 4;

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
        // Counting first lets each point be written just once.
        let sizes = team.map(spans(count, TURN), |routes, worker| {
            let mut sizes = memory::zeroed::<i64>(routes.len())?;
            let mut part = Vec::new();
            for (route, size) in routes.zip(&mut sizes) {
                self.trace(route, lines, surface, &mut part, |it| *size += it.len() as i64)?;
                worker.tick(*size as usize)?;
            }
            Ok(sizes)
        })?;
        let total = |sizes: &Vec<i64>| sizes.iter().sum::<i64>() as usize;
        let mut points = memory::zeroed::<Point>(sizes.iter().map(total).sum())?;
        let mut rest = &mut points[..];
        let shares = sizes.iter().filter_map(|sizes| rest.split_off_mut(..total(sizes)));
        team.for_each(spans(count, TURN).zip(shares), |(routes, share), worker| {
            let mut part = Vec::new();
            let mut done = 0;
            for route in routes {
                self.trace(route, lines, surface, &mut part, |stretch| {
                    stretch.write(share.get_mut(done..).unwrap_or_default());
                    done += stretch.len();
                })?;
            }
            if done == share.len() { worker.tick(done) } else { Err(Error::changed()) }
        })?;
        Ok((team.concatenate(sizes)?, points))
    }

    /// Gives `take` each stretch of a route. `part` is room for those that are cut.
    #[inline(always)]
    fn trace(
        &self,
        route: usize,
        lines: Lines,
        surface: &Surface,
        part: &mut Vec<Point>,
        mut take: impl FnMut(Stretch),
    ) -> Result<()> {
        let cut = |side: usize, part: &mut Vec<Point>| {
            part.clear();
            let Ok(line) = usize::try_from(self.parts[route][side]) else { return Ok(()) };
            add_part(lines.line(line)?, self.fractions[route].as_chunks().0[side], surface, part)
        };
        let mut end = [f64::NAN; 2];
        let mut go_along = |line: &[Point], is_backward: bool| {
            let (Some(first), Some(last)) = (line.first(), line.last()) else { return };
            let (from, to) = select_unpredictable(is_backward, (last, first), (first, last));
            take(Stretch { line, is_backward, skipped: usize::from(*from == end) });
            end = *to;
        };
        cut(0, part)?;
        go_along(part, false);
        let steps = self.steps.get(self.offsets[route] as usize..self.offsets[route + 1] as usize);
        for &step in steps.ok_or_else(Error::misfit)? {
            let link = step.max(!step);
            let line = lines.line(link as usize)?;
            if line.is_empty() {
                let fault = format!("link {link} has a vertex with no coordinates");
                return Err(Error::Invalid(fault));
            }
            go_along(line, step < 0);
        }
        cut(1, part)?;
        go_along(part, false);
        Ok(())
    }
}

/// A line that has a point, as it is travelled.
#[derive(Clone, Copy)]
struct Stretch<'a> {
    line: &'a [Point],
    is_backward: bool,
    /// 1 if the stretch before has ended on its first point.
    skipped: usize,
}

impl Stretch<'_> {
    fn len(self) -> usize {
        self.line.len() - self.skipped
    }

    /// To the start of `out`. It may write past its length, so that the loop's end predicts.
    #[inline(always)]
    fn write(self, out: &mut [Point]) {
        let last = self.line.len() - 1;
        for (at, point) in (self.skipped..).zip(out).take(self.len().next_multiple_of(AT_ONCE)) {
            let at = at.min(last);
            *point = self.line[select_unpredictable(self.is_backward, last - at, at)];
        }
    }
}
