"""Other values of the links, added up along the shortest paths between many vertices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job, Shared
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import no_path
from relaxpq._support.memory import check_room


class _Columns(NamedTuple):
    targets: Array
    values: list[Array]
    """Each by arc, or by edge of an index."""


def skim(
    graph: Any,
    sources: Vertices | None,
    targets: Vertices | None,
    values: Sequence[Any],
    *,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> tuple[Array, list[Array]]:
    """Find a matrix of distances, and of other sums along the same paths.

    It gives, for instance, the metres and the tolls of the fastest routes.

    Parameters
    ----------
    graph
        As for `distance_matrix`. With a negative weight, each source searches the whole graph.
    sources, targets : int or array_like of int, or None
        Vertices; `None` is all of them.
    values : list
        Each item is a number for each link, or the name of an attribute; or a tuple of two such,
        ``(forward, backward)``.
    limit, dtype, threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    distances : ndarray
        As from `distance_matrix`.
    sums : list of ndarray of float64
        A matrix for each of `values`: NaN where there is no path, and 0 from a vertex to itself.

    Raises
    ------
    ValueError
        If an item has another length or a NaN, or names no attribute.
    NegativeCycleError, OverflowError, IndexError, MemoryError
        As for `distance_matrix`.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> minutes, (metres,) = rq.skim(graph, [0, 2], [1, 2], [[300, 400, 500]])
    >>> minutes.tolist(), metres.tolist()
    ([[1.0, 3.0], [inf, 0.0]], [[300.0, 800.0], [nan, 0.0]])
    """
    if not isinstance(values, list | tuple) or any(
        np.isscalar(v) and not isinstance(v, str) for v in values
    ):
        raise arguments.wrong_type(
            "values", 'a list of arrays or names, such as ["metres"]', values
        )
    job = Job(
        graph,
        limit=limit,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    starts, ends = job.vertices("source", sources), job.vertices("target", targets)
    by_arc = [job.given._arc_values(f"values[{at}]", item) for at, item in enumerate(values)]
    shape = len(starts), len(ends)
    check_room(
        (shape[0] * (1 + len(by_arc)), shape[1]), np.dtype(float), "pass fewer sources or targets"
    )
    job.find_negative_cycle(starts)
    if (hierarchy := job.hierarchy) is not None:
        is_faster = hierarchy.costs.table(*shape) <= hierarchy.costs.searches(len(starts))
        if is_faster and all(map(hierarchy.can_sum, by_arc)):
            by_arc = [hierarchy.queries.edge_sums(item, job.threads) for item in by_arc]
        else:
            job.leave_index()
    blocks = job.run(
        _rows,
        len(starts),
        lambda span: (starts[span], job.limit, job.dtype),
        extra=_Columns(job.arrivals(ends), by_arc),
        cells_each=len(ends),
    )
    if job.is_one_block:
        ((_, matrices),) = blocks
    else:
        matrices = [np.empty(shape, job.dtype), *(np.empty(shape) for _ in by_arc)]
        for span, found in blocks:
            for matrix, rows in zip(matrices, found, strict=True):
                matrix[span] = rows
    distances, *sums = matrices
    if job.split is not None:
        same, is_within = starts[:, None] == ends, job.limit is None or job.limit >= 0
        distances[same] = 0 if is_within else no_path(job.dtype)
        for matrix in sums:
            matrix[same] = 0 if is_within else np.nan
    return distances, sums


def _rows(shared: Shared, sources: Array, limit: float | None, dtype: DTypeLike) -> list[Array]:
    targets, values = shared.extra
    shape = len(sources), len(targets)
    matrices = [np.empty(shape, dtype), *(np.empty(shape) for _ in values)]
    distances, *sums = (matrix.reshape(-1) for matrix in matrices)
    network, threads, out = shared.network, shared.threads, (distances, sums)
    if isinstance(network, Graph):
        _core.fill_skim(network._csr, (sources, targets), values, limit, out, threads)
    else:
        network.queries.fill_table((sources, targets), values, limit, out, threads)
    return matrices
