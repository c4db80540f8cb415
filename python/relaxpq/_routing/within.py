"""Searches from many sources, each as far as a limit."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._routing.job import Job
from relaxpq._routing.neighbourhoods import Within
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
    """For each source, the vertices at most `limit` away, itself included, nearest first."""
    job = Job(graph, limit, dtype, threads)
    job.prepare(starts := job.vertices("source", sources))
    options = job.search_limit, job.search_dtype.name, job.threads
    counts, vertices, distances = _core.within(job.graph._csr, starts, *options)
    if job.reweighted is not None:
        rows = np.arange(len(starts)).repeat(counts)
        distances = job.restore(distances, starts[rows], vertices)
        order = np.lexsort((vertices, distances, rows))
        order = order[is_reached(distances[order])]
        counts = np.bincount(rows[order], minlength=len(starts))
        vertices, distances = vertices[order], distances[order]
    return Within(np.concatenate([[0], np.cumsum(counts)]), vertices, distances)
