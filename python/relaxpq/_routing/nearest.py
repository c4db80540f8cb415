"""The nearest of some targets, from each of many sources."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job, Shared
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import no_path
from relaxpq._support.memory import check_room

# The most that one search from all the targets may keep, at 12 bytes each, beyond the result.
_SPARE_LABELS = 1 << 27


class _Wanted(NamedTuple):
    vertices: Array
    positions: Array
    """Which target is at each of the vertices."""
    k: int
    from_targets: bool


def nearest(
    graph: Any,
    sources: Vertices | None,
    targets: Vertices,
    k: int = 1,
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> tuple[Array, Array]:
    """Find the targets that are nearest to each source, such as the clinics nearest each home.

    Parameters
    ----------
    graph
        As for `distance_matrix`, but no weight may be negative.
    sources : int or array_like of int, or None
        Vertices; `None` is all of them.
    targets : int or array_like of int
        Vertices. Distances are from a source to a target.
    k : int, default 1
        How many to find for each source.
    limit, dtype, threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    positions : ndarray of int64, of shape (len(sources), k)
        Positions in `targets`, nearest first, and of equals the lowest. -1 where there are no more.
    distances : ndarray
        Of the same shape. No path is `inf`, or `UNREACHABLE` in integers.

    Raises
    ------
    ValueError
        If a weight is negative.
    OverflowError, IndexError, MemoryError
        As for `distance_matrix`.

    Notes
    -----
    Where the sources far outnumber the targets, it is one search backwards from all the targets,
    which an executor runs as one task. Floats are then added from the other end, and may differ
    from those of `distance_matrix` in their last bits. That decides for a target that is within
    rounding of the limit, or of another target.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> positions, distances = rq.nearest(graph, None, [2, 1], k=2)
    >>> positions.tolist(), distances.tolist()
    ([[1, 0], [1, 0], [0, -1]], [[1.0, 3.0], [0.0, 2.0], [0.0, inf]])
    """
    job = Job(
        graph,
        limit=limit,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    job.refuse_negative("nearest")
    starts = job.vertices("source", sources)
    if targets is None:
        raise TypeError("targets must be a vertex or an array of them, not None")
    ends = arrays.vertex_list("target", targets, job.given.num_vertices)
    shape = len(starts), arguments.integer("k", k, 1, _core.MAX_VERTICES)
    check_room((2 * shape[0], shape[1]), np.dtype(float), "pass fewer sources, or a lower k")
    if not _has_room(job, len(starts), min(shape[1], len(ends))):
        job.leave_index()
    wanted = _wanted(job, len(starts), ends, shape[1])
    blocks = job.run(
        _nearest,
        len(starts),
        lambda span: (starts[span], job.limit, job.dtype.name),
        extra=wanted,
        whole=wanted.from_targets or None,
    )
    if job.is_one_block:
        ((_, (positions, distances)),) = blocks
        return positions, distances
    positions, distances = np.full(shape, -1), np.full(shape, no_path(job.dtype), job.dtype)
    for span, found in blocks:
        positions[span], distances[span] = found
    return positions, distances


def _has_room(job: Job, sources: int, kept: int) -> bool:
    """Whether every vertex can keep that many labels."""
    return (job.graph.num_vertices - sources) * kept <= _SPARE_LABELS


def _wanted(job: Job, sources: int, targets: Array, k: int) -> _Wanted:
    vertices, positions = job.arrivals(targets), np.arange(len(targets), dtype=np.uint32)
    # A barred target is also found where paths leave it, by the source that it is.
    twice = vertices != targets
    vertices, positions = np.r_[vertices, targets[twice]], np.r_[positions, positions[twice]]
    kept = min(k, len(targets))
    if job.hierarchy is not None:
        costs = job.hierarchy.costs
        return _Wanted(vertices, positions, k, sources * costs.edges_per_climb > costs.edges * kept)
    # Each source would search about k / len(targets) of the graph, and all the targets k times it.
    pays = sources > 2 * len(targets) * (1 + kept // 16)
    return _Wanted(vertices, positions, k, pays and _has_room(job, sources, kept))


def _nearest(shared: Shared, sources: Array, limit: float | None, dtype: str) -> list[Array]:
    network, threads, wanted = shared
    if isinstance(network, Graph):
        found = _core.nearest(network._csr, sources, wanted, limit, dtype, threads)
    else:
        found = network.queries.nearest(sources, wanted, limit, dtype, threads)
    return [flat.reshape(len(sources), wanted.k) for flat in found]
