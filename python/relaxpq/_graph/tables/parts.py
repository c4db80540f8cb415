"""A column of lines, taken apart into flat arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.space.lines import Lines, take_rows
from relaxpq._graph.tables import geometry
from relaxpq._graph.tables.frames import Frame
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array


class Parts(NamedTuple):
    """A row has one part, several if it is a MultiLineString, and none if it is empty."""

    name: str
    counts: Array
    """How many each row has."""
    lines: Lines
    heights: Array | None
    """Of each point, with NaN for none."""
    crs: str | None

    @property
    def rows(self) -> Array:
        """That of each part."""
        return np.arange(len(self.counts)).repeat(self.counts)


def parts_of(frame: Frame, at: int, *, skips_others: bool = False) -> Parts:
    """A cell that is missing or no line is an error, unless it `skips_others`."""
    encoding, crs = frame.declared.get(frame.names[at], (None, None))
    # With no declaration, the cells may name their own CRS.
    if encoding == "wkb":
        cells = frame.column(at).tolist()
        counts, sizes, points, heights = _core.read_wkb(cells, arguments.threads())
        if skips_others or counts.min(initial=0) >= 0:
            lines = Lines.of_sizes(sizes, points)
            found = Parts(frame.names[at], counts.clip(0), lines, _if_any(heights), crs)
            return _checked(found)
    return parts_of_shapes(geometry.shapes_of(frame, at), skips_others=skips_others)


def parts_of_shapes(shapes: geometry.Shapes, *, skips_others: bool = False) -> Parts:
    name, cells, crs, shapely = shapes
    kinds = shapely.get_type_id(cells)
    is_line = np.isin(kinds, (geometry.LINE, geometry.RING, geometry.SEVERAL_LINES))
    if not skips_others and not (is_fit := is_line | shapely.is_empty(cells)).all():
        row = int(is_fit.argmin())
        if cells[row] is None:
            raise ValueError(f"column {name!r} has no line in row {row}")
        raise ValueError(
            f"column {name!r} has a {cells[row].geom_type} in row {row}: "
            "pass source_column and target_column"
        )
    rows = np.flatnonzero(is_line)
    parts = cells[rows]
    if (kinds == geometry.SEVERAL_LINES).any():
        parts, owners = shapely.get_parts(parts, return_index=True)
        rows = rows[owners]
    sizes = shapely.get_num_coordinates(parts)
    points = shapely.get_coordinates(parts, include_z=bool(shapely.has_z(parts).any()))
    counts = np.bincount(rows[sizes > 0], minlength=len(cells))
    lines = Lines.of_sizes(sizes[sizes > 0], points[:, :2])
    return _checked(Parts(name, counts, lines, _if_any(points[:, 2:].ravel()), crs))


def _if_any(heights: Array) -> Array | None:
    return None if np.isnan(heights).all() else heights


def _checked(parts: Parts) -> Parts:
    """An inner point that is nowhere is left out."""
    offsets, points = parts.lines
    if np.isfinite(points).all():
        return parts
    is_placed = np.isfinite(points[:, 0]) & np.isfinite(points[:, 1])
    if not (has_ends := is_placed[offsets[:-1]] & is_placed[offsets[1:] - 1]).all():
        row = parts.rows[has_ends.argmin()]
        raise ValueError(f"column {parts.name!r} has an end that is nowhere in row {row}")
    lines = Lines(np.r_[0, is_placed.cumsum()][offsets], points[is_placed])
    heights = None if parts.heights is None else parts.heights[is_placed]
    return parts._replace(lines=lines, heights=heights)


def merged(parts: Parts) -> tuple[Parts, Array]:
    """Makes one part of those of a row that follow on from each other. Also gives their joints.

    A joint is the position, among the new points, of one that was the end of a part.
    """
    several = np.flatnonzero(parts.counts > 1)
    if not several.size:
        return parts, several
    offsets, points = parts.lines
    firsts = (parts.counts.cumsum() - parts.counts)[several]
    order = np.arange(len(offsets) - 1)
    goes_on = np.zeros(len(offsets) - 1, bool)
    counts = parts.counts.copy()
    for row, first in zip(several.tolist(), firsts.tolist(), strict=True):
        own = offsets[first : first + counts[row] + 1]
        if chain := _chain(points[own[:-1]].tolist(), points[own[1:] - 1].tolist()):
            order[first : first + len(chain)] = first + np.array(chain)
            goes_on[first + 1 : first + len(chain)] = True
            counts[row] = 1
    sizes = parts.lines.sizes[order] - goes_on
    taken = arrays.runs(offsets[order] + goes_on, sizes)
    stops = np.r_[0, sizes.cumsum()]
    lines = Lines(stops[np.r_[~goes_on, True]], take_rows(points, taken))
    heights = None if parts.heights is None else parts.heights[taken]
    joined = parts._replace(counts=counts, lines=lines, heights=heights)
    return joined, stops[:-1][goes_on] - 1


def _chain(starts: list[list[float]], ends: list[list[float]]) -> list[int] | None:
    """The order in which each part starts where the last has ended, if there is just one."""
    following = {tuple(point): part for part, point in enumerate(starts)}
    stops = set(map(tuple, ends))
    if len(following) < len(starts) or len(stops) < len(ends):
        return None
    start = next((point for point in following if point not in stops), tuple(starts[0]))
    chain = []
    while start in following:
        chain.append(following.pop(start))
        start = tuple(ends[chain[-1]])
    return None if following else chain
