"""Searches from many sources, each as far as a limit."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job, Shared
from relaxpq._routing.results import Within
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import is_reached

# Sources share searches if at least one vertex in this many is a source.
_CROWDED = 8


def within(
    graph: Any,
    sources: Vertices,
    limit: float,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    no_through: Vertices | None = None,
) -> Within:
    """Find the vertices within a distance of each source.

    Parameters
    ----------
    graph
        As for `shortest_paths`.
    sources : int or array_like of int
        Vertices, each of which gets its own search.
    limit : float
        The greatest distance that counts.
    dtype, threads, no_through
        As for `shortest_paths`.

    Returns
    -------
    Within
        A row for each source, nearest first and the source itself included.

    Raises
    ------
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> indptr, vertices, distances = rq.within(graph, [0, 1], 2)
    >>> indptr.tolist(), vertices.tolist(), distances.tolist()
    ([0, 2, 4], [0, 1, 1, 2], [0.0, 1.0, 0.0, 2.0])
    """
    job = Job(graph, limit=limit, dtype=dtype, threads=threads, no_through=no_through)
    job.prepare(starts := job.vertices("source", sources))
    options = job.search_limit(starts), job.search_dtype.name, job.threads
    counts, vertices, distances = _core.within(job.graph._csr, starts, *options)
    if job.reweighted is not None or job.split is not None:
        rows = np.arange(len(starts)).repeat(counts)
        distances = job.restore(distances, starts[rows], vertices)
        ends, vertices = vertices, job.originals(vertices)
        # A barred source may also have been reached round a cycle.
        kept = is_reached(distances) & ((vertices != starts[rows]) | (ends == vertices))
        order = np.lexsort((vertices, distances, rows))
        order = order[kept[order]]
        counts = np.bincount(rows[order], minlength=len(starts))
        vertices, distances = vertices[order], distances[order]
    return Within(np.concatenate([[0], np.cumsum(counts)]), vertices, distances)


class _Summand(NamedTuple):
    amounts: Array
    reach: float | None
    """Where a linear decay ends."""
    rate: float | None
    """Of an exponential one."""
    in_crowds: bool
    """Whether each run of `_core.CROWD` sources lies close together, and shares a search."""


def sum_within(
    graph: Any,
    sources: Vertices | None,
    limit: float,
    amounts: ArrayLike,
    *,
    decay: str | float | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Add up what lies within a distance of each source, such as the jobs within half an hour.

    Parameters
    ----------
    graph
        As for `shortest_paths`, but no weight may be negative.
    sources : int or array_like of int, or None
        Vertices; `None` is all of them.
    limit : float
        The greatest distance that counts. The source itself counts too.
    amounts : array_like
        A number for each vertex.
    decay : "linear" or float, optional
        At distance `d`, "linear" counts ``1 - d / limit`` of an amount, and a number `b` counts
        ``exp(-b * d)``. By default all of it counts.
    threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    ndarray of float64
        A sum for each source.

    Raises
    ------
    ValueError
        If a weight is negative, or `amounts` has another length or is not finite.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 1], [1, 2], [1, 2])
    >>> rq.sum_within(graph, None, 2, [10, 20, 40]).tolist()
    [30.0, 60.0, 40.0]
    >>> rq.sum_within(graph, 0, 2, [10, 20, 40], decay="linear").tolist()
    [20.0]
    """
    reach = arguments.real("limit", limit)
    job = Job(
        graph,
        limit=limit,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    job.refuse_negative("sum_within")
    job.leave_index()
    starts, count = job.vertices("source", sources), job.given.num_vertices
    job.given._ids.refuse_other_order("amounts", amounts)
    by_vertex = arrays.finite_floats("amounts", arrays.one_dimensional("amounts", amounts))
    if len(by_vertex) != count:
        raise ValueError(f"amounts has {len(by_vertex)} values, and the graph has {count} vertices")
    if job.split is not None:
        by_vertex = np.r_[by_vertex, by_vertex[job.split.barred]]
    # A crowd's search counts in floats, which hold integers only up to 2**53.
    in_crowds = len(starts) * _CROWDED >= count and (job.graph._has_float_weights or reach < 2**53)
    summand = _Summand(by_vertex, *_reach_and_rate(decay, reach), in_crowds)
    if not in_crowds:
        return _sum_each(job, starts, summand)
    members, sums = _core.crowds(job.graph._csr, starts, job.threads), np.empty(count)
    sums[members] = _sum_each(job, members, summand)
    return sums[starts]


def _reach_and_rate(decay: object, reach: float) -> tuple[float | None, float | None]:
    if decay is None:
        return None, None
    if isinstance(decay, str):
        arguments.choice("decay", decay, ["linear"])
        return reach, None
    if not 0 <= (rate := arguments.real("decay", decay)) < np.inf:
        raise ValueError(f"decay must be zero or more and finite, not {rate}")
    return None, rate


def _sum_each(job: Job, sources: Array, summand: _Summand) -> Array:
    left_out = job.twins(sources)

    def block(span: slice) -> tuple[Any, ...]:
        return sources[span], left_out[span], job.limit

    sums, together = np.empty(len(sources)), _core.CROWD if summand.in_crowds else 1
    for span, found in job.run(_sums, len(sources), block, extra=summand, together=together):
        sums[span] = found
    return sums


def _sums(shared: Shared, sources: Array, left_out: Array, limit: float) -> Array:
    graph, threads, summand = shared
    assert isinstance(graph, Graph)
    return _core.sum_within(graph._csr, sources, left_out, limit, summand, threads)
