"""Searches from many sources, each as far as a limit."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._routing.job import Job
from relaxpq._routing.within_rows import Within
from relaxpq._support.aliases import Vertices
from relaxpq._support.distances import is_reached


def within(
    graph: Any,
    sources: Vertices,
    limit: float,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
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
    dtype, threads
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
    job = Job(graph, limit, dtype, threads)
    job.prepare(starts := job.vertices("source", sources))
    options = job.search_limit(starts), job.search_dtype.name, job.threads
    counts, vertices, distances = _core.within(job.graph._csr, starts, *options)
    if job.reweighted is not None:
        rows = np.arange(len(starts)).repeat(counts)
        distances = job.restore(distances, starts[rows], vertices)
        order = np.lexsort((vertices, distances, rows))
        order = order[is_reached(distances[order])]
        counts = np.bincount(rows[order], minlength=len(starts))
        vertices, distances = vertices[order], distances[order]
    return Within(np.concatenate([[0], np.cumsum(counts)]), vertices, distances)
