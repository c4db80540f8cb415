"""Finds the vertex that is nearest to a point, in the plane or on the sphere."""

from typing import Any

import numpy as np

from relaxpq._graph.space.crs import DEGREES, transformed
from relaxpq._graph.space.points import as_keys
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

EARTH_RADIUS = 6_371_008.8
"""The mean, in metres."""
_MOST_DEGREES = {"lon": 360, "lat": 90}
# Projected metres end at half the equator. Only whole numbers beyond that are surely millionths.
_MOST_METRES = 20_040_000
# Chords of the unit sphere that differ by no more than the rounding of sines, some 25 nm, tie.
_CHORD_ROUNDING = 4e-15
_POINTS_PER_THREAD = 2000
# Points that are this far from a graph are probably not meant for it as they are.
_FAR_IN_METRES = 5000
_FAR_IN_SIZES = 20
_SAMPLE = 100


class Locator:
    """Keeps a tree for the plane and one for the sphere, each from its first use."""

    def __init__(self) -> None:
        self._trees: dict[bool, _Tree] = {}

    def nearest(
        self, coordinates: Array | None, crs: str | None, axes: dict[str, Any]
    ) -> tuple[Any, Any]:
        """Vertices and distances, in the shape of the points. Two of `axes` are not `None`."""
        given = {name: values for name, values in axes.items() if values is not None}
        if list(given) not in (["x", "y"], ["lon", "lat"]):
            raise TypeError("pass either x and y, or lon and lat")
        labels.warn_if_misaligned(**given)
        on_sphere = "lon" in given
        points = coordinate_axes(given)
        if coordinates is None:
            raise ValueError(
                "the graph has no coordinates: make it with vertices= or with coordinates="
            )
        if on_sphere not in self._trees:
            places = transformed(coordinates, crs, DEGREES) if on_sphere and crs else coordinates
            self._trees[on_sphere] = _Tree(places, on_sphere)
        tree = self._trees[on_sphere]
        listed = points.reshape(-1, 2)
        vertices, distances = tree.nearest(listed)
        if on_sphere:
            _warn_if_swapped(tree, listed, distances)
        else:
            _warn_if_other_units(tree, listed, distances, crs)
        if points.ndim == 1:
            return int(vertices[0]), float(distances[0])
        return vertices.reshape(points.shape[:-1]), distances.reshape(points.shape[:-1])


class _Tree:
    def __init__(self, coordinates: Array, on_sphere: bool) -> None:
        spatial = require("scipy.spatial", "Graph.nearest_vertex")
        placed = np.flatnonzero(np.isfinite(coordinates).all(axis=1))
        if not placed.size:
            raise ValueError("no vertex of the graph has coordinates")
        # Of the vertices in one place, only the lowest can be found.
        firsts = np.unique(as_keys(coordinates[placed]), return_index=True)[1]
        self._vertices = np.sort(placed[firsts]).astype(np.int64)
        places = coordinates[self._vertices].astype(np.float64, copy=False)
        self._on_sphere = on_sphere
        self.corners = np.array([places.min(axis=0), places.max(axis=0)])
        places = _unit_vectors(in_degrees(places)) if on_sphere else places
        self._tree = spatial.KDTree(places, balanced_tree=False)

    def nearest(self, points: Array) -> tuple[Array, Array]:
        points = _unit_vectors(points) if self._on_sphere else points
        slack = _CHORD_ROUNDING if self._on_sphere else 0
        size = len(self._vertices)
        best = np.empty(len(points), np.int64)
        lengths = np.empty(len(points))
        pending = np.arange(len(points))
        wanted = 2
        # A point is settled once some neighbour is farther than its nearest.
        while pending.size:
            workers = min(arguments.threads().resolved(), 1 + len(pending) // _POINTS_PER_THREAD)
            distances, found = self._tree.query(points[pending], wanted, workers=workers)
            if np.isinf(distances[:, 0]).any():
                raise ValueError("x and y are too far from the graph's coordinates to measure")
            ties = distances <= distances[:, :1] + slack
            best[pending] = np.where(ties, found, size).min(axis=1)
            lengths[pending] = distances[:, 0]
            pending = pending[ties[:, -1]]
            wanted = min(4 * wanted, size + 1)
        if self._on_sphere:
            lengths = 2 * EARTH_RADIUS * np.arcsin(np.minimum(lengths / 2, 1))
        return self._vertices[best], lengths


def _could_be_degrees(points: Array) -> bool:
    return bool((np.abs(points) <= list(_MOST_DEGREES.values())).all())


def _warn_if_other_units(tree: _Tree, points: Array, distances: Array, crs: str | None) -> None:
    size = float(np.ptp(tree.corners, axis=0).max())
    if not len(points) or np.median(distances) <= size:
        return
    far = "the points are far away from the graph"
    if _could_be_degrees(points) and not _could_be_degrees(tree.corners):
        advice = "pass them as lon and lat" if crs else "bring them into the graph's units first"
        warn(f"{far}, whose coordinates are not degrees: if these are, {advice}")
    elif crs and np.median(distances) > _FAR_IN_SIZES * size:
        warn(f"{far}: x and y must be in its CRS, {crs[:60]}, and in that order")


def _warn_if_swapped(tree: _Tree, points: Array, distances: Array) -> None:
    if (
        not len(points)
        or distances.min() < _FAR_IN_METRES
        or not _could_be_degrees(points[:, ::-1])
    ):
        return
    some = points[:_SAMPLE, ::-1]
    if _FAR_IN_SIZES * tree.nearest(some)[1].max() < distances.min():
        warn("the points are far away from the graph, and would fit it with lon and lat swapped")


def in_degrees(coordinates: Array) -> Array:
    """Longitudes and latitudes, from degrees or from DIMACS's millionths. NaN stays NaN."""
    extent = np.fmax.reduce(np.abs(coordinates), axis=0, initial=0)
    most = np.array(list(_MOST_DEGREES.values()))
    if (extent <= most).all():
        return coordinates
    are_whole = not (coordinates % 1 > 0).any()
    if are_whole and extent.max() > _MOST_METRES and (extent <= 1e6 * most).all():
        return coordinates / 1e6
    raise ValueError(
        f"the graph's coordinates reach {extent[0]:.10g} and {extent[1]:.10g}, so they cannot be "
        "longitudes and latitudes in degrees: give points as x and y, in the graph's own units"
    )


def units_per_degree(coordinates: Array) -> float:
    """For coordinates with no CRS, which DIMACS has in millionths."""
    return 1 if in_degrees(coordinates) is coordinates else 1e6


def are_millionths(coordinates: Array | None) -> bool:
    try:
        return coordinates is not None and units_per_degree(coordinates) > 1
    except ValueError:
        return False


def _unit_vectors(degrees: Array) -> Array:
    lon, lat = np.radians(degrees).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def coordinate_axes(given: dict[str, Any], may_miss: bool = False) -> Array:
    """The last axis has the two coordinates."""
    first, second = (_axis(name, values, may_miss) for name, values in given.items())
    try:
        return np.stack(np.broadcast_arrays(first, second), axis=-1)
    except ValueError:
        names = " and ".join(given)
        raise ValueError(f"{names} have shapes {first.shape} and {second.shape}") from None


def _axis(name: str, values: Any, may_miss: bool) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "iufO":
            raise TypeError
        if may_miss and array.dtype.kind == "O":
            array = np.where(np.vectorize(arrays.is_missing, [bool])(array), np.nan, array)
        array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise TypeError(f"{name} must be a number or a regular array of numbers") from None
    if np.ma.isMaskedArray(values):
        array[np.ma.getmaskarray(values)] = np.nan
    most = _MOST_DEGREES.get(name, np.finfo(np.float64).max)
    if not (is_valid := (np.abs(array) <= most) | (may_miss and np.isnan(array))).all():
        at = [int(axis) for axis in np.unravel_index(is_valid.argmin(), array.shape)]
        value = array[tuple(at)]
        fault = "cannot be degrees: for other units, pass x and y"
        raise ValueError(
            f"{name}{at or ''} is {value}, which {fault if np.isfinite(value) else 'is no place'}"
        )
    return array
