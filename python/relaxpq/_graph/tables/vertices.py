"""A table that declares the vertices, their order and their places."""

import re
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import is_total, plain
from relaxpq._graph.ids import Ids
from relaxpq._graph.space.points import as_keys
from relaxpq._graph.tables import geometry
from relaxpq._graph.tables.frames import Frame
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

ID_NAMES = ("id", "nodeid", "osmid")
AXIS_NAMES = (
    ("x", "y"),
    ("lon", "lat"),
    ("xcoord", "ycoord"),
    ("longitude", "latitude"),
    ("lng", "lat"),
    ("long", "lat"),
    ("easting", "northing"),
)


class VertexTable(NamedTuple):
    ids: Ids
    coordinates: Array | None
    crs: str | None = None
    heights: Array | None = None

    def find(self, what: str, wanted: Array, known_as: Ids | None = None) -> Array:
        """The vertex of each of the ids `wanted`, or of those positions in `known_as`."""
        found = self.search(wanted) if known_as is None else self.search(known_as.array)[wanted]
        if found.min(initial=0) < 0:
            at = int(found.argmin())
            absent = wanted[at : at + 1] if known_as is None else known_as.take(wanted[at : at + 1])
            raise ValueError(f"{what} {at} is {absent.tolist()[0]!r}, which is no id of vertices")
        return found

    def search(self, wanted: Array) -> Array:
        """As `find`, with -1 for an id that it lacks."""
        found = self.ids.find(wanted)
        if self.ids.are_integers and wanted.dtype.kind in "OUT" and found.min(initial=0) < 0:
            # One table was read as text, and the other as numbers.
            as_text = Ids(self.ids.array.astype(str)).find(wanted)
            return np.where(found < 0, as_text, found)
        return found

    def coordinates_or(self, others: Array | None, known_as: Ids | None) -> Array | None:
        """Its own coordinates, or else `others`, which are those of the ids `known_as`."""
        if self.coordinates is not None or others is None or known_as is None:
            return self.coordinates
        found = self.search(known_as.array)
        moved = np.full((len(self.ids.values), 2), np.nan)
        moved[found[found >= 0]] = others[found >= 0]
        return moved

    def ids_at(self, points: Array) -> Ids:
        """The id of the vertex at each of `points`, where lines end: of several, the first."""
        if self.coordinates is None:
            raise ValueError("vertices needs coordinates, by which to join the lines to it")
        order = as_keys(self.coordinates).argsort(kind="stable")
        keys = as_keys(self.coordinates)[order]
        wanted = as_keys(points[:, :2])
        starts, stops = keys.searchsorted(wanted), keys.searchsorted(wanted, "right")
        if (starts == stops).any():
            absent = tuple(points[(starts == stops).argmax(), :2].tolist())
            raise ValueError(f"a line ends at {absent}, where vertices has no point")
        chosen = order[starts]
        for at in np.flatnonzero(stops - starts > 1) if self.heights is not None else ():
            assert self.heights is not None
            rivals = order[starts[at] : stops[at]]
            chosen[at] = rivals[np.nan_to_num(abs(self.heights[rivals] - points[at, 2])).argmin()]
        if len(arrays.distinct(chosen)) < len(chosen):
            shared = tuple(self.coordinates[np.bincount(chosen).argmax()].tolist())
            raise ValueError(
                f"lines end at {shared} at different heights, and vertices lacks a point at each: "
                "add those, or drop the lines' heights, as shapely.force_2d does"
            )
        return Ids(self.ids.take(chosen))


def vertex_table(table: Any) -> VertexTable:
    """From a data frame or a dict of columns, whose coordinates may be text."""
    frame = Frame(table, None, "vertices")
    try:
        return _read(frame)
    except (ValueError, TypeError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"vertices: {error}") from None


def _read(frame: Frame) -> VertexTable:
    names = [plain(name) for name in frame.names]
    axes = next(([*map(names.index, pair)] for pair in AXIS_NAMES if set(pair) <= set(names)), [])
    shapes = geometry.geometry_columns(frame)[:1]
    places = axes + shapes
    # A named index is the frame's first column.
    at = next((names.index(name) for name in ID_NAMES if name in names), 0)
    if not names or at in places:
        raise ValueError(
            f"no column has the ids: name one 'id'; the columns are {frame.names[:30]}"
        )
    frame.require_rows([at, *axes], filled=[at])
    table = VertexTable(Ids(np.array(frame.ids(at))), *_places(frame, axes, shapes))
    table = _without_totals(table)
    ids = Ids.checked(table.ids.values, len(table.ids.values))
    ids.labels = frame.labels
    return table._replace(ids=ids)


def _places(
    frame: Frame, axes: list[int], shapes: list[int]
) -> tuple[Array | None, str | None, Array | None]:
    """The coordinates, their CRS and the heights."""
    if shapes and (found := _points_beside(frame, shapes[0], axes)):
        points = geometry.points(found)
        if len(points) != len(frame.column(0)):
            raise ValueError(f"columns {frame.names[0]!r} and {found.name!r} differ in length")
        return np.ascontiguousarray(points[:, :2]), found.crs, points[:, 2]
    if not axes:
        return None, None, None
    columns = [frame.weights(axis, blanks=True) for axis in axes]
    return np.column_stack(columns).astype(np.float64, copy=False), None, None


def _points_beside(frame: Frame, at: int, axes: list[int]) -> geometry.Shapes | None:
    """The geometries, unless the columns `axes` serve better. `to_crs` leaves those stale."""
    try:
        found = geometry.shapes_of(frame, at)
    except (ValueError, ImportError):
        if axes:
            return None
        raise
    # With no CRS, only the columns can say where on the Earth the vertices are.
    are_degrees = bool(axes) and plain(frame.names[axes[1]]).startswith("lat")
    is_better = geometry.are_points(found) and (found.crs or not are_degrees)
    return found if is_better or not axes else None


def _without_totals(table: VertexTable) -> VertexTable:
    """A spreadsheet may end in rows of sums."""
    ids, coordinates, crs, heights = table
    kept = len(ids.values)
    while kept > 1 and is_total(ids.array[kept - 1]):
        kept -= 1
    if kept == len(ids.values):
        return table
    others = ids.array[:kept]
    name = ids.array[kept]
    if are_numbers := all(re.fullmatch(r"0|-?[1-9]\d{0,17}", str(it)) for it in others):
        others = others.astype(np.int64)
    are_unplaced = (
        coordinates is not None
        and np.isnan(coordinates[kept:]).all()
        and np.isfinite(coordinates).any()
    )
    if not are_numbers and not are_unplaced:
        warn(f"one of the last vertices is called {name!r}: if that row has sums, remove it")
        return table
    warn(f"the end of the vertices, from {name!r}, seems to have sums, and is left out")
    coordinates, heights = (None if it is None else it[:kept] for it in (coordinates, heights))
    return VertexTable(Ids(others), coordinates, crs, heights)
