"""From points, in whatever form and CRS, to places on a graph's open links."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.space import crs
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.locator import coordinate_axes, units_per_degree
from relaxpq._graph.space.places import ROUNDING, Home, Places
from relaxpq._graph.space.streets import Streets
from relaxpq._graph.tables import geometry
from relaxpq._graph.turns.states import TurnStates
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

# An island has fewer vertices than this, and than this share of the largest component's.
_ISLAND_VERTICES = 1000
_ISLAND_SHARE = 0.1
FAR = 5000
_SAMPLE = 100


class Points(NamedTuple):
    coordinates: Array
    """The last axis has the two. They are NaN where a point is missing."""
    crs: str | None
    """`None` is the graph's own."""


def given_points(points: Any, axes: dict[str, Any]) -> Points:
    given = {name: values for name, values in axes.items() if values is not None}
    if list(given) not in ([[]] if points is not None else [["x", "y"], ["lon", "lat"]]):
        raise TypeError("pass either points, or x and y, or lon and lat")
    if points is None:
        labels.warn_if_misaligned(**given)
        return Points(
            coordinate_axes(given, may_miss=True), crs.DEGREES if "lon" in given else None
        )
    shapes = points.geometry if hasattr(type(points), "active_geometry_name") else points
    listed = isinstance(shapes, list | tuple) or hasattr(shapes, "__array__")
    cells = np.array(shapes if listed or geometry.is_shape(shapes) else 0, object)
    first = next((cell for cell in cells.flat if not arrays.is_missing(cell)), None)
    if first is not None and not geometry.is_shape(first):
        expected = "a GeoDataFrame or shapely points (for numbers, pass x and y, or lon and lat)"
        raise arguments.wrong_type("points", expected, points)
    shapely = require("shapely", "Snapping geometries")
    flat = cells.ravel()
    is_shape = shapely.is_geometry(flat)
    if not all(map(arrays.is_missing, flat[~is_shape])):
        raise TypeError("points must all be shapely points, or missing")
    flat[~is_shape] = None
    try:
        shapes_given = geometry.Shapes("points", flat, None, shapely)
        found = geometry.points(geometry.with_single_points(shapes_given))
    except ValueError as error:
        cause = str(error).removeprefix("column 'points' ")
        raise ValueError(f"points {cause}: take its centroid, or representative_point") from None
    own = getattr(getattr(shapes, "array", shapes), "crs", None)
    return Points(found[:, :2].reshape(*cells.shape, 2), crs.crs_text(own))


def snappable_links(
    streets: Streets, weights: Array | None, states: TurnStates | None, with_islands: bool
) -> Array:
    """Whether each link is open, and unless `with_islands`, joined to the main network."""
    tails = streets.tails
    heads = streets.heads
    arcs = np.arange(len(streets.heads))
    is_open = np.ones(len(arcs), bool) if weights is None else weights < np.inf
    if not with_islands:
        vertices = np.arange(streets.num_vertices)
        if states is not None:
            tails = states.tails()
            heads = states.heads
            arcs = states.arcs
            vertices = states.vertices
            is_open = is_open[arcs] & (states.costs(weights) < np.inf)
        is_main = _are_on_no_island(tails[is_open], heads[is_open], vertices)
        is_open &= is_main[tails] & is_main[heads]
    is_snappable = np.zeros(streets.links.count, bool)
    is_snappable[streets.links.of_arcs(arcs[is_open])] = True
    return is_snappable


def _are_on_no_island(tails: Array, heads: Array, vertices: Array) -> Array:
    """For each state. The copies of a vertex count as one."""
    threads = arguments.threads()
    csr = _core.from_edges(tails, heads, None, len(vertices), True, threads)
    components = _core.strong_components(_core.Csr(*csr, threads))
    sizes = np.bincount(arrays.distinct(components.astype(np.int64) << 32 | vertices) >> 32)
    is_main: Array = (sizes >= _ISLAND_VERTICES) | (sizes >= _ISLAND_SHARE * sizes.max(initial=0))
    return is_main.take(components)


class Snapper:
    """One graph's, with its weights and turns."""

    def __init__(self, streets: Streets, snappable: Array) -> None:
        self._streets = streets
        self._snappable = snappable
        self._degrees: Surface | None = None

    def snap(self, points: Points, limit: float | None) -> Places:
        flat = np.ascontiguousarray(points.coordinates, np.float64).reshape(-1, 2)
        links, fractions, gaps, coordinates = self._find(flat, points.crs, limit)
        fractions[fractions < ROUNDING] = 0
        fractions[fractions > 1 - ROUNDING] = 1
        if limit is not None:
            crs.warn_if_mercator(self._streets.crs)
        else:
            self._warn_if_far(flat, points.crs, gaps)
        shape = points.coordinates.shape
        columns = (it.reshape(shape[:-1]) for it in (links, fractions, gaps))
        return Places._of(Home.of(self._streets), *columns, coordinates.reshape(shape))

    def _surface(self, points_crs: str | None) -> Surface:
        """With no CRS, points in degrees say that the graph is in those too."""
        streets = self._streets
        if streets.crs or not points_crs or not Surface.of(points_crs).is_curved:
            return Surface.of(streets.crs)
        if self._degrees is None:
            points = streets.required_lines("snap").points
            self._degrees = crs.WGS84._replace(degrees_per_unit=1 / units_per_degree(points))
        return self._degrees

    def _find(self, points: Array, points_crs: str | None, limit: float | None) -> list[Array]:
        surface = self._surface(points_crs)
        own_crs = self._streets.crs
        if points_crs and own_crs:
            points = crs.transformed(points, points_crs, own_crs)
        if surface.is_curved and own_crs:
            points = points * surface.degrees_per_unit
        if surface.is_curved and not crs.WGS84.fits(points):
            raise ValueError("the graph is in degrees, and the points cannot be: give them a CRS")
        tree = self._streets.tree(surface)
        reach = np.inf if limit is None else limit
        flat = np.ascontiguousarray(points).reshape(-1)
        *found, coordinates = tree.snap(flat, self._snappable, reach, arguments.threads())
        return [*found, coordinates / surface.degrees_per_unit]

    def _warn_if_far(self, points: Array, points_crs: str | None, gaps: Array) -> None:
        is_placed = np.isfinite(points).all(axis=1) if np.isnan(gaps).any() else True
        if not (far := np.flatnonzero(~(gaps <= FAR) & is_placed)).size:
            return
        if not self._streets.required_lines("snap").sizes[self._snappable].any():
            warn("the graph has no open link with coordinates, so every place is missing")
            return
        unit = "m" if self._streets.crs or self._surface(points_crs).is_curved else "units"
        gap = (
            "has no place in the graph's CRS"
            if np.isnan(gaps[far[0]])
            else f"is {gaps[far[0]]:,.0f} {unit} away"
        )
        advice = self.likely_mistake(points[far], points_crs)
        warn(
            f"{len(far):,} of the points are over {FAR:,} {unit} from the nearest link; point "
            f"{far[0]} {gap}. {advice or 'Pass limit to leave such points out'}"
        )

    def likely_mistake(self, far: Array, points_crs: str | None) -> str | None:
        points = far[:_SAMPLE]

        def would_fit(others: Array, others_crs: str | None) -> bool:
            try:
                return bool(np.mean(self._find(others, others_crs, FAR)[0] >= 0) > 0.5)
            except (ValueError, ImportError):
                return False

        if would_fit(points[:, ::-1], points_crs):
            return "They would fit with their two coordinates swapped"
        if points_crs is None and self._streets.crs and would_fit(points, crs.DEGREES):
            return "They would fit as degrees: call them lon and lat"
        return None
