//! Lengths of lines, in the plane or on an ellipsoid.

use geographiclib_rs::{Geodesic, InverseGeodesic};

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

    /// Of a line through `points`.
    pub fn length(&self, points: &[Point]) -> f64 {
        points.windows(2).fold(0.0, |sum, ends| sum + self.distance(ends[0], ends[1]))
    }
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
