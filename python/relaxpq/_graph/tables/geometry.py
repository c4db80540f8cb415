"""Columns of points or lines: shapely's objects, or well-known binary or text."""

import re
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import plain
from relaxpq._graph.tables.frames import Frame
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

_NAMES = ("geometry", "geom", "thegeom", "wkt", "wkbgeometry")
_WELL_KNOWN_TEXT = re.compile(r"\s*(multi)?(point|linestring)\s*[zm]*\s*\(", re.IGNORECASE)
# shapely's numbers for the types of geometry.
_POINT, _LINE, _RING, _SEVERAL_LINES = 0, 1, 2, 5


class JoinedLines(NamedTuple):
    sources: Array
    targets: Array
    coordinates: Array


def is_shape(value: object) -> bool:
    return hasattr(type(value), "geom_type")


def geometry_columns(frame: Frame) -> list[int]:
    """A GeoDataFrame's active one comes first."""
    found = [at for at in range(len(frame.names)) if _holds_geometry(frame, at)]
    return sorted(found, key=lambda at: frame.names[at] != frame.active_geometry)


def _holds_geometry(frame: Frame, at: int) -> bool:
    if str(getattr(frame.raw(at), "dtype", "")) == "geometry":
        return True
    if plain(frame.names[at]) not in _NAMES:
        return False
    first = next((cell for cell in frame.column(at) if not arrays.is_missing(cell)), None)
    is_text = isinstance(first, str) and _WELL_KNOWN_TEXT.match(first) is not None
    return is_text or is_shape(first) or isinstance(first, bytes)


def _shapes(name: str, cells: Array) -> tuple[Any, Array]:
    """shapely, and the cells as its objects. One that cannot be read is `None`."""
    shapely = require("shapely", f"Reading the geometries of column {name!r}")
    shapes = cells.astype(object)
    shapes[~shapely.is_geometry(shapes)] = None
    if not shapely.is_geometry(shapes).any():
        for kind, parse in ((bytes, shapely.from_wkb), (str, shapely.from_wkt)):
            rows = np.flatnonzero([isinstance(cell, kind) for cell in cells])
            shapes[rows] = parse(cells[rows].astype(object), on_invalid="ignore")
    return shapely, shapes


def points(name: str, cells: Array) -> Array:
    """Their coordinates, which are NaN where there is none."""
    shapely, shapes = _shapes(name, cells)
    if (is_other := shapely.get_type_id(shapes) > _POINT).any():
        row = int(is_other.argmax())
        raise ValueError(f"column {name!r} has a {shapes[row].geom_type} in row {row}, not a point")
    coordinates = np.full((len(shapes), 2), np.nan)
    found, rows = shapely.get_coordinates(shapes, return_index=True)
    coordinates[rows] = found
    return coordinates


def are_lines(name: str, cells: Array) -> bool:
    """Whether any is."""
    shapely, shapes = _shapes(name, cells)
    return bool(np.isin(shapely.get_type_id(shapes), (_LINE, _RING, _SEVERAL_LINES)).any())


def join_lines(name: str, cells: Array) -> JoinedLines:
    """Equal ends are one vertex. Vertices come in order of first appearance."""
    shapely, lines = _shapes(name, cells)
    in_parts = shapely.get_type_id(lines) == _SEVERAL_LINES
    lines[in_parts] = shapely.line_merge(lines[in_parts], directed=True)
    is_line = np.isin(shapely.get_type_id(lines), (_LINE, _RING)) & ~shapely.is_empty(lines)
    if not is_line.all():
        row = int(is_line.argmin())
        if lines[row] is None or lines[row].is_empty:
            raise ValueError(f"column {name!r} has no line in row {row}")
        advice = "pass source_column and target_column"
        if in_parts[row]:
            advice = "its parts do not join up, so give each a row, as table.explode() does"
        raise ValueError(f"column {name!r} has a {lines[row].geom_type} in row {row}: {advice}")
    counts = shapely.get_num_coordinates(lines)
    stops = counts.cumsum()
    ends = shapely.get_coordinates(lines)[np.column_stack([stops - counts, stops - 1]).ravel()]
    if not (is_finite := np.isfinite(ends).all(axis=1)).all():
        raise ValueError(
            f"column {name!r} has an end that is nowhere in row {is_finite.argmin() // 2}"
        )
    _, firsts, places = np.unique(as_keys(ends), return_index=True, return_inverse=True)
    order = firsts.argsort()
    vertices = order.argsort()[places]
    return JoinedLines(vertices[::2], vertices[1::2], ends[firsts[order]])


def as_keys(coordinates: Array) -> Array:
    """One number for each point, which numpy can sort and compare."""
    return np.ascontiguousarray(coordinates, np.float64).view(np.complex128).reshape(-1)
