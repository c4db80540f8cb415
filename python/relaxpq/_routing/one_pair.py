"""Paths between two vertices."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from relaxpq._graph.as_graph import Indexed
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.network import Network
from relaxpq._paths.route import Route
from relaxpq._routing.between import between
from relaxpq._support import arguments
from relaxpq._support.aliases import Vertices
from relaxpq._support.arguments import ONE_THREAD


@names_cycles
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
    kind = network.distance_dtype(dtype)
    return between(source, target).route(network, source, target, kind, estimates, threads)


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
    most = arguments.integer("k", k, 0, arguments.INT64.max)
    return between(start, end).k_routes(call, start, end, most)
