"""Searches from many sources, each as far as a limit."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct
from relaxpq._routing.results import Within
from relaxpq._support import arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import is_reached


@names_cycles
def within(
    graph: Any,
    sources: Vertices | Places,
    limit: float,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    no_through: Vertices | None = None,
) -> Within:
    """Find the vertices within a distance of each source.

    Parameters
    ----------
    {graph}
    sources : int, array_like of int or Places
        Each gets its own search.
    limit : float
        The greatest distance that counts.
    {dtype}
    {threads}
    {no_through}

    Returns
    -------
    Within
        A row for each source, nearest first and the source itself included.

    Raises
    ------
    {NegativeCycleError}
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 0, 1], [1, 2, 2], [1, 5, 2])
    >>> indptr, vertices, distances = rq.within(graph, [0, 1], 2)
    >>> indptr.tolist(), vertices.tolist(), distances.tolist()
    ([0, 2, 4], [0, 1, 1, 2], [0.0, 1.0, 0.0, 2.0])
    """
    call = Call(graph, limit=limit, dtype=dtype, threads=threads, no_through=no_through)
    call, listed = call.starting_at(sources)
    starts = Distinct.of(listed)
    if call.network.has_negative_weight:
        call = call.reweighted(starts.values)
    options = call.search_limit(starts.values), call.search_dtype_name, call.threads
    counts, vertices, distances = _core.within(call.network.searched._csr, starts.values, *options)
    if call.is_reweighted or call.network.has_copies:
        counts, vertices, distances = _in_users_terms(
            call, starts.values, counts, vertices, distances
        )
    if starts.positions is not None:
        entries = arrays.runs(
            (counts.cumsum() - counts)[starts.positions], counts[starts.positions]
        )
        counts = counts[starts.positions]
        vertices = vertices[entries]
        distances = distances[entries]
    indptr = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=indptr[1:])
    return Within(indptr, vertices, distances)


def _in_users_terms(
    call: Call, sources: Array, counts: Array, ends: Array, found: Array
) -> tuple[Array, Array, Array]:
    rows = np.arange(len(sources)).repeat(counts)
    distances = call.restore(found, sources[rows], ends)
    vertices = call.network.originals(ends)
    kept = is_reached(distances) & (ends == call.network.arrivals_from(sources[rows], vertices))
    order = np.lexsort((vertices, distances, rows))
    order = order[kept[order]]
    return np.bincount(rows[order], minlength=len(sources)), vertices[order], distances[order]
