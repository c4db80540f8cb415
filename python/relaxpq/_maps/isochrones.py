"""The areas that are reached within some limits."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.crs import Surface, warn_if_mercator
from relaxpq._graph.space.places import Places
from relaxpq._network.added import Added, as_vertices
from relaxpq._network.call import Call
from relaxpq._support import arguments, arrays, executors
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.extras import require
from relaxpq._support.memory import shapes_may_not_fit
from relaxpq._support.progress import Progress
from relaxpq._support.warn import warn

_METRES_ROUND_THE_EARTH = 4e7
_FINEST_SHARE = 1e-12
_SOURCES_AT_ONCE = 256


class Outline(NamedTuple):
    margin: float = 50
    holes: bool = False
    together: bool = False


class _Reached(NamedTuple):
    counts: Array
    """How many of the next two each search has."""
    vertices: Array
    distances: Array


class _Arcs(NamedTuple):
    """As the core takes them."""

    indptr: Array
    links: Array
    spans: Array
    """For each, the fractions of its link from which and to which it runs."""
    costs: Array
    """For each, that of the turn onto it, and then its weight."""


def isochrones(
    graph: Any,
    sources: Vertices | Places,
    limits: ArrayLike,
    *,
    margin: float = 50,
    holes: bool = False,
    together: bool = False,
    threads: int | None = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Any:
    """Outline what each source reaches within each limit.

    An area covers what lies within `margin` of a street that is reached, parts of links included.
    What those streets enclose is filled, such as a river between two bridges, unless `holes` is
    set. Pass ``graph.reversed()`` for the areas that reach the sources.

    Parameters
    ----------
    graph : Graph or DistanceIndex
        It needs coordinates, and weights of zero or more.
    sources : int, array_like of int or Places
        Where the trips start.
    limits : float or array_like
        In the weights' unit, which is seconds for OpenStreetMap.
    margin : float, default 50
        In metres, or with no CRS in the coordinates' unit. It is kept to within a fifth.
    holes : bool, default False
        Whether what an area encloses, such as a large block, is left out of it.
    together : bool, default False
        Whether to give one area for each limit: what any of the sources reaches.
    {threads}
    {progress}
    {no_through}

    Returns
    -------
    geopandas.GeoDataFrame
        A row for each source and limit, with `source` (a position), `limit` and a valid polygon in
        the graph's CRS. A larger limit's contains a smaller's. It is empty if no street is reached.
        With `together` there is no `source`.

    Raises
    ------
    ValueError
        If the graph has no coordinates or a negative weight, or `margin` is too fine for the area.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph([0, 1, 1], [1], [60], coordinates=[[0, 0], [1000, 0]])
    >>> rq.isochrones(graph, 0, [30, 60]).bounds.maxx.round().tolist()
    [550.0, 1050.0]
    """
    flags = arguments.flag("holes", holes), arguments.flag("together", together)
    call = Call(graph, threads=threads, progress=progress, no_through=no_through)
    return areas_of(call, sources, limits, Outline(arguments.real("margin", margin), *flags))


def areas_of(call: Call, sources: object, limits: Any, outline: Outline) -> Any:
    geopandas, shapely = (require(name, "isochrones") for name in ("geopandas", "shapely"))
    graph = call.network.given
    wanted = _checked_limits(limits)
    call.network.refuse_negative("isochrones")
    surface = Surface.of(graph.crs)
    lines = graph._streets.required_lines("isochrones").in_degrees(surface)
    _check_margin(outline.margin, graph)
    added = as_vertices(call.network, call.ends("source", sources), call.threads)
    ascending, ranks = np.unique(wanted.astype(np.float64), return_inverse=True)
    asked = ascending.tolist(), outline.margin, outline.holes

    pieces = [np.empty(0, object)]
    for reached in _searches(call, added, float(ascending[-1]), outline.together):
        arcs, vertices = _arcs_from(added, reached.vertices)
        searches = reached.counts.tolist(), vertices, reached.distances
        flat = _core.outline_areas((lines.flat, surface.shape), arcs, searches, asked, call.threads)
        pieces.append(_polygons(shapely, flat, surface))
    shapes = np.concatenate(pieces).reshape(-1, len(ascending))[:, ranks]
    columns = {"source": np.arange(len(shapes)).repeat(len(wanted))}
    columns = ({} if outline.together else columns) | {"limit": np.tile(wanted, len(shapes))}
    return geopandas.GeoDataFrame(columns, geometry=shapes.ravel(), crs=graph.crs)


def _checked_limits(given: Any) -> Array:
    limits = [arguments.limit(item) for item in (given if np.ndim(given) else [given])]
    if not limits or any(limit is None or limit < 0 for limit in limits):
        raise ValueError(f"limits must be one or more numbers of zero or more, not {given!r:.80}")
    return np.array(limits)


def _check_margin(margin: float, graph: Graph) -> None:
    if not 0 < margin < math.inf:
        raise ValueError(f"margin must be above zero and finite, not {margin}")
    warn_if_mercator(graph.crs)
    points = graph._streets.required_lines("isochrones").points
    is_planar = graph.crs is None and points.size > 0
    furthest = np.fmax.reduce(np.abs(points), axis=None) if is_planar else _METRES_ROUND_THE_EARTH
    if margin < furthest * _FINEST_SHARE:
        raise ValueError(f"margin={margin:g} is lost in the rounding of the graph's coordinates")
    if is_planar and margin > (extent := max(map(np.ptp, points.T))):
        warn(
            f"the graph has no CRS, so margin={margin:g} is in its coordinates' unit, of which it "
            f"spans only {extent:.3g}: pass a smaller one, or give the graph a CRS"
        )


def _searches(call: Call, added: Added, limit: float, together: bool) -> Iterator[_Reached]:
    csr = added.network.searched._csr
    sources = added.vertices
    threads = call.threads
    bound = None if limit == math.inf else limit
    if together:
        distances = np.empty(0)
        if len(sources):
            distances = _core.solve(csr, sources, _core.Method.auto(), bound, False, threads)[0]
        vertices = np.flatnonzero(distances < np.inf)
        yield _Reached(np.array([len(vertices)]), vertices, distances[vertices])
        return
    with Progress(len(sources), "sources", call.progress) as bar:
        for span in executors.spans(len(sources), _SOURCES_AT_ONCE):
            yield _Reached(*_core.within(csr, sources[span], bound, "float64", threads))
            bar.advance(span.stop - span.start)


def _arcs_from(added: Added, vertices: Array) -> tuple[_Arcs, Array]:
    """The arcs that leave some of the searched vertices, and the row of each vertex among those."""
    graph = added.network.searched
    if len(vertices) < graph.num_vertices:
        tails = vertices
        rows = np.arange(len(vertices))
    else:
        # The searches overlap, so it is less work to list each vertex once.
        tails = np.arange(graph.num_vertices)
        rows = vertices
    degrees = graph.indptr[1:][tails] - graph.indptr[tails]
    indptr = np.r_[0, degrees.cumsum()].astype(np.int64)
    arcs = _Arcs(indptr, *_described(added, arrays.runs(graph.indptr[tails], degrees)))
    return arcs, rows.astype(np.int32, copy=False)


def _described(added: Added, searched: Array) -> tuple[Array, Array, Array]:
    """The links, spans and costs of some of the searched arcs."""
    network = added.network
    given = added.network.given
    users = network.original_arcs(searched)
    is_real = users >= 0
    users = np.maximum(users, 0)
    is_backward = given._links.are_backward(users)
    spans = np.column_stack([is_backward, ~is_backward]).astype(np.float64)
    weights = np.ones(len(users)) if given._weights is None else given._weights[users]
    costs = np.column_stack([network.turn_costs(searched), weights])
    # The last of all the searched arcs leave the places, and are only parts of links.
    of_places = searched - (network.searched.num_edges - len(added.parts.arcs))
    is_part = of_places >= 0
    parts = added.parts.take(of_places[is_part])
    spans[is_part] = np.column_stack([parts.starts, parts.stops])
    costs[is_part, 1] = parts.times(given._weights)
    links = np.where(is_real, given._links.of_arcs(users), -1).astype(np.int64)
    return links, spans.ravel(), costs.ravel()


@shapes_may_not_fit()
def _polygons(shapely: Any, flat: list[Array], surface: Surface) -> Array:
    *sizes, points = flat
    polygon_counts = sizes[0]
    shapes = np.full(len(polygon_counts), shapely.Polygon(), object)
    if not points.size:
        return shapes
    polygon_starts, ring_starts = (np.r_[0, it.cumsum()] for it in sizes[1:])
    polygons = shapely.from_ragged_array(
        shapely.GeometryType.POLYGON, points.reshape(-1, 2), (ring_starts, polygon_starts)
    )
    owners = np.arange(len(shapes)).repeat(polygon_counts)
    is_alone = polygon_counts[owners] == 1
    shapes[owners[is_alone]] = polygons[is_alone]
    if not is_alone.all():
        shapely.multipolygons(polygons[~is_alone], indices=owners[~is_alone], out=shapes)
    if surface.is_curved and np.abs(points[::2]).max() > 180:
        shapes[:] = [_cut_at_the_antimeridian(shapely, shape) for shape in shapes]
    if surface.degrees_per_unit != 1:
        shapes = shapely.transform(shapes, lambda degrees: degrees / surface.degrees_per_unit)
    return shapes


def _cut_at_the_antimeridian(shapely: Any, shape: Any) -> Any:
    west, _, east, _ = shape.bounds
    if not (west < -180 < east or west < 180 < east):
        return shape
    sides = []
    for shift in -360, 0, 360:
        side = shape.intersection(shapely.box(shift - 180, -180, shift + 180, 180))
        moved = shapely.transform(side, lambda points, shift=shift: points - [shift, 0])
        sides += [part for part in shapely.get_parts(moved) if part.area > 0]
    return shapely.union_all(sides)
