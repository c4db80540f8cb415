"""Columns of points or lines: shapely's objects, GeoArrow, or well-known binary or text."""

import re
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import plain
from relaxpq._graph.space.crs import crs_text
from relaxpq._graph.tables import geoarrow
from relaxpq._graph.tables.frames import Frame
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

_NAMES = ("geometry", "geom", "thegeom", "wkt", "wkb", "wkbgeometry")
_SRID = re.compile(r"\s*SRID=(\d+);", re.IGNORECASE)
_WELL_KNOWN_TEXT = re.compile(
    rf"(?:{_SRID.pattern})?\s*(?P<kind>(?:multi)?(?:point|linestring|polygon)|linearring"
    r"|geometrycollection|multicurve|compoundcurve|circularstring)\s*[zm]*\s*(\(|empty\s*$)",
    re.IGNORECASE,
)
_GEOJSON = re.compile(r'\s*\{.*"type"\s*:\s*"(?P<kind>(?:Multi)?(?:Point|LineString|Polygon))"')
# psql puts a mark before it.
_HEX = re.compile(r"(?:\\x|0x)?((?:[0-9a-f]{2}){9,})", re.IGNORECASE)
_HEADER_BYTES = 9
# A shorter cell than a line of two points may be a hash that only starts like one.
_SHORTEST_LINE = _HEADER_BYTES + 32
# shapely's numbers for the types of geometry.
POINT = 0
LINE = 1
RING = 2
SEVERAL_POINTS = 4
SEVERAL_LINES = 5


class Shapes(NamedTuple):
    name: str
    cells: Array
    """shapely's objects, with `None` where a cell is blank."""
    crs: str | None
    shapely: Any


def is_shape(value: object) -> bool:
    return hasattr(type(value), "geom_type")


def kind_of(cell: Any) -> str | None:
    """Gives "point" or "other" for a geometry, in any of its forms but GeoArrow's."""
    if is_shape(cell):
        return "point" if cell.geom_type == "Point" else "other"
    if isinstance(cell, str):
        if text := _WELL_KNOWN_TEXT.match(cell) or _GEOJSON.match(cell):
            return "point" if text["kind"].lower() == "point" else "other"
        digits = _HEX.fullmatch(cell.strip())
        cell = digits and bytes.fromhex(digits[1])
    if (
        not isinstance(cell, bytes | bytearray | memoryview)
        or len(cell) < _HEADER_BYTES
        or cell[0] > 1
    ):
        return None
    # PostGIS has flags in the highest bits, and ISO in the thousands.
    dimensions, code = divmod(
        int.from_bytes(cell[1:5], "little" if cell[0] else "big") % 2**29, 1000
    )
    if dimensions > 3 or not 1 <= code <= 7:
        return None
    is_empty = not any(cell[-4:]) and len(cell) <= _HEADER_BYTES + 4
    return "point" if code == 1 else "other" if is_empty or len(cell) >= _SHORTEST_LINE else None


def is_extended(cell: Any) -> bool:
    """Whether it is a geometry, and more than a point."""
    return kind_of(cell) == "other"


def has_its_name(name: str) -> bool:
    return plain(name) in _NAMES


def geometry_columns(frame: Frame) -> list[int]:
    """Those that the table declares or names as such come first, and of those the active one."""
    named = named_geometry_columns(frame)
    # A point may serve as an id.
    others = (at for at in range(len(frame.names)) if at not in named)
    return named + [at for at in others if is_extended(frame.first(at))]


def named_geometry_columns(frame: Frame) -> list[int]:
    found = [at for at in range(len(frame.names)) if _is_named_geometry(frame, at)]
    return sorted(found, key=lambda at: frame.names[at] != frame.active_geometry)


def _is_named_geometry(frame: Frame, at: int) -> bool:
    name = frame.names[at]
    if name in frame.declared or str(getattr(frame.raw(at), "dtype", "")) == "geometry":
        return True
    if not has_its_name(name):
        return False
    first = frame.first(at)
    return isinstance(first, bytes) or kind_of(first) is not None or geoarrow.is_nested(first)


def shapes_of(frame: Frame, at: int) -> Shapes:
    name = frame.names[at]
    raw = frame.raw(at)
    shapely = require("shapely", f"Reading the geometries of column {name!r}")
    encoding, crs = frame.declared.get(name, (None, None))
    if encoding not in (None, "wkb", "wkt") or geoarrow.is_nested(frame.first(at)):
        return Shapes(name, geoarrow.nested_shapes(name, raw, encoding), crs, shapely)
    if str(getattr(raw, "dtype", "")) == "geometry":
        return Shapes(name, np.array(raw, object), crs_text(raw.array.crs), shapely)
    cells = frame.column(at).astype(object)
    try:
        shapes = _parsed(shapely, cells)
    except NotImplementedError:
        raise ValueError(f"column {name!r} has curves: save them as ordinary lines") from None
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if not arrays.is_missing(cell := cells[row]) and cell not in ("", b""):
            raise ValueError(f"column {name!r} has no geometry in row {row}, but {cell!r:.60}")
    return Shapes(name, shapes, crs or _system_of(shapely, shapes, frame.first(at)), shapely)


def _parsed(shapely: Any, cells: Array) -> Array:
    """What cannot be read is `None`."""
    shapes = np.where(shapely.is_geometry(cells), cells, np.array(None))
    binary, texts, objects = np.full((3, len(cells)), None)
    for row in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        cell = cells[row]
        if isinstance(cell, bytes | bytearray | memoryview):
            binary[row] = bytes(cell)
        elif isinstance(cell, str) and (digits := _HEX.fullmatch(cell.strip())):
            binary[row] = digits[1]
        elif isinstance(cell, str) and _GEOJSON.match(cell):
            objects[row] = cell
        elif isinstance(cell, str):
            texts[row] = _SRID.sub("", cell, 1)
    with np.errstate(invalid="ignore"):
        for parse, given in (
            (shapely.from_wkb, binary),
            (shapely.from_wkt, texts),
            (shapely.from_geojson, objects),
        ):
            rows = np.not_equal(given, np.array(None))
            shapes[rows] = parse(given[rows], on_invalid="ignore")
    return shapes


def _system_of(shapely: Any, shapes: Array, first: Any) -> str | None:
    """PostGIS writes it into each geometry."""
    if isinstance(first, str) and (tag := _SRID.match(first)):
        return f"EPSG:{tag[1]}" if int(tag[1]) else None
    code = shapely.get_srid(shapes).max(initial=0)
    return f"EPSG:{code}" if code > 0 else None


def are_points(shapes: Shapes) -> bool:
    """Whether some are, and the rest are missing."""
    return bool(shapes.shapely.get_type_id(shapes.cells).max(initial=-1) == POINT)


def with_single_points(shapes: Shapes) -> Shapes:
    """A MultiPoint of one becomes that point."""
    cells = shapes.cells.copy()
    shapely = shapes.shapely
    is_single = shapely.get_type_id(cells) == SEVERAL_POINTS
    is_single &= shapely.get_num_geometries(cells) <= 1
    cells[is_single] = shapely.get_geometry(cells[is_single], 0)
    return shapes._replace(cells=cells)


def points(shapes: Shapes) -> Array:
    """Their three coordinates, which are NaN where there is none."""
    name, cells, _, shapely = shapes
    if (is_other := shapely.get_type_id(cells) > POINT).any():
        row = int(is_other.argmax())
        raise ValueError(f"column {name!r} has a {cells[row].geom_type} in row {row}, not a point")
    coordinates = np.full((len(cells), 3), np.nan)
    found, rows = shapely.get_coordinates(cells, include_z=True, return_index=True)
    coordinates[rows] = found
    return coordinates


def are_lines(shapes: Shapes) -> bool:
    """Whether any is."""
    kinds = shapes.shapely.get_type_id(shapes.cells)
    return bool(np.isin(kinds, (LINE, RING, SEVERAL_LINES)).any())
