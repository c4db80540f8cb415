"""Shortest paths from one source, or from the nearest of several."""

import time
from typing import Any

from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import as_graph
from relaxpq._paths import tracing
from relaxpq._paths.multiqueue import sub_queues
from relaxpq._paths.tree import Forest, ShortestPaths
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Vertices
from relaxpq._support.arguments import INT64, Threads
from relaxpq._support.distances import to_dtype


def shortest_paths(
    graph: Any,
    source: Vertices,
    *,
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Shortest paths by the method that suits the graph, on as many of `threads` as pay.

    `graph` is a `Graph` or a scipy sparse array or matrix. `source` is a vertex, or several: then
    each distance is from the nearest. A distance above `limit` counts as no path. Weights
    may be negative; a negative cycle that a source reaches is a `NegativeCycleError`.

    Distances are `float64`. Integer weights are never rounded: a distance past 2**53 is an
    `OverflowError`, and `dtype="int64"` gives it exactly. `dtype="float32"` rounds the result.
    """
    return _solve(graph, source, _core.Method.auto(), limit, dtype, arguments.threads(threads))


def dijkstra(
    graph: Any, source: Vertices, *, limit: float | None = None, dtype: DTypeLike | None = None
) -> ShortestPaths:
    """Dijkstra's algorithm, on one thread. The arguments are those of `shortest_paths`."""
    return _solve(graph, source, _core.Method.dijkstra(), limit, dtype, arguments.ONE_THREAD)


def delta_stepping(
    graph: Any,
    source: Vertices,
    *,
    delta: float | None = None,
    strategy: str = "shared",
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Δ-stepping, with buckets `delta` wide; by default their width adapts during the run.

    With `strategy="shared"`, threads lower shared atomic distances and steal work. With
    `"channels"`, each vertex has an owner, and barriers keep the threads on one bucket.
    The other arguments are those of `shortest_paths`.
    """
    width = None if delta is None else arguments.real("delta", delta)
    method = _core.Method.delta_stepping(width, arguments.text("strategy", strategy))
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def multiqueue_dijkstra(
    graph: Any,
    source: Vertices,
    *,
    queue: str = "lock-free",
    k: int = 4,
    reserve: int | None = None,
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Parallel Dijkstra on a relaxed priority queue of `k * threads` sub-queues.

    `queue` is `"lock-free"`, `"try-lock"`, `"decrease-key"`, or `"single-lock"`, which is one exact
    heap. `reserve` is the room made in each heap, 256 items by default; `"lock-free"` has no heaps
    and refuses it. The other arguments are those of `shortest_paths`.
    """
    room = None if reserve is None else arguments.integer("reserve", reserve, 0, INT64.max)
    method = _core.Method.multiqueue(arguments.text("queue", queue), sub_queues(k), room)
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def bellman_ford(
    graph: Any,
    source: Vertices,
    *,
    sync: str = "cas",
    schedule: str = "frontier",
    threads: int | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
) -> ShortestPaths:
    """Parallel Bellman-Ford. It takes negative weights, and raises `NegativeCycleError`.

    A `"frontier"` round scans what changed, and a `"sweep"` every vertex. `sync` is how an edge is
    relaxed: `"cas"`, `"cas-deferred"`, `"vertex-spinlock"`, `"vertex-mutex"` or `"graph-mutex"`.
    The other arguments are those of `shortest_paths`.
    """
    names = arguments.text("sync", sync), arguments.text("schedule", schedule)
    method = _core.Method.bellman_ford(*names)
    return _solve(graph, source, method, limit, dtype, arguments.threads(threads, exact=True))


def _solve(
    graph: Any,
    source: Vertices,
    method: _core.Method,
    limit: object,
    dtype: object,
    threads: Threads,
) -> ShortestPaths:
    started = time.perf_counter()
    bound, kind = arguments.limit(limit), arguments.distance_dtype(dtype)
    ready = as_graph(graph, threads)
    sources = arrays.vertex_list("source", source, ready.num_vertices)
    method = method.traced() if tracing.is_on.get() else method
    integers = kind.kind == "i"
    exact, unlimited, stats = _core.solve(ready._csr, sources, method, bound, integers, threads)
    distances = to_dtype(exact, kind)
    stats["seconds"] = time.perf_counter() - started
    forest = Forest(ready._csr, sources, exact if unlimited is None else unlimited, threads)
    return ShortestPaths(distances, forest, stats, beyond_limit=unlimited is not None)
