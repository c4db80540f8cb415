"""A table that declares the vertices, their order and their places."""

from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import plain
from relaxpq._graph.ids import Ids
from relaxpq._graph.tables import geometry
from relaxpq._graph.tables.frames import Frame
from relaxpq._support.aliases import Array

ID_NAMES = ("id", "nodeid", "osmid")
AXIS_NAMES = (("x", "y"), ("lon", "lat"), ("xcoord", "ycoord"), ("longitude", "latitude"))


class VertexTable(NamedTuple):
    ids: Ids
    coordinates: Array | None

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
        found, moved = self.search(known_as.array), np.full((len(self.ids.values), 2), np.nan)
        moved[found[found >= 0]] = others[found >= 0]
        return moved

    def ids_at(self, places: Array) -> Ids:
        """The id of the first vertex at each of `places`, where lines end."""
        if self.coordinates is None:
            raise ValueError("vertices needs coordinates, by which to join the lines to it")
        keys, firsts = np.unique(geometry.as_keys(self.coordinates), return_index=True)
        if not (is_known := np.isin(wanted := geometry.as_keys(places), keys)).all():
            absent = tuple(places[is_known.argmin()].tolist())
            raise ValueError(f"a line ends at {absent}, where vertices has no point")
        return Ids(self.ids.take(firsts[keys.searchsorted(wanted)]))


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
    places = axes or geometry.geometry_columns(frame)[:1]
    # A named index is the frame's first column.
    at = next((names.index(name) for name in ID_NAMES if name in names), 0)
    if not names or at in places:
        raise ValueError(
            f"no column has the ids: name one 'id'; the columns are {frame.names[:30]}"
        )
    frame.require_rows([at, *places], filled=[at])
    ids = Ids.checked(np.array(frame.ids(at)), len(frame.column(at)))
    if axes:
        columns = [frame.weights(axis, blanks=True) for axis in axes]
        return VertexTable(ids, np.column_stack(columns).astype(np.float64, copy=False))
    if places:
        return VertexTable(ids, geometry.points(frame.names[places[0]], frame.column(places[0])))
    return VertexTable(ids, None)
