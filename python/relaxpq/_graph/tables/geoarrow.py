"""The geometries of Arrow tables: GeoParquet's metadata, and GeoArrow's nested lists."""

import json
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.space.crs import crs_text
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

# For a column that does not say: by how deep its points are nested.
_BY_DEPTH = ("point", "linestring", "multilinestring", "multipolygon")
_NESTED = (*_BY_DEPTH, "multipoint", "polygon")


class Declared(NamedTuple):
    """What a table says of one of its columns."""

    encoding: str
    crs: str | None


def declared_columns(table: Any) -> dict[str, Declared]:
    """The primary one comes first."""
    if not hasattr(type(table), "column_names"):
        return {}
    found = {}
    for field in table.schema:
        tags = field.metadata or {}
        name = getattr(
            field.type, "extension_name", tags.get(b"ARROW:extension:name", b"").decode()
        )
        if name.startswith("geoarrow.") and name != "geoarrow.box":
            crs = _parsed(tags.get(b"ARROW:extension:metadata")).get("crs")
            found[field.name] = Declared(name.removeprefix("geoarrow."), crs_text(crs))
    geo = _parsed((table.schema.metadata or {}).get(b"geo"))
    columns = geo.get("columns")
    for name, facts in columns.items() if isinstance(columns, dict) else ():
        if name in table.column_names and isinstance(facts, dict):
            # To leave it out means degrees, and null means that it is unknown.
            crs = crs_text(facts.get("crs", "OGC:CRS84"))
            found[name] = Declared(str(facts.get("encoding")).lower(), crs)
    return dict(sorted(found.items(), key=lambda item: item[0] != geo.get("primary_column")))


def _parsed(text: bytes | None) -> dict[str, Any]:
    try:
        found = json.loads(text or b"{}")
    except (ValueError, RecursionError):
        raise ValueError("the table's metadata about its geometries is damaged") from None
    return found if isinstance(found, dict) else {}


def is_nested(cell: Any) -> bool:
    """Whether it is a point, or lists of them, as another library gives a GeoArrow cell."""
    is_listed = False
    while isinstance(cell, list | np.ndarray) and len(cell):
        if is_listed and isinstance(cell[0], float) and len(cell) in (2, 3):
            return True
        cell = cell[0]
        is_listed = True
    return isinstance(cell, dict) and {"x", "y"} <= set(cell)


def nested_shapes(name: str, column: Any, encoding: str | None) -> Array:
    """shapely's objects, with `None` for what is missing."""
    purpose = f"Reading the geometries of column {name!r}"
    arrow = require("pyarrow", purpose)
    shapely = require("shapely", purpose)
    if hasattr(type(column), "to_arrow"):
        column = column.to_arrow()
    elif not hasattr(type(column), "to_pylist"):
        column = arrow.array(list(column), from_pandas=True)
    column = column.combine_chunks() if isinstance(column, arrow.ChunkedArray) else column
    column = level = getattr(column, "storage", column)
    offsets = []
    while arrow.types.is_list(level.type) or arrow.types.is_large_list(level.type):
        lengths = level.value_lengths().fill_null(0).to_numpy()
        offsets.append(np.r_[0, lengths.cumsum()])
        level = level.flatten()
    if arrow.types.is_struct(level.type):
        axes = dict(zip((field.name for field in level.type), level.flatten(), strict=True))
        points = np.column_stack([np.asarray(axes[it], float) for it in "xyz" if it in axes])
    elif arrow.types.is_fixed_size_list(level.type):
        size = level.type.list_size
        first = level.offset
        points = np.asarray(level.values, float).reshape(-1, size)[first : first + len(level)]
        points = points[:, : 2 if level.type.value_field.name == "xym" else 3]
    else:
        # Other libraries make lists of the points too.
        sizes = np.diff(offsets.pop())
        points = np.asarray(level, float).reshape(len(sizes), -1)[:, :3]
    kind = encoding if encoding in _NESTED else _BY_DEPTH[min(len(offsets), len(_BY_DEPTH) - 1)]
    try:
        shapes: Array = shapely.from_ragged_array(
            shapely.GeometryType[str(kind).upper()], points, offsets[::-1] or None
        )
    except shapely.errors.ShapelyError as error:
        raise ValueError(f"column {name!r} has a damaged geometry: {error}") from None
    shapes[np.asarray(column.is_null())] = None
    return shapes
