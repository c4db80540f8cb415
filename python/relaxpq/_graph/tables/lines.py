"""Joins lines where their ends meet."""

from typing import NamedTuple

import numpy as np

from relaxpq._graph.space.points import as_keys
from relaxpq._graph.tables.geometry import LINE, RING, SEVERAL_LINES, Shapes
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

# Heights that differ by less are one level. Some files number their levels, so it is below 1.
_LEVEL = 0.5


class JoinedLines(NamedTuple):
    sources: Array
    targets: Array
    """Vertices, in order of first appearance."""
    points: Array
    """The three coordinates of each vertex."""
    is_empty: Array
    """Whether each row has no line. Its ends mean nothing then."""


def join_lines(shapes: Shapes) -> JoinedLines:
    """Ends at one place and on one level are one vertex."""
    name, _, _, shapely = shapes
    lines = _whole_lines(shapes)
    counts = shapely.get_num_coordinates(lines)
    rows = np.flatnonzero(counts)
    if counts.size and not rows.size:
        raise ValueError(f"column {name!r} has no line in row 0, nor in any other")
    stops = counts.cumsum()[rows]
    points = shapely.get_coordinates(lines, include_z=True)
    ends = points[np.column_stack([stops - counts[rows], stops - 1]).ravel()]
    if not (is_finite := np.isfinite(ends[:, :2]).all(axis=1)).all():
        row = rows[is_finite.argmin() // 2]
        raise ValueError(f"column {name!r} has an end that is nowhere in row {row}")
    places = np.unique(as_keys(ends[:, :2]), return_inverse=True)[1]
    if (ends[:, 2] == ends[:, 2]).any():
        places = _levels(name, places, ends, rows)
    firsts = arrays.first_of_each(places)
    order = firsts.argsort()
    vertices = np.zeros((len(counts), 2), np.intp)
    vertices[rows] = order.argsort()[places].reshape(-1, 2)
    joined = JoinedLines(vertices[:, 0], vertices[:, 1], ends[firsts[order]], counts == 0)
    _warn_if_parts_meet_others(shapes, joined)
    return joined


def _whole_lines(shapes: Shapes) -> Array:
    name, cells, _, shapely = shapes
    lines = cells.copy()
    in_parts = shapely.get_type_id(lines) == SEVERAL_LINES
    lines[in_parts] = shapely.line_merge(lines[in_parts], directed=True)
    if (is_missing := shapely.is_missing(lines)).any():
        raise ValueError(f"column {name!r} has no line in row {is_missing.argmax()}")
    is_blank = shapely.is_empty(lines)
    if not (is_fit := np.isin(shapely.get_type_id(lines), (LINE, RING)) | is_blank).all():
        row = int(is_fit.argmin())
        advice = "pass source_column and target_column"
        if in_parts[row]:
            advice = "its parts do not join up, so give each a row, as table.explode() does"
        raise ValueError(f"column {name!r} has a {lines[row].geom_type} in row {row}: {advice}")
    return lines


def _levels(name: str, places: Array, ends: Array, rows: Array) -> Array:
    """Numbers the levels of each place. An end with no height is on that nearest to the ground."""
    heights = ends[:, 2].copy()
    nearest_first = np.lexsort((np.abs(heights), places))
    ground = heights[nearest_first[arrays.first_of_each(places[nearest_first])]]
    heights = np.nan_to_num(np.where(np.isnan(heights), ground[places], heights))
    order = np.lexsort((heights, places))
    is_new_place = np.diff(places[order], prepend=-1) > 0
    is_new = is_new_place | (np.diff(heights[order], prepend=0) >= _LEVEL)
    levels = np.empty_like(places)
    levels[order] = is_new.cumsum() - 1
    is_alone = (np.bincount(levels)[levels] == 1) & (np.bincount(places)[places] > 1)
    if is_alone.any():
        warn(
            f"column {name!r} has {is_alone.sum()} ends that meet others only at another height, "
            f"as in row {rows[is_alone.argmax() // 2]}, and are not joined to them. To join them, "
            "drop the heights, as shapely.force_2d does"
        )
    return levels


def _warn_if_parts_meet_others(shapes: Shapes, joined: JoinedLines) -> None:
    name, cells, _, shapely = shapes
    in_parts = np.flatnonzero(shapely.get_num_geometries(cells) > 1)
    if not in_parts.size:
        return
    parts, owners = shapely.get_parts(cells[in_parts], return_index=True)
    starts, which = shapely.get_coordinates(shapely.get_point(parts, 0), return_index=True)
    rows, joints, vertices = in_parts[owners[which]], as_keys(starts), as_keys(joined.points[:, :2])
    is_cut_off = np.isin(joints, vertices) & (joints != vertices[joined.sources[rows]])
    if is_cut_off.any():
        warn(
            f"column {name!r} has a line in row {rows[is_cut_off.argmax()]} whose parts meet where "
            "another ends, and that one is not joined to it: split it, as table.explode() does, "
            "and share its weight out among the parts"
        )
