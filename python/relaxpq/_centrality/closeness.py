"""How far each source is from all that it reaches."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._centrality.results import Closeness
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job, Shared
from relaxpq._support.aliases import Array, Vertices


def closeness(
    graph: Any,
    *,
    sources: Vertices | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Closeness:
    """Sum up the distances from each source, for closeness, harmonic centrality and eccentricity.

    Parameters
    ----------
    graph
        As for `shortest_paths`, but no weight may be negative. For the distances to each vertex,
        which NetworkX uses, pass ``graph.reversed()``.
    sources : int or array_like of int, optional
        By default every vertex.
    dtype : {"float64", "int64", "float32"}, optional
        The type of `farthest`, as for `shortest_paths`.
    threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    Closeness

    Raises
    ------
    ValueError
        If a weight is negative.
    OverflowError, IndexError
        As for `shortest_paths`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> found = rq.closeness(rq.Graph.from_edges([0, 1], [1, 2], [1, 3]))
    >>> found.reached.tolist(), found.total.tolist(), found.harmonic.tolist()
    ([2, 1, 0], [5.0, 3.0, 0.0], [1.25, 0.3333333333333333, 0.0])
    """
    job = Job(
        graph,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    job.leave_index()
    job.refuse_negative("closeness")
    starts = job.vertices("source", sources)
    left_out, types = job.twins(starts), (np.int64, np.float64, np.float64, job.dtype)
    result = Closeness(*(np.empty(len(starts), kind) for kind in types))
    for span, found in job.run(
        _summaries,
        len(starts),
        lambda span: (starts[span], left_out[span], job.dtype.name),
        # That many can share a search by hops.
        together=_core.LANES if len(starts) > 8 * _core.LANES else 1,
    ):
        for column, part in zip(result, found, strict=True):
            column[span] = part
    return result


def _summaries(shared: Shared, sources: Array, left_out: Array, dtype: str) -> list[Array]:
    assert isinstance(shared.network, Graph)
    return _core.closeness(shared.network._csr, (sources, left_out), dtype, shared.threads)
