"""The lines along which routes run."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.as_graph import as_graph
from relaxpq._graph.graph import Graph
from relaxpq._graph.links import LinkArcs
from relaxpq._graph.space.crs import Surface
from relaxpq._graph.space.lines import Courses, Lines, take_rows
from relaxpq._paths.route import NO_PART, Route
from relaxpq._routing.routes import Routes
from relaxpq._support import arguments, arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached
from relaxpq._support.extras import require

# Their points then stay in the cache until shapely has copied them.
_ROUTES_AT_ONCE = 256


class Trails(NamedTuple):
    """Routes in flat arrays, before it is known which way each link is travelled."""

    sizes: Array
    """How many whole links each has. The next two have an entry for each of those."""
    links: Array
    heads: Array
    starts: Array
    """The first vertex that each passes, or -1."""
    parts: Array
    """Of shape (n, 2, 3): the link before the whole ones and that after, with their fractions."""


def lines(graph: Any, routes: Route | Routes | Iterable[Route | None]) -> Any:
    """Draw routes along the lines of their links.

    Parameters
    ----------
    graph : Graph or DistanceIndex
        That in which the routes were found. A link with no line of its own is straight.
    routes : Route, Routes or list of Route
        A list may have `None` for no path.

    Returns
    -------
    geopandas.GeoSeries
        A LineString for each route, in the direction of travel and from place to place, in the
        graph's CRS. It is empty where there is no path.

    Raises
    ------
    ValueError
        If the graph has no coordinates, or a route is not of this graph.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph([0, 1, 2, 2], [1, 2], coordinates=[[0, 0], [0, 4], [4, 4]])
    >>> rq.lines(graph, rq.route(graph, rq.Places(graph, 0, 0.25), 2))[0].wkt
    'LINESTRING (0 1, 0 4, 4 4)'
    """
    ready = as_graph(graph, arguments.threads())
    geopandas, shapely = (require(name, "lines") for name in ("geopandas", "shapely"))
    ready._streets.required_lines("lines")
    given = routes if isinstance(routes, Routes) else _listed(routes)
    shapes = np.empty(len(given), object)
    for span in executors.spans(len(given), _ROUTES_AT_ONCE):
        if isinstance(given, Routes):
            courses, starts = _courses_of_batch(ready, given, span)
        else:
            trails = trails_of(given[span])
            courses, starts = (
                _courses(trails.sizes, _codes(ready, trails), trails.parts),
                trails.starts,
            )
        shapes[span] = _drawn(ready, courses, starts).as_shapes(shapely)
    return geopandas.GeoSeries(shapes, crs=ready.crs)


def _listed(given: object) -> list[Route | None]:
    is_several = isinstance(given, Iterable) and not isinstance(given, Route | str)
    listed: list[Any] = list(given) if is_several else [given]  # type: ignore[call-overload]
    for item in listed:
        if not isinstance(item, Route | None):
            raise TypeError(
                f"routes must be a Route, Routes or a list of Route: it has a {type(item).__name__}"
            )
    return listed


def trails_of(routes: list[Route | None]) -> Trails:
    links = [np.empty(0, np.int64)]
    heads = [np.empty(0, np.int32)]
    starts = np.full(len(routes), -1)
    parts = np.full((len(routes), 2, 3), NO_PART)
    sizes = np.zeros(len(routes), np.int64)
    for at, route in enumerate(routes):
        if route is None:
            continue
        parts[at] = route._parts
        _, start, stop = route._parts[0]
        if len(route.vertices):
            starts[at] = route.vertices[0]
            sizes[at] = len(route.vertices) - 1
        starts_with_a_part = start != stop
        links.append(route.links[int(starts_with_a_part) :][: sizes[at]])
        heads.append(route.vertices[1:])
    return Trails(sizes, np.concatenate(links), np.concatenate(heads), starts, parts)


def _courses_of_batch(graph: Graph, routes: Routes, span: slice) -> tuple[Courses, Array]:
    """Also gives the first vertex of each."""
    steps = routes._steps
    is_found = is_reached(routes.distances.flat[span])
    sizes = steps.ends[span] - steps.starts[span]
    taken = arrays.runs(steps.starts[span], sizes)
    parts = np.full((len(sizes), 2, 3), NO_PART)
    for side, own in enumerate(routes._parts or ()):
        parts[:, side] = np.column_stack([own.links[span], own.starts[span], own.stops[span]])
    starts = np.where(is_found, routes._sources[span].astype(np.int64), -1)
    arcs = steps.arcs.take(taken)
    if steps.arc_links is graph._links and steps.arc_heads is graph.indices:
        # They were found in this very graph, whose arcs tell their links and directions.
        codes = arcs if graph._links.codes is None else graph._links.codes.take(arcs)
    else:
        links, heads = steps.arc_links.of_arcs(arcs), steps.arc_heads.take(arcs)
        codes = _codes(graph, Trails(sizes, links, heads, starts, parts))
    return _courses(sizes, codes, parts), starts


def run_backward(graph: Graph, trails: Trails) -> Array:
    """Whether each whole link is travelled from its target to its source."""
    links = trails.links
    heads = trails.heads
    ends = graph._streets.link_arcs
    most_link = max(links.max(initial=-1), trails.parts[:, :, 0].max(initial=-1))
    if most_link >= graph.num_links or trails.starts.max(initial=-1) >= graph.num_vertices:
        raise ValueError(_OF_ANOTHER_GRAPH)
    sources, targets = ends.sources.take(links), ends.targets.take(links)
    tails = np.roll(heads, 1)
    has_links = trails.sizes > 0
    tails[(trails.sizes.cumsum() - trails.sizes)[has_links]] = trails.starts[has_links]
    is_backward: Array = (sources == heads) & (targets == tails)
    if not (is_backward | ((sources == tails) & (targets == heads))).all():
        raise ValueError(_OF_ANOTHER_GRAPH)
    _check_parts(ends, trails)
    # A loop is taken the cheaper way round.
    loops = np.flatnonzero(sources == targets)
    forward, backward = (it[links[loops]] for it in (ends.forward, ends.backward))
    is_dearer = graph._weights is not None and graph._weights[forward] > graph._weights[backward]
    is_backward[loops] = (forward < 0) | ((backward >= 0) & is_dearer)
    return is_backward


def _check_parts(ends: LinkArcs, trails: Trails) -> None:
    """The first must stop at the route's first vertex, and the last start at its last."""
    lasts = trails.starts.copy()
    has_links = trails.sizes > 0
    lasts[has_links] = trails.heads[trails.sizes.cumsum()[has_links] - 1]
    for side, vertices in enumerate((trails.starts, lasts)):
        links, starts, stops = trails.parts[:, side].T
        used = (vertices >= 0) & (starts != stops)
        own = links[used].astype(np.int64)
        meets_at_target = (starts if side else stops)[used] == 1
        met = np.where(meets_at_target, ends.targets[own], ends.sources[own])
        if not np.array_equal(met, vertices[used]):
            raise ValueError(_OF_ANOTHER_GRAPH)


_OF_ANOTHER_GRAPH = "the routes do not follow this graph's links: pass the one that they are of"


def _codes(graph: Graph, trails: Trails) -> Array:
    """The core takes a link's complement for its line, drawn backward."""
    return np.where(run_backward(graph, trails), ~trails.links, trails.links)


def _courses(sizes: Array, codes: Array, parts: Array) -> Courses:
    return Courses(
        np.r_[0, sizes.cumsum()], codes, parts[:, :, 0].astype(np.int64), parts[:, :, 1:]
    )


def _drawn(graph: Graph, courses: Courses, starts: Array) -> Lines:
    own = graph._streets.required_lines("lines")
    cut = courses.parts[courses.parts >= 0]
    if (is_lacking := own.offsets.take(cut) == own.offsets[1:].take(cut)).any():
        raise ValueError(f"link {cut[is_lacking.argmax()]} has a vertex with no coordinates")
    drawn = own.courses(courses, Surface.of(graph.crs))
    stays = (drawn.sizes == 0) & (starts >= 0)
    if not stays.any() or graph.coordinates is None:
        return drawn
    # A route from a vertex to itself is a line of no length.
    points = np.where(stays[:, None], take_rows(graph.coordinates, starts), np.nan)
    return drawn.or_else(Lines.straight(points, points))
