"""Writes geometries and their columns as GeoJSON or as a GeoPackage."""

import json
import math
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._graph.space.crs import DEGREES, Surface, transformed
from relaxpq._graph.space.lines import Lines
from relaxpq._graph.space.locator import units_per_degree
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

TITLES = {".geojson": "GeoJSON", ".gpkg": "A GeoPackage", ".png": "A picture"}
_FEATURES_AT_ONCE = 1 << 16
# A GeoPackage has these columns of its own.
_RESERVED = ("fid", "geom", "geometry")


class FeatureWriter:
    """Made before the search, so that coordinates which will not do are told of at once."""

    def __init__(self, graph: Graph, suffix: str) -> None:
        self._crs = graph.crs
        self._is_json = suffix == ".geojson"
        self._per_degree = 1.0
        check_coordinates(graph, suffix)
        if not self._is_json:
            for module in "geopandas", "pyogrio":
                require(module, "Writing a GeoPackage")
        elif graph.crs is None:
            self._per_degree = _units_per_degree(graph)

    def write(
        self, file: BinaryIO, layer: str, shapes: Lines | Array, columns: Mapping[str, Array]
    ) -> None:
        """`shapes` are lines, or shapely's polygons."""
        if not self._is_json:
            self._write_geopackage(file, layer, shapes, columns)
            return
        count = len(next(iter(columns.values())))
        file.write(b'{"type": "FeatureCollection", "features": [')
        for start in range(0, count, _FEATURES_AT_ONCE):
            rows = np.arange(start, min(count, start + _FEATURES_AT_ONCE))
            own = shapes.take(rows)
            geometries = self._lines(own) if isinstance(own, Lines) else self._polygons(own)
            features = _features(geometries, {name: it[rows] for name, it in columns.items()})
            file.write((",\n" if start else "\n").encode() + ",\n".join(features).encode())
        file.write(b"\n]}\n")

    def _degrees(self, points: Array) -> Array:
        if self._crs is None:
            degrees = points / self._per_degree
        else:
            degrees = transformed(points, self._crs, DEGREES).copy()
            if np.isnan(degrees).any():
                raise ValueError("GeoJSON needs degrees, and a point has none in the graph's CRS")
        degrees[degrees[:, 0] > 180, 0] -= 360
        degrees[degrees[:, 0] < -180, 0] += 360
        return degrees

    def _lines(self, lines: Lines) -> Iterator[dict[str, Any] | None]:
        degrees = self._degrees(lines.points)
        points = degrees.tolist()
        spans_the_world = degrees.size and np.ptp(degrees[:, 0]) > 180
        for start, stop in pairwise(lines.offsets.tolist()):
            # Only with a CRS is it sure that a line goes the shorter way round.
            if spans_the_world and self._crs and len(sides := _sides(points[start:stop])) > 1:
                yield {"type": "MultiLineString", "coordinates": sides}
                continue
            yield (
                {"type": "LineString", "coordinates": points[start:stop]} if start < stop else None
            )

    def _polygons(self, shapes: Array) -> Iterator[dict[str, Any] | None]:
        shapely = require("shapely", "Writing areas")
        # GeoJSON's outer rings run anticlockwise, and GEOS's normal ones clockwise.
        for shape in shapely.reverse(shapely.normalize(shapely.transform(shapes, self._degrees))):
            yield None if shape.is_empty else shape.__geo_interface__

    def _write_geopackage(
        self, file: BinaryIO, layer: str, shapes: Lines | Array, columns: Mapping[str, Array]
    ) -> None:
        geopandas, shapely = (
            require(it, "Writing a GeoPackage") for it in ("geopandas", "shapely")
        )
        is_lines = isinstance(shapes, Lines)
        cells = shapes.as_shapes(shapely) if isinstance(shapes, Lines) else shapes
        table = geopandas.GeoDataFrame(_for_sqlite(columns), geometry=cells, crs=self._crs)
        with tempfile.TemporaryDirectory(prefix="relaxpq-") as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*'crs' was not provided")
            table.to_file(
                draft := Path(folder, "draft.gpkg"),
                layer=layer,
                engine="pyogrio",
                geometry_type="LineString" if is_lines else "MultiPolygon",
                promote_to_multi=not is_lines,
            )
            with draft.open("rb") as whole:
                shutil.copyfileobj(whole, file)


def _sides(line: list[list[float]]) -> list[list[list[float]]]:
    """The pieces of a line to either side of the antimeridian, where GeoJSON wants it cut."""
    pieces = [line[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            whole = 360 - abs(next_lon - lon)
            crossing = lat + (next_lat - lat) * (abs(edge - lon) / whole if whole else 0)
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append([next_lon, next_lat])
    return pieces


def check_coordinates(graph: Graph, suffix: str) -> None:
    if graph.coordinates is None:
        raise ValueError(
            f"{TITLES[suffix]} needs coordinates, and the graph has none: "
            "pass --vertices or --coordinates, or write CSV"
        )
    Surface.of(graph.crs)


def _units_per_degree(graph: Graph) -> float:
    assert graph.coordinates is not None
    try:
        return units_per_degree(graph.coordinates)
    except ValueError as error:
        cause = str(error).partition(":")[0]
        raise ValueError(f"{cause}, which GeoJSON needs: convert them, or write CSV") from None


def _features(geometries: Iterable[Any], columns: Mapping[str, Array]) -> Iterator[str]:
    records = zip(*(map(_in_json, column.tolist()) for column in columns.values()), strict=True)
    for geometry, record in zip(geometries, records, strict=True):
        properties = dict(zip(columns, record, strict=True))
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        yield json.dumps(feature, default=str)


def _in_json(value: Any) -> Any:
    """JSON has no NaN and no infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _for_sqlite(columns: Mapping[str, Array]) -> dict[str, Any]:
    """Its names ignore case, and a column has one type."""
    pandas = require("pandas", "Writing a GeoPackage")
    found: dict[str, Any] = {}
    for name, values in columns.items():
        while name.lower() in (*_RESERVED, *map(str.lower, found)):
            name = f"attribute_{name}"
        found[name] = values
        if values.dtype.kind == "O":
            cells = values.tolist()
            are_integers = set(map(type, cells)) - {type(None)} == {int}
            if are_integers and all(it is None or abs(it) < 2**63 for it in cells):
                found[name] = pandas.array(cells, "Int64")
            else:
                found[name] = np.array([it if it is None else str(it) for it in cells], object)
    return found
