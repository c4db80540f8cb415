"""Lines, as flat arrays. Python objects are made only when they are asked for."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.space.crs import Surface
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.memory import shapes_may_not_fit


class Courses(NamedTuple):
    """Each is part of a line, some whole lines, and part of another."""

    offsets: Array
    """Course `i` has the steps from entry `i` up to entry `i + 1`."""
    steps: Array
    """Each is a line, or its complement if that is travelled backward."""
    parts: Array
    """The lines of each course's two parts; -1 is none."""
    fractions: Array
    """For each course, from where and to where its first part goes, and then its last."""


class Lines(NamedTuple):
    """Line `i` has the points from `offsets[i]` up to `offsets[i + 1]`: none, or two or more."""

    offsets: Array
    points: Array
    """Floats, of shape (n, 2)."""

    @classmethod
    def of_sizes(cls, sizes: Array, points: Array) -> Lines:
        offsets = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, dtype=np.int64, out=offsets[1:])
        return cls(offsets, np.ascontiguousarray(points, np.float64).reshape(-1, 2))

    @classmethod
    def straight(cls, starts: Array, ends: Array) -> Lines:
        """There is none where an end is nowhere."""
        both = np.hstack([starts, ends])
        is_placed = np.isfinite(both).all(axis=1)
        return cls.of_sizes(2 * is_placed, both[is_placed])

    @property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    @property
    def nbytes(self) -> int:
        return self.offsets.nbytes + self.points.nbytes

    @property
    def flat(self) -> tuple[Array, Array]:
        """As the core takes them."""
        return self.offsets, self.points.reshape(-1)

    def take(self, chosen: Array) -> Lines:
        sizes = self.sizes[chosen]
        return Lines.of_sizes(
            sizes, take_rows(self.points, arrays.runs(self.offsets[chosen], sizes))
        )

    def turned(self, where: Array | bool = True) -> Lines:
        """With some of them, or all, drawn from their other end."""
        sizes = self.sizes
        forward = np.arange(len(self.points))
        backward = (self.offsets[:-1] + self.offsets[1:] - 1).repeat(sizes) - forward
        is_turned = np.broadcast_to(where, sizes.shape).repeat(sizes)
        return Lines(self.offsets, take_rows(self.points, np.where(is_turned, backward, forward)))

    def or_else(self, others: Lines) -> Lines:
        """With those of `others` where there is none."""
        count = len(self.offsets) - 1
        both = Lines.of_sizes(np.r_[self.sizes, others.sizes], np.r_[self.points, others.points])
        return both.take(np.arange(count) + count * (self.sizes == 0))

    def in_degrees(self, surface: Surface) -> Lines:
        """As the core takes them, if the surface is curved."""
        if surface.is_curved:
            surface.check(self.points)
        scale = surface.degrees_per_unit
        return self if scale == 1 else Lines(self.offsets, self.points * scale)

    def lengths(self, surface: Surface) -> Array:
        return _core.line_lengths(self.in_degrees(surface).flat, surface.shape, arguments.threads())

    def courses(self, courses: Courses, surface: Surface) -> Lines:
        """The line of each course."""
        lines = self if surface.degrees_per_unit == 1 else self.in_degrees(surface)
        flat = (np.ascontiguousarray(it, np.int64).reshape(-1) for it in courses[:3])
        offsets, steps, parts = flat
        given = offsets, steps, parts, np.ascontiguousarray(courses.fractions).reshape(-1)
        sizes, points = _core.draw_courses(lines.flat, surface.shape, given, arguments.threads())
        return Lines.of_sizes(sizes, points if lines is self else points / surface.degrees_per_unit)

    def points_at(self, lines: Array, fractions: Array, surface: Surface) -> Array:
        """NaN where a line is -1, or empty."""
        parts = np.full((len(lines), 2), -1)
        spans = np.zeros((len(lines), 4))
        parts[:, 0] = lines
        spans[:, 0] = fractions
        spans[:, 1] = fractions
        found = self.courses(
            Courses(np.zeros(len(lines) + 1, int), lines[:0], parts, spans), surface
        )
        points = np.full((len(lines), 2), np.nan)
        points[found.sizes > 0] = found.points[found.offsets[:-1][found.sizes > 0]]
        return points

    def touch(self, bounds: Bounds) -> Array:
        """Whether each has a point inside."""
        inside = np.r_[0, bounds.hold(self.points).cumsum()]
        touches: Array = np.diff(inside[self.offsets]) > 0
        return touches

    @shapes_may_not_fit()
    def as_shapes(self, shapely: Any) -> Array:
        sizes = self.sizes
        shapes = np.full(len(sizes), shapely.LineString(), object)
        if len(self.points):
            # shapely 2.0.0 refuses an array that is read-only, as that of a file is.
            points = np.require(self.points, requirements="W")
            shapely.linestrings(points, indices=np.arange(len(sizes)).repeat(sizes), out=shapes)
        return shapes


def take_rows(points: Array, chosen: Array) -> Array:
    """Several times faster than `points[chosen]`."""
    return points.take(chosen, axis=0)


class Bounds(NamedTuple):
    """If `west` is the greater, they cross the antimeridian."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def checked(cls, given: object) -> Bounds:
        numbers = arrays.floats("bounds", given)
        if numbers.shape != (4,) or np.isnan(numbers).any():
            raise ValueError(f"bounds must be (west, south, east, north), not {given!r:.80}")
        bounds = cls(*numbers.tolist())
        may_cross = 90 <= bounds.west <= 180 and -180 <= bounds.east <= -90
        if bounds.south > bounds.north or (bounds.west > bounds.east and not may_cross):
            raise ValueError(f"bounds must be (west, south, east, north), not {tuple(bounds)}")
        return bounds

    def hold(self, points: Array) -> Array:
        x, y = points.T
        sides = x >= self.west, x <= self.east
        across = sides[0] & sides[1] if self.west <= self.east else sides[0] | sides[1]
        inside: Array = across & (y >= self.south) & (y <= self.north)
        return inside
