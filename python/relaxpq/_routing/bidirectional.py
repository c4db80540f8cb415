"""One route, by searches from both ends."""

from __future__ import annotations

from typing import Any

from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._paths.route import Route
from relaxpq._paths.sssp import shortest_paths
from relaxpq._routing.job import Job
from relaxpq._support import arrays
from relaxpq._support.distances import is_reached, to_dtype
from relaxpq._support.errors import NoPathError


def route(graph: Any, source: int, target: int, *, dtype: DTypeLike | None = None) -> Route:
    """Find one shortest path, by searches from both ends.

    With negative weights, it is one search from the source.

    Parameters
    ----------
    graph
        As for `shortest_paths`.
    source, target : int
        The vertices at its ends.
    dtype
        As for `shortest_paths`. "int64" makes the distance an exact `int`.

    Returns
    -------
    Route
        The distance and the vertices.

    Raises
    ------
    NoPathError
        If no path leads from `source` to `target`.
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
    job = Job(graph, None, dtype, None)
    ready, count = job.graph, job.graph.num_vertices
    ends = arrays.vertex("source", source, count), arrays.vertex("target", target, count)
    if ready._csr.has_negative_weight:
        paths = shortest_paths(ready, ends[0], dtype=ready._exact_dtype)
        length = paths.distances[ends[1] :][:1]
        found = (length, paths.path_to(ends[1])) if is_reached(length[0]) else None
    else:
        found = _core.route(ready._csr, ends, not ready._has_float_weights, job.threads)
    if found is None:
        raise NoPathError(f"no path leads from vertex {ends[0]} to vertex {ends[1]}")
    return Route(to_dtype(found[0], job.dtype).item(), found[1])
