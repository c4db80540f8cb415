"""Paths between two vertices."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.graph import Indexed
from relaxpq._graph.space.places import Places
from relaxpq._network import choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Parts
from relaxpq._network.ends import Ends, Fans
from relaxpq._network.network import Network
from relaxpq._paths.route import Route, route_along
from relaxpq._plans.plan import WHOLE
from relaxpq._routing.k_shortest import Found, k_routes, network_route
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.arguments import ONE_THREAD, Threads
from relaxpq._support.distances import to_dtype
from relaxpq._support.errors import NoPathError


def route(
    graph: Any,
    source: int | Places,
    target: int | Places,
    *,
    dtype: DTypeLike | None = None,
    estimates: ArrayLike | None = None,
    no_through: Vertices | None = None,
) -> Route:
    """Find one shortest path, by searches from both ends.

    With negative weights, it is one search from the source.

    Parameters
    ----------
    {graph_or_index}
    source, target : int or Places
        A vertex or one place each.
    {dtype}
        With "int64", the distance is an `int`.
    estimates : array_like, optional
        For each vertex, a lower bound on its distance to `target`. They make the search A*, from
        the source alone, and need not be consistent. If one is too high, the path may not be
        shortest.
    {no_through}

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
    {NegativeCycleError}
    {OverflowError}
    {IndexError}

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
    # No `Call`, whose other arguments would take as long to check as an index takes to answer.
    threads = ONE_THREAD if isinstance(graph, Indexed) else arguments.threads()
    network = Network(graph, no_through, threads)
    kind = "float64" if dtype is None else arguments.DTYPE_NAMES[network.distance_dtype(dtype)]
    if isinstance(source, Places) or isinstance(target, Places):
        call = Call(graph, dtype=dtype, no_through=no_through)
        return _route_of_places(graph, call, source, target, estimates)
    start, end = network.vertex("source", source), network.vertex("target", target)
    bounds = None if estimates is None else _estimates(network, estimates, end)
    found = _path(graph, network, (start, network.arrival_from(start, end)), bounds, kind, threads)
    if found is None:
        ids = network.given._ids
        raise NoPathError(f"no path leads from {ids.name(start)} to {ids.name(end)}")
    return network_route(network, *found)


def _path(
    graph: object,
    network: Network,
    ends: tuple[int, int],
    bounds: Array | None,
    dtype: str,
    threads: Threads,
) -> Found | None:
    """Between two of the vertices that are searched."""
    hierarchy = network.hierarchy
    if hierarchy is not None and bounds is None:
        paths = hierarchy.queries.paths(ends, hierarchy.graph_if_detours, dtype, threads)
        return _only_path(network, ends, paths)
    if network.has_negative_weight:
        return _only_path(network, ends, _signed_path(graph, network, ends, dtype, threads))
    return _core.route(network.searched._csr, ends, bounds, dtype, threads)


def _route_of_places(
    graph: object, call: Call, source: object, target: object, estimates: object
) -> Route:
    network = call.network
    ends = network.end("source", source, call.dtype), network.end("target", target, call.dtype)
    sources, targets = choices.leaving(network, ends[0]), choices.arriving(network, ends[1])
    bounds = None if estimates is None else _estimates(network, estimates, None)
    _, parts, costs = choices.straight_ways(network, sources.spots, targets.spots)
    best = costs.min(initial=np.inf)
    none = np.empty(0, np.int32)
    path = (none, none)
    parts = Parts.joined([parts, Parts.none(1)])
    for first, last in np.ndindex(len(sources.costs), len(targets.costs)):
        pair = int(sources.vertices[first]), int(targets.vertices[last])
        own = None if bounds is None else bounds - targets.costs[last]
        found = _path(graph, network, pair, own, "float64", call.threads)
        if (
            found is not None
            and (total := sources.costs[first] + found[0] + targets.costs[last]) < best
        ):
            best = total
            path = network.original_path(*found[1:])
            parts = Parts.joined(
                [sources.parts.take(np.array([first])), targets.parts.take(np.array([last]))]
            )
    if best == np.inf:
        raise NoPathError(
            f"no path leads from {_name(network, ends[0])} to {_name(network, ends[1])}"
        )
    distance = to_dtype(np.array(best), call.dtype).item()
    return route_along(distance, path[0], network.given._links.of_arcs(path[1]), parts)


def _name(network: Network, end: Ends) -> str:
    if not isinstance(end, Places):
        return network.given._ids.name(end.item())
    link = end.links.item()
    return "a place that is missing" if link < 0 else f"{end.fractions.item():.3g} of link {link}"


def distance_by_index(index: Indexed, source: object, target: object, dtype: object) -> Array:
    """For `pair_distances` of one pair, which a plan would take ten times as long over."""
    network = Network(index, None, ONE_THREAD)
    kind = "float64" if dtype is None else arguments.DTYPE_NAMES[network.distance_dtype(dtype)]
    start, end = network.vertex("source", source), network.vertex("target", target)
    distance: Array = index._hierarchy.queries.distance(
        (start, network.arrival_from(start, end)), kind
    )
    return distance


@names_cycles
def _signed_path(
    graph: object, network: Network, ends: tuple[int, int], dtype: str, threads: Threads
) -> list[Array]:
    root, leaf = np.array(ends, np.uint32)[:, None]
    fans = Fans(root, np.ones(1, np.uintp), leaf)
    return _core.paths(network.searched._csr, fans, WHOLE, dtype, threads)


def _only_path(
    network: Network, ends: tuple[int, int], paths: list[Array]
) -> tuple[float, Array, Array] | None:
    """As `_core.route` gives it."""
    distances, _, arcs = paths
    if not len(arcs) and ends[0] != ends[1]:
        return None
    vertices = np.empty(len(arcs) + 1, np.int32)
    vertices[0] = ends[0]
    vertices[1:] = network.searched.indices.take(arcs)
    return distances.item(), vertices, arcs


def _estimates(network: Network, estimates: object, target: int | None) -> Array:
    network.refuse_negative("a route with estimates")
    network.given._ids.refuse_other_order("estimates", estimates)
    bounds = arrays.floats("estimates", arrays.one_dimensional("estimates", estimates))
    if len(bounds) != (count := network.given.num_vertices):
        raise ValueError(f"estimates has {len(bounds)} values, and the graph has {count} vertices")
    if np.isnan(bounds.min()):
        raise ValueError(
            f"estimates is NaN for {network.given._ids.name(np.isnan(bounds).argmax())}"
        )
    if target is not None and bounds[target] > 0:
        raise ValueError(f"estimates must be lower bounds, but is {bounds[target]} at the target")
    return network.spread(bounds)


def k_shortest_paths(
    graph: Any,
    source: int | Places,
    target: int | Places,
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
    {graph_not_negative}
    source, target : int or Places
        A vertex or one place each.
    k : int
        The most to find.
    {dtype}
    {threads}
    {progress}
    {no_through}

    Returns
    -------
    list of Route
        Shortest first; empty if there is no path. Paths that differ only in a parallel link are
        different paths. The first has the distance that `route` gives. After it, float lengths
        that differ only by rounding count as ties. With turns, a path may pass a vertex again in
        the middle of another rule, but never its own ends.

    Raises
    ------
    ValueError
        If a weight is negative.
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> [(path.distance, path.links.tolist()) for path in rq.k_shortest_paths(graph, 0, 2, 3)]
    [(3.0, [0, 2]), (5.0, [1])]
    """
    call = Call(graph, dtype=dtype, threads=threads, progress=progress, no_through=no_through)
    call.network.refuse_negative("k_shortest_paths")
    start, end = (
        call.network.end(*it, call.dtype) for it in (("source", source), ("target", target))
    )
    return k_routes(call, start, end, arguments.integer("k", k, 0, arguments.INT64.max))
