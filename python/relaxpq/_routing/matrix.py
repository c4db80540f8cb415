"""Distances from many sources: to the same targets, or each to its own."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job, Shared
from relaxpq._routing.pairs import PairBlock, Pairs
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import no_path
from relaxpq._support.memory import check_room


class _Columns(NamedTuple):
    targets: Array | None
    is_table: bool
    """Whether an index searches from the targets too, or else sweeps all vertices."""


def distance_matrix(
    graph: Any,
    sources: Vertices | None = None,
    targets: Vertices | None = None,
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Find the distance from each source to each target.

    A search stops when its targets are settled.

    Parameters
    ----------
    graph : Graph, scipy sparse array or matrix, or DistanceIndex
        Weights may be negative. An index makes the call far faster.
    sources, targets : int or array_like of int, optional
        Vertices; by default, all of them.
    limit, dtype
        As for `shortest_paths`. ``dtype="float32"`` halves the result.
    out : ndarray, optional
        Receives the result, and gives the default `dtype`. It may be memory-mapped.
    threads
        As for `shortest_paths`. With an executor it is for each task, and 1 by default.
    executor : dask.distributed.Client or concurrent.futures.Executor, optional
        Runs the sources in blocks.
    progress : bool, default False
        Shows a bar on standard error.
    no_through
        As for `shortest_paths`.

    Returns
    -------
    ndarray
        A row for each source and a column for each target. No path is `inf`, or `UNREACHABLE` in
        integers.

    Raises
    ------
    MemoryError
        If the result is larger than the machine's memory, and there is no `out`.
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Notes
    -----
    Each thread takes 8 bytes a vertex. The `Graph` keeps two such arrays between calls, and those
    of searches that were short, so that a short search costs only what it visits.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.distance_matrix(graph, [0, 2], [1, 2]).tolist()
    [[1.0, 3.0], [inf, 0.0]]
    """
    if out is not None and not isinstance(out, np.ndarray):
        raise arguments.wrong_type("out", "a numpy array", out)
    job = Job(
        graph,
        limit=limit,
        dtype=out.dtype if dtype is None and out is not None else dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    starts = job.vertices("source", sources)
    ends = None if targets is None else job.vertices("target", targets)
    shape = len(starts), job.given.num_vertices if ends is None else len(ends)
    if out is None:
        check_room(shape, job.dtype, "pass fewer sources or targets, or a memory-mapped out")
        out = np.empty(shape, job.dtype)
    elif out.shape != shape or out.dtype != job.dtype or not out.flags.writeable:
        raise ValueError(f"out must be a writable {job.dtype} array of shape {shape}")
    inputs = starts, ends, job.given.indptr, job.given.indices, job.given.weights
    if any(array is not None and np.may_share_memory(out, array) for array in inputs):
        raise ValueError("out shares memory with the graph, the sources or the targets")
    is_plain = job.is_one_block and job.split is None and not job.has_negative_weight
    if is_plain and out.flags.c_contiguous and out.flags.aligned:
        shared = Shared(job.network, job.threads, _Columns(ends, _is_table(job, starts, ends)))
        _fill(shared, starts, job.limit, np.asarray(out))
        return out
    for span, rows in matrix_rows(job, starts, ends):
        out[span] = rows
    return out


def matrix_rows(job: Job, sources: Array, targets: Array | None) -> Iterator[tuple[slice, Array]]:
    """Some rows at a time: in order, unless the job has an executor."""
    job.prepare(sources)
    if job.split is not None and targets is None:
        targets = job.vertices("target", None)
    ends = None if targets is None else job.arrivals(targets)
    width = job.graph.num_vertices if ends is None else len(ends)

    def block(span: slice) -> tuple[Any, ...]:
        return sources[span], job.search_limit(sources[span]), job.search_dtype

    for span, found in job.run(
        _rows,
        len(sources),
        block,
        extra=_Columns(ends, _is_table(job, sources, ends)),
        cells_each=width,
        whole=False,
    ):
        rows = job.restore(found, sources[span, None], slice(None) if ends is None else ends)
        if job.split is not None:
            is_within = job.limit is None or job.limit >= 0
            rows[sources[span, None] == targets] = 0 if is_within else no_path(job.dtype)
        yield span, rows


def _is_table(job: Job, sources: Array, targets: Array | None) -> bool:
    """Decided for the whole call, since the two ways round floats differently."""
    if job.hierarchy is None or targets is None:
        return False
    costs, shape = job.hierarchy.costs, (len(sources), len(targets))
    return costs.table(*shape) < costs.rows(*shape)


def _rows(shared: Shared, sources: Array, limit: Any, dtype: DTypeLike) -> Array:
    targets = shared.extra.targets
    rows = np.empty(
        (len(sources), shared.network.num_vertices if targets is None else len(targets)), dtype
    )
    _fill(shared, sources, limit, rows)
    return rows


def _fill(shared: Shared, sources: Array, limit: Any, rows: Array) -> None:
    (network, threads, (targets, is_table)), cells = shared, rows.reshape(-1)
    if isinstance(network, Graph):
        _core.fill_matrix(network._csr, sources, targets, limit, cells, threads)
    elif is_table:
        network.queries.fill_table((sources, targets), [], limit, (cells, []), threads)
    else:
        network.queries.fill_rows(sources, targets, limit, cells, threads)


def pair_distances(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Find the distance from each source to its own target.

    Pairs that share a source share a search.

    Parameters
    ----------
    graph
        As for `distance_matrix`.
    sources, targets : array_like of int
        Vertices. They broadcast.
    dtype, threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    ndarray
        A distance for each pair, in the shape that they broadcast to.

    Raises
    ------
    ValueError
        If the shapes do not broadcast.
    NegativeCycleError, OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> rq.pair_distances(graph, [0, 1, 2], [2, 2, 0]).tolist()
    [3.0, 2.0, inf]
    """
    job = Job(
        graph,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    pairs = Pairs(job, *arrays.vertex_pairs(sources, targets, job.given.num_vertices))
    job.prepare(pairs.distinct)
    distances = np.empty(pairs.count, job.dtype)
    for span, found in job.run(
        _pairs, len(pairs.distinct), lambda span: (pairs.block(span), job.search_dtype)
    ):
        own = pairs.of(span)
        distances[own] = (
            found
            if job.reweighted is None
            else job.restore(found, pairs.sources[own], pairs.targets[own])
        )
    return distances.reshape(pairs.shape)


def _pairs(shared: Shared, pairs: PairBlock, dtype: DTypeLike) -> Array:
    found = np.empty(len(pairs.targets), dtype)
    if isinstance(shared.network, Graph):
        _core.fill_pairs(shared.network._csr, pairs, found, shared.threads)
    else:
        shared.network.queries.fill_pairs(pairs, found, shared.threads)
    return found
