//! The nearest point of the nearest line.
//!
//! The segments are put in space, so that poles and the antimeridian are like anywhere else. A
//! balanced tree of boxes holds them: node `i` has the children `2i` and `2i + 1`.

use bytemuck::{Pod, Zeroable};

use super::Point;
use super::measure::{Lines, Surface};
use crate::memory::{self, Grow};
use crate::runtime::{Team, spans};
use crate::{Result, Runtime};

type Vector = [f64; 3];

const LEAF: usize = 6;
/// A chord of so many metres is within 2 cm of the ellipsoid. A longer segment is cut up.
const LONGEST_CHORD: f64 = 1000.0;
const MOST_CHORDS: f64 = 256.0;
/// Levels of the tree whose nodes are shared out among the threads.
const SHARED_LEVELS: u32 = 8;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Segment {
    /// The lesser first, so that two lines which differ only in direction tie.
    ends: [Vector; 2],
    /// How far along its line each is.
    fractions: [f64; 2],
    line: u64,
}

impl Segment {
    /// The square of the distance to its nearest point, and how far along it that is.
    #[inline(always)]
    fn nearest(&self, point: Vector) -> (f64, f64) {
        let [start, end] = self.ends;
        let along = minus(end, start);
        let offset = minus(point, start);
        let reach = dot(offset, along);
        let length = dot(along, along);
        let share = if reach > 0.0 { (reach / length).min(1.0) } else { 0.0 };
        // From an end itself, so that the lines which meet there tie.
        let away = match share < 1.0 {
            true => minus(offset, along.map(|axis| axis * share)),
            false => minus(point, end),
        };
        (dot(away, away), share)
    }
}

fn minus(first: Vector, second: Vector) -> Vector {
    [first[0] - second[0], first[1] - second[1], first[2] - second[2]]
}

fn dot(first: Vector, second: Vector) -> f64 {
    first[0] * second[0] + first[1] * second[1] + first[2] * second[2]
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bounds {
    least: Vector,
    most: Vector,
}

impl Bounds {
    fn around(points: impl Iterator<Item = Vector>) -> Self {
        let none = Self { least: [f64::INFINITY; 3], most: [f64::NEG_INFINITY; 3] };
        points.fold(none, |bounds, point| bounds.with(Self { least: point, most: point }))
    }

    fn with(self, other: Self) -> Self {
        Self {
            least: std::array::from_fn(|axis| self.least[axis].min(other.least[axis])),
            most: std::array::from_fn(|axis| self.most[axis].max(other.most[axis])),
        }
    }

    #[inline(always)]
    fn squared_distance(&self, point: Vector) -> f64 {
        let greater = |first: f64, second: f64| if first > second { first } else { second };
        let outside = |axis: usize| {
            greater(greater(self.least[axis] - point[axis], point[axis] - self.most[axis]), 0.0)
        };
        let away = std::array::from_fn(outside);
        dot(away, away)
    }
}

/// Where some points are moved to.
#[derive(Clone, Copy, Zeroable)]
pub struct Snapped {
    /// -1 if there is none, and the rest is then NaN.
    pub line: i64,
    /// Of its length.
    pub fraction: f64,
    /// How far the point was moved.
    pub gap: f64,
    /// Where to.
    pub point: Point,
}

/// The segments of some lines.
pub struct SegmentTree {
    surface: Surface,
    segments: Vec<Segment>,
    /// From node 1. The second half are the leaves, which share the segments evenly.
    bounds: Vec<Bounds>,
}

impl SegmentTree {
    /// A line with a point that is nowhere is left out.
    pub fn new(lines: Lines, surface: Surface, runtime: &Runtime) -> Result<Self> {
        let team = runtime.streaming_team(32 * lines.points.len());
        let mut segments =
            team.concatenate(team.map(spans(lines.count(), 1 << 11), |span, worker| {
                let mut segments = Vec::new();
                for line in span {
                    add_segments(lines.line(line)?, line, &surface, &mut segments)?;
                    worker.tick(64)?;
                }
                Ok(segments)
            })?)?;
        let leaves = segments.len().div_ceil(LEAF).next_power_of_two();
        arrange(&mut segments, leaves.ilog2(), &team)?;
        let mut tree = Self { surface, segments, bounds: Vec::new() };
        let mut bounds = memory::zeroed::<Bounds>(2 * leaves)?;
        team.for_chunks(&mut bounds[leaves..], |first, chunk| {
            for (leaf, bounds) in (first..).zip(chunk) {
                *bounds = Bounds::around(tree.leaf(leaf, leaves).iter().flat_map(|it| it.ends));
            }
            Ok(())
        })?;
        (1..leaves).rev().for_each(|at| bounds[at] = bounds[2 * at].with(bounds[2 * at + 1]));
        tree.bounds = bounds;
        Ok(tree)
    }

    #[inline(always)]
    fn leaf(&self, leaf: usize, leaves: usize) -> &[Segment] {
        let start = |leaf: usize| share_before(leaf, leaves.ilog2(), self.segments.len());
        &self.segments[start(leaf)..start(leaf + 1)]
    }

    /// Only to the lines that are `open`, and no further than `limit`. Ties go to the lowest line.
    pub fn snap(
        &self,
        points: &[Point],
        open: &[bool],
        limit: f64,
        runtime: &Runtime,
    ) -> Result<Vec<Snapped>> {
        let nowhere = Snapped { line: -1, fraction: f64::NAN, gap: f64::NAN, point: [f64::NAN; 2] };
        let mut found = memory::zeroed::<Snapped>(points.len())?;
        let turns = points.chunks(1 << 9).zip(found.chunks_mut(1 << 9));
        runtime.fastest_team(points.len() >> 9).for_each(turns, |(points, found), worker| {
            for (&point, slot) in points.iter().zip(found) {
                *slot = self.snap_one(point, open, limit).unwrap_or(nowhere);
                worker.tick(256)?;
            }
            Ok(())
        })?;
        Ok(found)
    }

    fn snap_one(&self, point: Point, open: &[bool], limit: f64) -> Option<Snapped> {
        if !point.iter().all(|axis| axis.is_finite()) {
            return None;
        }
        // A chord lies a little below the surface, where the limit is measured.
        let reach = self.surface.in_space_length(1.01 * limit + 1.0);
        let (segment, share) = self.nearest(self.surface.in_space(point), open, reach * reach)?;
        let [start, end] = segment.ends;
        let [first, last] = segment.fractions;
        let between =
            |from: f64, to: f64| if share < 1.0 { from + share * (to - from) } else { to };
        let moved = std::array::from_fn(|axis| between(start[axis], end[axis]));
        let moved = self.surface.on_surface(moved, point);
        let gap = self.surface.distance(point, moved);
        let fraction = between(first, last).clamp(0.0, 1.0);
        (gap <= limit).then_some(Snapped { line: segment.line as i64, fraction, gap, point: moved })
    }

    fn nearest(&self, point: Vector, open: &[bool], mut best: f64) -> Option<(&Segment, f64)> {
        // A box and the segment in it round differently, and a tie must not be passed over.
        const SLACK: f64 = 1.0 + 1e-9;
        let leaves = self.bounds.len() / 2;
        let mut found: Option<(&Segment, f64)> = None;
        let mut stack = [(1, 0.0); 64];
        let mut height = 1;
        while height > 0 {
            height -= 1;
            let (mut node, mut distance) = stack[height];
            while node < leaves && distance <= best * SLACK {
                let [left, right] =
                    [0, 1].map(|it| self.bounds[2 * node + it].squared_distance(point));
                let nearer = usize::from(right < left);
                stack[height] = (2 * node + 1 - nearer, left.max(right));
                height += 1;
                (node, distance) = (2 * node + nearer, left.min(right));
            }
            if node < leaves || distance > best * SLACK {
                continue;
            }
            for segment in self.leaf(node - leaves, leaves) {
                let (distance, share) = segment.nearest(point);
                let is_earlier = |(other, _): (&Segment, f64)| {
                    (segment.line, segment.fractions[0]) < (other.line, other.fractions[0])
                };
                let wins = distance < best || distance == best && found.is_none_or(is_earlier);
                if wins && open.get(segment.line as usize) == Some(&true) {
                    (best, found) = (distance, Some((segment, share)));
                }
            }
        }
        found
    }
}

fn add_segments(
    points: &[Point],
    line: usize,
    surface: &Surface,
    out: &mut Vec<Segment>,
) -> Result<()> {
    let Some(&start) = points.first() else { return Ok(()) };
    let first = out.len();
    let mut along = 0.0;
    let mut last = (surface.in_space(start), 0.0);
    for pair in points.windows(2) {
        let length = surface.distance(pair[0], pair[1]);
        let chords = if surface.is_curved() { (length / LONGEST_CHORD).ceil() } else { 1.0 };
        let chords = chords.clamp(1.0, MOST_CHORDS) as usize;
        for chord in 1..=chords {
            let share = chord as f64 / chords as f64;
            let next = (
                surface.in_space(surface.between(pair[0], pair[1], share)),
                along + share * length,
            );
            let [from, to] = if last.0 <= next.0 { [last, next] } else { [next, last] };
            out.try_push(Segment {
                ends: [from.0, to.0],
                fractions: [from.1, to.1],
                line: line as u64,
            })?;
            last = next;
        }
        along += length;
    }
    if !along.is_finite() {
        out.truncate(first);
    } else if along > 0.0 {
        out[first..].iter_mut().flat_map(|it| &mut it.fractions).for_each(|it| *it /= along);
    }
    Ok(())
}

/// How many of `count` segments come before a node of some level.
#[inline(always)]
fn share_before(node: usize, level: u32, count: usize) -> usize {
    ((node as u128 * count as u128) >> level) as usize
}

/// Halves the segments of each node along their widest axis.
fn arrange(segments: &mut [Segment], depth: u32, team: &Team) -> Result<()> {
    let count = segments.len();
    let last_shared = depth.min(SHARED_LEVELS);
    for level in 0..=last_shared {
        let mut rest = &mut *segments;
        let size = |node| share_before(node + 1, level, count) - share_before(node, level, count);
        let nodes =
            (0..1 << level).filter_map(|node| Some((node, rest.split_off_mut(..size(node))?)));
        let until = if level == last_shared { depth } else { level + 1 };
        team.for_each(nodes, |(node, own), _| {
            halve(own, node, level..until, count);
            Ok(())
        })?;
    }
    Ok(())
}

fn halve(segments: &mut [Segment], node: usize, levels: std::ops::Range<u32>, count: usize) {
    if levels.is_empty() || segments.is_empty() {
        return;
    }
    let sample = segments.iter().step_by(segments.len() / 32 + 1);
    let Bounds { least, most } = Bounds::around(sample.map(|it| it.ends[0]));
    let widths = minus(most, least);
    let axis = (0..3).max_by(|&a, &b| widths[a].total_cmp(&widths[b])).unwrap_or(0);
    let below = levels.start + 1..levels.end;
    let middle =
        share_before(2 * node + 1, below.start, count) - share_before(node, levels.start, count);
    let centre = |segment: &Segment| segment.ends[0][axis] + segment.ends[1][axis];
    segments.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)));
    let (left, right) = segments.split_at_mut(middle);
    halve(left, 2 * node, below.clone(), count);
    halve(right, 2 * node + 1, below, count);
}
