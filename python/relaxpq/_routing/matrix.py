"""Distances from many sources: to the same targets, or each to its own."""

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
    """A row for each source and a column for each target; by default, every vertex.

    A search stops when its targets are settled. `dtype="float32"` halves the result. `out`,
    which may be memory-mapped, receives it. `executor` is a Dask client or a `concurrent.futures`
    executor; then `threads` is for each of its tasks, and 1 by default.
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
    """The distance from each source to its target. They broadcast.

    Pairs that share a source share a search. The other arguments are those of `distance_matrix`.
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
