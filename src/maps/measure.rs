//! Lengths of lines, in the plane or on an ellipsoid.

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};

use super::Point;
use crate::memory;
use crate::{Error, Result, Runtime};

/// Over so few degrees the ellipsoid is flat, to within a billionth of a length.
const FLAT_DEGREES: f64 = 0.004;

/// What coordinates lie on.
pub enum Surface {
    /// With the length of a unit.
    Plane(f64),
    /// They are degrees.
    Ellipsoid(Box<Geodesic>),
}

impl Surface {
    /// That of OpenStreetMap, and of GPS.
    pub fn wgs84() -> Self {
        Self::Ellipsoid(Box::new(Geodesic::wgs84()))
    }

    /// From its radius at the equator, and its flattening.
    pub fn ellipsoid(radius: f64, flattening: f64) -> Self {
        Self::Ellipsoid(Box::new(Geodesic::new(radius, flattening)))
    }

    /// The shortest way.
    #[inline]
    pub fn distance(&self, from: Point, to: Point) -> f64 {
        let [east, north] = [to[0] - from[0], to[1] - from[1]];
        let shape = match self {
            Self::Plane(unit) => return unit * (east * east + north * north).sqrt(),
            Self::Ellipsoid(shape) => shape,
        };
        if east.abs() + north.abs() > FLAT_DEGREES {
            return shape.inverse(from[1], from[0], to[1], to[0]);
        }
        let (sine, cosine) = (from[1] + north / 2.0).to_radians().sin_cos();
        let eccentricity = shape.f * (2.0 - shape.f);
        let squeeze = 1.0 - eccentricity * sine * sine;
        let east = east * cosine;
        let north = north * (1.0 - eccentricity) / squeeze;
        (shape.a * ((east * east + north * north) / squeeze).sqrt()).to_radians()
    }

    /// Whether coordinates are degrees.
    pub fn is_curved(&self) -> bool {
        matches!(self, Self::Ellipsoid(_))
    }

    /// The point that is some share of the shortest way along.
    pub fn between(&self, from: Point, to: Point, share: f64) -> Point {
        match self {
            _ if share <= 0.0 => from,
            _ if share >= 1.0 => to,
            Self::Plane(_) => [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])),
            Self::Ellipsoid(shape) => {
                let (length, heading, _, _): (f64, f64, f64, f64) =
                    shape.inverse(from[1], from[0], to[1], to[0]);
                let (lat, lon): (f64, f64) =
                    shape.direct(from[1], from[0], heading, share * length);
                [like(lon, from[0]), lat]
            }
        }
    }

    /// On an ellipsoid, in metres from its centre. A plane keeps its own coordinates.
    #[inline]
    pub fn in_space(&self, [x, y]: Point) -> [f64; 3] {
        let Self::Ellipsoid(shape) = self else { return [x, y, 0.0] };
        let (lon, lat) = (x.to_radians().sin_cos(), y.to_radians().sin_cos());
        let eccentricity = shape.f * (2.0 - shape.f);
        let radius = shape.a / (1.0 - eccentricity * lat.0 * lat.0).sqrt();
        [radius * lat.1 * lon.1, radius * lat.1 * lon.0, radius * (1.0 - eccentricity) * lat.0]
    }

    /// The other way, with a longitude that is written as that of `nearby` is.
    #[inline]
    pub fn on_surface(&self, [x, y, z]: [f64; 3], nearby: Point) -> Point {
        let Self::Ellipsoid(shape) = self else { return [x, y] };
        let level = (1.0 - shape.f * (2.0 - shape.f)) * (x * x + y * y).sqrt();
        [like(y.atan2(x).to_degrees(), nearby[0]), z.atan2(level).to_degrees()]
    }

    /// From a length on the surface to one in the units of [`Self::in_space`].
    pub fn in_space_length(&self, length: f64) -> f64 {
        if let Self::Plane(unit) = self { length / unit } else { length }
    }

    /// Of a line through `points`.
    pub fn length(&self, points: &[Point]) -> f64 {
        points.windows(2).fold(0.0, |sum, ends| sum + self.distance(ends[0], ends[1]))
    }
}

/// The degrees from one longitude to another, the shorter way round.
#[inline]
pub(super) fn eastward(from: f64, to: f64) -> f64 {
    let east = to - from;
    if east.abs() <= 180.0 { east } else { east - 360.0 * (east / 360.0).round() }
}

/// Some maps count longitudes on beyond 180 degrees.
fn like(longitude: f64, other: f64) -> f64 {
    if other.abs() > 180.0 { other + eastward(other, longitude) } else { longitude }
}

/// Line `i` has the points from `offsets[i]` up to `offsets[i + 1]`.
#[derive(Clone, Copy)]
pub struct Lines<'a> {
    /// One more than there are lines.
    pub offsets: &'a [i64],
    /// Of all the lines.
    pub points: &'a [Point],
}

impl<'a> Lines<'a> {
    /// How many there are.
    pub fn count(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    /// The points of one.
    #[inline]
    pub fn line(&self, at: usize) -> Result<&'a [Point]> {
        let ends = self.offsets.get(at..).and_then(|rest| rest.first_chunk());
        let line = ends.and_then(|&[start, end]| self.points.get(start as usize..end as usize));
        line.ok_or_else(Error::changed)
    }

    /// Of each.
    pub fn lengths(&self, surface: &Surface, runtime: &Runtime) -> Result<Vec<f64>> {
        let mut lengths = memory::zeroed(self.count())?;
        runtime.streaming_team(16 * self.points.len()).for_chunks(
            &mut lengths,
            |first, chunk| {
                for (at, length) in (first..).zip(chunk) {
                    *length = surface.length(self.line(at)?);
                }
                Ok(())
            },
        )?;
        Ok(lengths)
    }
}
