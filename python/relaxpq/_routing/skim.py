"""Other values of the links, added up along the shortest paths between many vertices."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import count_of
from relaxpq._routing.between import between
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.memory import check_room


@names_cycles
def skim(
    graph: Any,
    sources: Vertices | Places | None,
    targets: Vertices | Places | None,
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
    {graph_or_index}
        With negative weights that are not whole numbers, each source searches the whole graph.
    sources, targets : int, array_like of int, Places or None
        Vertices or places; `None` is every vertex.
    values : list
        Each item is a number for each link, or the name of an attribute; or a tuple of two such,
        ``(forward, backward)``.
    {limit}
    {dtype}
    {threads}
    {executor}
    {progress}
    {no_through}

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
    {NegativeCycleError}
    {OverflowError}
    {IndexError}
    {MemoryError}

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
    call = Call(
        graph,
        limit=limit,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    starts, ends = call.ends("source", sources), call.ends("target", targets)
    by_arc = [
        call.network.given._arc_values(f"values[{at}]", item) for at, item in enumerate(values)
    ]
    shape = count_of(starts), count_of(ends)
    check_room(
        (shape[0] * (1 + len(by_arc)), shape[1]), np.dtype(float), "pass fewer sources or targets"
    )
    distances, *sums = between(starts, ends).table(call, starts, ends, by_arc).results()
    return distances, sums
