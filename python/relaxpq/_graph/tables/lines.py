"""Joins lines where their ends meet, after cutting them where they share a point if asked to."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Bounds, Lines, take_rows
from relaxpq._graph.space.points import as_keys
from relaxpq._graph.tables.parts import Parts, merged
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

# Heights that differ by less are one level. Some files number their levels, so it is below 1.
_LEVEL = 0.5
# A table was never split if lines meet at inner points this often, for each line.
_UNSPLIT = 0.05
_MISPLACED = 0.1


@dataclass(frozen=True)
class LineOptions:
    split: bool = False
    tolerance: float = 0.0
    bounds: Bounds | None = None
    is_of_features: bool = False
    """Whether it is a GIS layer, which its user has had no chance to clean."""

    @classmethod
    def checked(cls, split: object, tolerance: object, bounds: object = None) -> LineOptions:
        if not 0 <= (reach := arguments.real("tolerance", tolerance)) < math.inf:
            raise ValueError(f"tolerance must be zero or more and finite, not {reach}")
        box = None if bounds is None else Bounds.checked(bounds)
        return cls(arguments.flag("split", split), reach, box)

    @property
    def joining(self) -> str | None:
        """The name of an option that says how to join lines, if one is given."""
        return "split" if self.split else "tolerance" if self.tolerance else None


class JoinedLines(NamedTuple):
    sources: Array
    targets: Array
    """Vertices, in order of first appearance. They mean nothing where a link has no line."""
    points: Array
    """The three coordinates of each vertex."""
    lines: Lines
    rows: Array | None
    """That of each link. `None` if the links are the rows."""


def join_lines(parts: Parts, options: LineOptions) -> JoinedLines:
    """Ends at one place and on one level are one vertex."""
    if parts.counts.size and not parts.counts.any():
        raise ValueError(f"column {parts.name!r} has no line in row 0, nor in any other")
    joints = np.empty(0, np.intp)
    if options.split:
        parts = _split(parts)
    else:
        parts, joints = merged(parts)
    has_pieces = options.split or _has_loose_parts(parts, options)
    ends = np.column_stack([parts.lines.offsets[:-1], parts.lines.offsets[1:] - 1]).ravel()
    points = take_rows(parts.lines.points, ends)
    heights = np.full(len(ends), np.nan) if parts.heights is None else parts.heights[ends]
    firsts = _first_at_place(points, parts.crs, options.tolerance)
    if parts.heights is not None:
        levels = _first_on_level(firsts, heights)
        _warn_if_apart(parts, firsts, levels)
        firsts = levels
    is_first = firsts == np.arange(len(firsts))
    vertices = (is_first.cumsum() - 1)[firsts].reshape(-1, 2)
    places = np.column_stack([points[is_first], heights[is_first]])
    if not options.split:
        _warn_if_unsplit(parts, joints, ends)
    if has_pieces:
        return JoinedLines(vertices[:, 0], vertices[:, 1], places, parts.lines, parts.rows)
    by_row = np.zeros((len(parts.counts), 2), np.intp)
    by_row[parts.counts > 0] = vertices
    return JoinedLines(by_row[:, 0], by_row[:, 1], places, lines_by_row(parts), None)


def lines_by_row(parts: Parts) -> Lines:
    """Each goes through all of its row's parts."""
    return Lines(parts.lines.offsets[np.r_[0, parts.counts.cumsum()]], parts.lines.points)


def _has_loose_parts(parts: Parts, options: LineOptions) -> bool:
    if parts.counts.max(initial=0) <= 1:
        return False
    row = int((parts.counts > 1).argmax())
    fault = f"column {parts.name!r} has a MultiLineString in row {row}: its parts do not join up"
    if not options.is_of_features:
        raise ValueError(f"{fault}, so pass split=True, or give each a row as table.explode() does")
    warn(f"{fault}, so each is a link, and the attribute 'row' has each link's row")
    return True


def _first_equal(points: Array) -> Array:
    return _core.first_equal(points.reshape(-1), arguments.threads())


def _first_at_place(points: Array, crs: str | None, tolerance: float) -> Array:
    """For each point, the first of those that it is joined to."""
    firsts = _first_equal(points)
    if not tolerance:
        return firsts
    is_first = firsts == np.arange(len(firsts))
    in_space = Surface.of(crs).in_space(points[is_first])
    near = _core.first_near(in_space.reshape(-1), tolerance, arguments.threads())
    joined: Array = np.flatnonzero(is_first)[near][(is_first.cumsum() - 1)[firsts]]
    return joined


def _first_on_level(places: Array, heights: Array) -> Array:
    """Parts the points of each place by height. One with none is on that nearest the ground."""
    if not places.size:
        return places
    nearest_first = np.lexsort((np.abs(heights), places))
    leads = np.diff(places[nearest_first], prepend=-1) > 0
    ground = np.empty(len(places))
    ground[nearest_first] = heights[nearest_first[leads]][leads.cumsum() - 1]
    heights = np.nan_to_num(np.where(np.isnan(heights), ground, heights))
    order = np.lexsort((heights, places))
    is_new = (np.diff(places[order], prepend=-1) > 0) | (
        np.diff(heights[order], prepend=0) >= _LEVEL
    )
    firsts = np.empty_like(order)
    firsts[order] = np.minimum.reduceat(order, np.flatnonzero(is_new))[is_new.cumsum() - 1]
    return firsts


def _split(parts: Parts) -> Parts:
    """Cuts each part at the inner points that it shares with another."""
    offsets, points = parts.lines
    places = _first_equal(points)
    owners = np.arange(len(offsets) - 1).repeat(parts.lines.sizes)
    if parts.heights is not None:
        shared = np.flatnonzero(np.bincount(places)[places] > 1)
        places[shared] = shared[_first_on_level(places[shared], parts.heights[shared])]
    later = np.flatnonzero(places != np.arange(len(places), dtype=places.dtype))
    is_shared = np.zeros(len(places), bool)
    is_shared[places[later][owners[places[later]] != owners[later]]] = True
    # A point that is drawn several times in a row is cut once, and not at all at a line's end.
    moves = np.flatnonzero(places[1:] != places[:-1]) + 1
    is_inner = (owners[moves[:-1] - 1] == owners[moves[1:]]) & is_shared[places[moves[:-1]]]
    cuts = moves[:-1][is_inner]

    repeats = np.ones(len(points), np.intp)
    repeats[cuts] = 2
    taken = np.arange(len(points)).repeat(repeats)
    cuts_before = np.r_[0, np.bincount(owners[cuts], minlength=len(offsets) - 1).cumsum()]
    is_start = np.zeros(len(taken) + 1, bool)
    is_start[offsets + cuts_before] = True
    is_start[cuts + np.arange(1, len(cuts) + 1)] = True
    row_starts = np.r_[0, parts.counts.cumsum()]
    return parts._replace(
        counts=parts.counts + np.diff(cuts_before[row_starts]),
        lines=Lines(np.flatnonzero(is_start).astype(np.int64), take_rows(points, taken)),
        heights=None if parts.heights is None else parts.heights[taken],
    )


def _warn_if_apart(parts: Parts, places: Array, levels: Array) -> None:
    is_alone = (np.bincount(levels)[levels] == 1) & (np.bincount(places)[places] > 1)
    if is_alone.any():
        warn(
            f"column {parts.name!r} has {is_alone.sum()} ends that meet others only at another "
            f"height, as in row {parts.rows[is_alone.argmax() // 2]}, and are not joined to them. "
            "To join them, drop the heights, as shapely.force_2d does"
        )


def _warn_if_unsplit(parts: Parts, joints: Array, ends: Array) -> None:
    offsets, points = parts.lines
    if len(points) == len(ends):
        return
    places = _first_equal(points)
    owners = np.arange(len(offsets) - 1).repeat(parts.lines.sizes)
    is_end = np.zeros(len(points), bool)
    is_end[places[ends]] = True
    is_own_end = (places == places[ends[::2]][owners]) | (places == places[ends[1::2]][owners])
    is_passed = is_end[places] & ~is_own_end
    if is_passed[joints].any():
        row = parts.rows[owners[joints[is_passed[joints].argmax()]]]
        warn(
            f"column {parts.name!r} has a line in row {row} whose parts meet where another ends, "
            "and that one is not joined to it: pass split=True"
        )
    elif (count := len(arrays.distinct(places[is_passed]))) > max(10, _UNSPLIT * len(offsets)):
        warn(
            f"column {parts.name!r} has {count} places where a line ends on an inner point of "
            f"another, as of that in row {parts.rows[owners[is_passed.argmax()]]}, and is not "
            "joined to it: pass split=True"
        )
    elif len(crossings := _crossings(parts, places, ends)) > max(10, _UNSPLIT * len(offsets)):
        warn(
            f"column {parts.name!r} has lines that cross at inner points of both, as that in row "
            f"{parts.rows[owners[crossings[0]]]}, and are not joined there: pass split=True"
        )


def _crossings(parts: Parts, places: Array, ends: Array) -> Array:
    """The inner points that an earlier one has the place of, but neither neighbour nor height."""
    is_inner = np.ones(len(places), bool)
    is_inner[ends] = False
    later = np.flatnonzero(is_inner & is_inner[places] & (places != np.arange(len(places))))
    first = places[later]
    is_apart = later > first + 1
    for own, other in itertools.product((-1, 1), repeat=2):
        is_apart &= places[later + own] != places[first + other]
    if parts.heights is not None:
        is_apart &= ~(np.abs(parts.heights[later] - parts.heights[first]) >= _LEVEL)
    return later[is_apart]


def shares_of_rows(lengths: Array, rows: Array) -> Array:
    """How much of its row each piece is. Those of a row with no length are equal."""
    totals = np.bincount(rows, lengths)[rows]
    shares: Array = np.divide(lengths, totals, 1 / np.bincount(rows)[rows], where=totals > 0)
    return shares


def places_of_ends(lines: Lines, ends: tuple[Array, Array], count: int) -> Array:
    """The coordinates of vertices, from lines that may be drawn from either of theirs.

    Each is at the point that most of its lines have for an end, and of those, as they are drawn.
    """
    drawn = np.flatnonzero(lines.sizes)
    vertices = np.r_[ends[0][drawn], ends[1][drawn]]
    own = np.r_[lines.offsets[drawn], lines.offsets[drawn + 1] - 1]
    points = take_rows(lines.points, own)
    coordinates = np.full((count, 2), np.nan)
    coordinates[vertices] = points
    if np.array_equal(take_rows(coordinates, vertices), points):
        return coordinates
    places = _first_equal(points).astype(np.int64)
    far_places = np.roll(places, len(drawn))
    ballots = np.r_[vertices, vertices].astype(np.int64) << 32 | np.r_[places, far_places]
    distinct, which = np.unique(ballots, return_inverse=True)
    # To be drawn there only breaks a tie.
    votes = np.bincount(which, np.repeat([1 + 2**-30, 1], len(vertices)))
    chosen = np.zeros(count, np.int64)
    support = np.zeros(count)
    np.maximum.at(support, distinct >> 32, votes)
    winners = distinct[votes == support[distinct >> 32]]
    chosen[winners >> 32] = winners & (2**32 - 1)
    # A dead end is at the end of its line that the other vertex has not taken.
    others = np.roll(vertices, len(drawn))
    is_taken = (chosen[vertices] == chosen[others]) & (support[vertices] < support[others])
    chosen[vertices[is_taken]] = np.where(chosen[others] == places, far_places, places)[is_taken]
    coordinates[vertices] = take_rows(points, chosen[vertices])
    return coordinates


def misplaced(lines: Lines, starts: Array, stops: Array) -> Array:
    """The lines that end far from their vertices, if so many do that it is no slip."""
    drawn = np.flatnonzero(lines.sizes)
    first, last = (as_keys(lines.points)[lines.offsets[drawn + side] - side] for side in (0, 1))
    source, target = as_keys(starts)[drawn], as_keys(stops)[drawn]
    forward = abs(first - source) + abs(last - target)
    if not forward.any():
        return drawn[:0]
    gaps = np.minimum(forward, abs(first - target) + abs(last - source))
    spans = abs(first - last)
    far: Array = drawn[gaps > np.maximum(spans, np.median(spans)) / 2]
    return far if len(far) > _MISPLACED * len(drawn) else far[:0]


def from_source_to_target(lines: Lines, starts: Array, stops: Array) -> Lines | None:
    """Turns those that are drawn backward, and draws those that are missing.

    `None` if they do not run between these points, as when they are in another CRS.
    """
    drawn = np.flatnonzero(lines.sizes)
    first, last = (as_keys(lines.points)[lines.offsets[drawn + side] - side] for side in (0, 1))
    source, target = as_keys(starts)[drawn], as_keys(stops)[drawn]
    forward, backward = (
        abs(first - source) + abs(last - target),
        abs(first - target) + abs(last - source),
    )
    is_far = np.minimum(forward, backward) > abs(first - last) + abs(source - target)
    if 2 * np.count_nonzero(is_far & (source != target)) > len(drawn):
        return None
    if (backward < forward).any():
        is_turned = np.zeros(len(starts), bool)
        is_turned[drawn] = backward < forward
        lines = lines.turned(is_turned)
    return lines if len(drawn) == len(starts) else lines.or_else(Lines.straight(starts, stops))
