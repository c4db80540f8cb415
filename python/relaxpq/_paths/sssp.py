"""Shortest paths from one source, or from the nearest of several."""

from __future__ import annotations

import time
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.cycles import name_cycle
from relaxpq._graph.space.places import Places
from relaxpq._network.added import as_vertices
from relaxpq._network.network import Network
from relaxpq._paths import tracing
from relaxpq._paths.copied_forest import CopiedForest
from relaxpq._paths.forest import Forest, Search
from relaxpq._paths.multiqueue import sub_queues
from relaxpq._paths.tree import ShortestPaths
from relaxpq._plans.sweeps import plan_tree
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.arguments import INT64, Threads
from relaxpq._support.distances import to_dtype
from relaxpq._support.errors import NegativeCycleError


def shortest_paths(
    graph: Any,
    source: Vertices | Places,
    *,
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    no_through: Vertices | None = None,
) -> ShortestPaths:
    """Find shortest paths from a source, by the method that suits the graph.

    Parameters
    ----------
    {graph}
    {source}
    {threads}
    {limit}
    {dtype}
    {no_through}

    Returns
    -------
    ShortestPaths

    Raises
    ------
    {NegativeCycleError}
    {OverflowError}
    {IndexError}
    ValueError
        If `dtype` is "int64" and the weights are floats, or `limit` is below zero and no weight is.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> paths = rq.shortest_paths(graph, 0)
    >>> paths.distances.tolist()
    [0.0, 1.0, 3.0]
    >>> paths.path_to(2).tolist()
    [0, 1, 2]
    """
    team = arguments.threads(threads)
    return _solve(graph, source, None, limit, dtype, team, no_through)


def dijkstra(
    graph: Any, source: Vertices, *, limit: float | None = None, dtype: DTypeLike | None = None
) -> ShortestPaths:
    """Find shortest paths by Dijkstra's algorithm, on one thread.

    Parameters
    ----------
    {graph_not_negative}
    {source}
    {limit}
    {dtype}

    Returns
    -------
    ShortestPaths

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
    >>> rq.dijkstra(graph, 0, limit=2).distances.tolist()
    [0.0, 1.0, inf]
    """
    return _solve(graph, source, _core.Method.dijkstra(), limit, dtype, arguments.ONE_THREAD)


def delta_stepping(
    graph: Any,
    source: Vertices | Places,
    *,
    delta: float | None = None,
    strategy: str = "shared",
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Find shortest paths by parallel Δ-stepping.

    Parameters
    ----------
    {graph_not_negative}
    {source}
    delta : float, optional
        The width of a bucket. By default it adapts during the run.
    strategy : {"shared", "channels"}, default "shared"
        With "shared", threads lower shared atomic distances and steal work. With "channels", each
        vertex has an owner, and barriers keep the threads on one bucket.
    {exact_threads}
    {limit}
    {dtype}

    Returns
    -------
    ShortestPaths
        Its `stats` add `strategy`, `delta` and `rounds`, and `steals` or `requests_sent`.

    Raises
    ------
    ValueError
        If a weight is negative.
    OSError
        If the threads cannot be started.
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.delta_stepping(graph, 0, delta=2, threads=2).distances.tolist()
    [0.0, 1.0, 3.0]
    """
    width = None if delta is None else arguments.real("delta", delta)
    method = _core.Method.delta_stepping(width, arguments.text("strategy", strategy))
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def multiqueue_dijkstra(
    graph: Any,
    source: Vertices | Places,
    *,
    queue: str = "lock-free",
    k: int = 4,
    reserve: int | None = None,
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Find shortest paths by parallel Dijkstra on a relaxed priority queue.

    Parameters
    ----------
    {graph_not_negative}
    {source}
    queue : {"lock-free", "try-lock", "decrease-key", "single-lock"}, default "lock-free"
        "single-lock" is one exact heap.
    k : int, default 4
        The queue has ``k * threads`` sub-queues.
    reserve : int, optional
        The room made in each heap, by default 256 items. "lock-free" has no heaps, and refuses it.
    {exact_threads}
    {limit}
    {dtype}

    Returns
    -------
    ShortestPaths
        Its `stats` add `queue`, `pushes`, `stale_pops`, `exact_pops` and `largest_sub_queue`.

    Raises
    ------
    ValueError
        If a weight is negative.
    OSError
        If the threads cannot be started.
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.multiqueue_dijkstra(graph, 0, k=2, threads=2).distances.tolist()
    [0.0, 1.0, 3.0]
    """
    room = None if reserve is None else arguments.integer("reserve", reserve, 0, INT64.max)
    method = _core.Method.multiqueue(arguments.text("queue", queue), sub_queues(k), room)
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def bellman_ford(
    graph: Any,
    source: Vertices | Places,
    *,
    sync: str = "cas",
    schedule: str = "frontier",
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Find shortest paths by parallel Bellman-Ford, which takes negative weights.

    Parameters
    ----------
    {graph}
    {source}
    sync : {"cas", "cas-deferred", "vertex-spinlock", "vertex-mutex", "graph-mutex"}, default "cas"
        How an edge is relaxed.
    schedule : {"frontier", "sweep"}, default "frontier"
        A "frontier" round scans what changed, and a "sweep" every vertex.
    {exact_threads}
    {limit}
    {dtype}

    Returns
    -------
    ShortestPaths
        Its `stats` add `sync`, `schedule`, `rounds` and `deferred`.

    Raises
    ------
    {NegativeCycleError}
    {OverflowError}
    {IndexError}
    OSError
        If the threads cannot be started.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [4, 1, -5])
    >>> rq.bellman_ford(graph, 0).distances.tolist()
    [0.0, 4.0, -1.0]
    """
    names = arguments.text("sync", sync), arguments.text("schedule", schedule)
    method = _core.Method.bellman_ford(*names)
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def _solve(
    graph: Any,
    source: Vertices | Places,
    method: _core.Method | None,
    limit: object,
    dtype: object,
    threads: Threads,
    no_through: object = None,
) -> ShortestPaths:
    """With no `method`, it is planned."""
    started = time.perf_counter()
    bound = arguments.limit(limit)
    network = Network(graph, no_through, threads)
    kind = network.distance_dtype(dtype)
    ends = network.listed_ends("source", source, kind)
    network, sources, parts = as_vertices(network, ends, threads)
    integers = kind.kind == "i"
    is_traced = tracing.is_on.get()
    if method is None and not is_traced and plan_tree(network, len(sources), bound).uses_index:
        exact, unlimited, stats = _sweep(network, sources, integers, threads)
    else:
        method = method or _core.Method.auto()
        method = method.traced() if is_traced else method
        method = method.preparing() if network.may_prepare() else method
        csr = network.searched._csr
        try:
            exact, unlimited, stats = _core.solve(csr, sources, method, bound, integers, threads)
        except NegativeCycleError as error:
            name_cycle(error, graph)
            raise
    distances = to_dtype(network.fold(exact, sources), kind)
    stats["seconds"] = time.perf_counter() - started
    search = Search(network, sources, exact if unlimited is None else unlimited, threads)
    forest = CopiedForest(search, parts) if network.has_other_arcs else Forest(search)
    return ShortestPaths(distances, forest, stats, beyond_limit=unlimited is not None)


def _sweep(
    network: Network, sources: Array, integers: bool, threads: Threads
) -> tuple[Array, Array | None, dict[str, Any]]:
    """What `_core.solve` gives, from an index."""
    hierarchy = network.hierarchy
    assert hierarchy is not None
    row = np.empty(hierarchy.num_vertices, np.int64 if integers else np.float64)
    used = hierarchy.queries.fill_row_from_nearest(
        sources, None, network.may_prepare(), row, threads
    )
    stats = {
        "method": "index",
        "threads": used,
        "relaxations": hierarchy.edges_down,
        "scans": len(row),
    }
    return row, None, stats
