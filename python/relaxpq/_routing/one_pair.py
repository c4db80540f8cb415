"""Paths between two vertices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._index.distance_index import DistanceIndex
from relaxpq._paths.route import Route, route_with_links
from relaxpq._paths.sssp import shortest_paths
from relaxpq._routing.job import Job
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.arguments import ONE_THREAD
from relaxpq._support.distances import is_reached, to_dtype
from relaxpq._support.errors import NoPathError
from relaxpq._support.progress import reported


def route(
    graph: Any,
    source: int,
    target: int,
    *,
    dtype: DTypeLike | None = None,
    estimates: ArrayLike | None = None,
    no_through: Vertices | None = None,
) -> Route:
    """Find one shortest path, by searches from both ends.

    With negative weights, it is one search from the source.

    Parameters
    ----------
    graph
        As for `distance_matrix`.
    source, target : int
        The vertices at its ends.
    dtype
        As for `shortest_paths`. "int64" makes the distance an exact `int`.
    estimates : array_like, optional
        For each vertex, a lower bound on its distance to `target`. They make the search A*, from
        the source alone, and need not be consistent. If one is too high, the path may not be
        shortest.
    no_through
        As for `shortest_paths`.

    Returns
    -------
    Route
        The distance and the vertices, and its `links`.

    Raises
    ------
    NoPathError
        If no path leads from `source` to `target`.
    ValueError
        If `estimates` has another length or a NaN, or is given with negative weights.
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Notes
    -----
    The first call reverses the graph, and the `Graph` keeps that copy, so that a short search costs
    only what it visits. If weights that it needs have been changed in place, it reverses it again.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.route(graph, 0, 2)
    Route(distance=3.0, vertices=array([0, 1, 2], dtype=int32))
    """
    if isinstance(graph, DistanceIndex) and estimates is None:
        return _indexed_route(graph, source, target, dtype, no_through)
    job = Job(graph, dtype=dtype, no_through=no_through)
    start, end = job.vertex("source", source), job.vertex("target", target)
    bounds = None if estimates is None else _estimates(job, estimates, end)
    if job.has_negative_weight:
        exact = job.given._exact_dtype
        paths = shortest_paths(job.given, start, dtype=exact, no_through=no_through)
        if is_reached(paths.distances[end]):
            distance = to_dtype(paths.distances[end : end + 1], job.dtype).item()
            return route_with_links(distance, paths.path_to(end), paths.links_to(end))
    else:
        ends = start, job.arrival(start, end)
        if found := _core.route(job.graph._csr, ends, bounds, job.dtype.name, job.threads):
            return _route(job, *found)
    raise _no_path(start, end)


def _no_path(source: int, target: int) -> NoPathError:
    return NoPathError(f"no path leads from vertex {source} to vertex {target}")


def _indexed_route(
    index: DistanceIndex, source: int, target: int, dtype: object, no_through: object
) -> Route:
    """Without a `Job`, which would take a tenth of the time."""
    graph, split, hierarchy = index._graph, index._split, index._hierarchy
    kind = "float64"
    if dtype is not None or no_through is not None:
        kind = Job(index, dtype=dtype, no_through=no_through).dtype.name
    count = graph.num_vertices
    start, end = arrays.vertex("source", source, count), arrays.vertex("target", target, count)
    arrival = end if split is None or start == end else int(split.arrivals(np.array(end)))
    found, _, arcs = hierarchy.queries.paths(
        (start, arrival), hierarchy.graph_if_detours, kind, ONE_THREAD
    )
    if not len(arcs) and start != end:
        raise _no_path(start, end)
    vertices = np.empty(len(arcs) + 1, np.int32)
    vertices[0], vertices[1:] = start, graph.indices.take(arcs)
    return route_with_links(found.item(), vertices, graph._links.of_arcs(arcs))


def _estimates(job: Job, estimates: object, target: int) -> Array:
    job.refuse_negative("a route with estimates")
    job.given._ids.refuse_other_order("estimates", estimates)
    bounds = arrays.floats("estimates", arrays.one_dimensional("estimates", estimates))
    if len(bounds) != (count := job.given.num_vertices):
        raise ValueError(f"estimates has {len(bounds)} values, and the graph has {count} vertices")
    if np.isnan(bounds.min()):
        raise ValueError(f"estimates is NaN for vertex {np.isnan(bounds).argmax()}")
    if bounds[target] > 0:
        raise ValueError(f"estimates must be lower bounds, but is {bounds[target]} at the target")
    return bounds if job.split is None else np.r_[bounds, bounds[job.split.barred]]


def _route(job: Job, distance: float, vertices: Array, arcs: Array) -> Route:
    return route_with_links(distance, job.originals(vertices), job.given._links.of_arcs(arcs))


def k_shortest_paths(
    graph: Any,
    source: int,
    target: int,
    k: int,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> list[Route]:
    """Find the shortest paths that repeat no vertex, by Yen's method.

    Parameters
    ----------
    graph
        As for `shortest_paths`, but no weight may be negative.
    source, target : int
        The vertices at their ends.
    k : int
        The most to find.
    dtype, threads, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    list of Route
        Shortest first; empty if there is no path. Paths that differ only in a parallel link are
        different paths.

    Raises
    ------
    ValueError
        If a weight is negative.
    OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> [(path.distance, path.links.tolist()) for path in rq.k_shortest_paths(graph, 0, 2, 3)]
    [(3.0, [0, 2]), (5.0, [1])]
    """
    job = Job(graph, dtype=dtype, threads=threads, progress=progress, no_through=no_through)
    job.refuse_negative("k_shortest_paths")
    start, end = job.vertex("source", source), job.vertex("target", target)
    most, ends = arguments.integer("k", k, 0, arguments.INT64.max), (start, job.arrival(start, end))
    with reported(job.progress) as report:
        csr = job.graph._csr
        found = _core.k_shortest_paths(csr, ends, most, job.dtype.name, report, job.threads)
    return [_route(job, *parts) for parts in found]
