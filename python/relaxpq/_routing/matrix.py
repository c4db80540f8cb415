"""Distances from many sources: to the same targets, or each to its own."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._routing.job import Block, Job, PairTargets
from relaxpq._support import arguments, arrays, executors
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.memory import check_room
from relaxpq._support.progress import Progress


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
) -> Array:
    """Find the distance from each source to each target.

    A search stops when its targets are settled.

    Parameters
    ----------
    graph
        As for `shortest_paths`.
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
    Each thread takes 8 bytes a vertex. The `Graph` keeps two such arrays between calls, so that a
    short search costs only what it visits.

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
        graph, limit, out.dtype if dtype is None and out is not None else dtype, threads, executor
    )
    starts = job.vertices("source", sources)
    ends = None if targets is None else job.vertices("target", targets)
    shape = len(starts), job.graph.num_vertices if ends is None else len(ends)
    if out is None:
        check_room(shape, job.dtype, "pass fewer sources or targets, or a memory-mapped out")
        out = np.empty(shape, job.dtype)
    elif out.shape != shape or out.dtype != job.dtype or not out.flags.writeable:
        raise ValueError(f"out must be a writable {job.dtype} array of shape {shape}")
    inputs = starts, ends, job.graph.indptr, job.graph.indices, job.graph.weights
    if any(array is not None and np.may_share_memory(out, array) for array in inputs):
        raise ValueError("out shares memory with the graph, the sources or the targets")
    job.prepare(starts)
    in_place = out.flags.c_contiguous and out.flags.aligned and job.reweighted is None
    if in_place and executor is None and not arguments.flag("progress", progress):
        cells = np.asarray(out).reshape(-1)
        _core.fill_distances(job.graph._csr, starts, ends, job.limit, cells, job.threads)
        return out
    with Progress(len(starts), "sources", arguments.flag("progress", progress)) as bar:
        for span, rows in job.rows(starts, ends):
            out[span] = rows
            bar.advance(len(rows))
    return out


def pair_distances(
    graph: Any,
    sources: ArrayLike,
    targets: ArrayLike,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Array:
    """Find the distance from each source to its own target.

    Pairs that share a source share a search.

    Parameters
    ----------
    graph
        As for `shortest_paths`.
    sources, targets : array_like of int
        Vertices. They broadcast.
    dtype, threads, executor, progress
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
    job = Job(graph, None, dtype, threads, executor)
    starts, ends = arrays.vertex_pairs(sources, targets, job.graph.num_vertices)
    order = np.argsort(starts, axis=None, kind="stable")
    distinct, counts = np.unique(starts, return_counts=True)
    bounds, sorted_ends = np.r_[0, np.cumsum(counts)].astype(np.uintp), ends.ravel()[order]
    job.prepare(distinct)

    def block(span: slice) -> Block:
        own_ends = bounds[span.start + 1 : span.stop + 1] - bounds[span.start]
        own = sorted_ends[bounds[span.start] : bounds[span.stop]]
        return Block(span, distinct[span], PairTargets(own_ends, own), len(own))

    distances, shown = np.empty(starts.size, job.dtype), arguments.flag("progress", progress)
    whole = executor is None and not shown
    spans = (
        executors.spans(len(distinct), len(distinct) + 1) if whole else job.spans(len(distinct), 0)
    )
    with Progress(len(distinct), "sources", shown) as bar:
        for span, found in job.run(map(block, spans)):
            pairs = order[bounds[span.start] : bounds[span.stop]]
            distances[pairs] = job.restore(found, starts.ravel()[pairs], ends.ravel()[pairs])
            bar.advance(span.stop - span.start)
    return distances.reshape(starts.shape)
