"""The critical path of a DAG."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.as_graph import unbarred_graph
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.graph import Graph
from relaxpq._paths.route import Route, route_along
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


@names_cycles
def longest_path(
    graph: Any,
    *,
    vertex_weights: ArrayLike | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
) -> Route:
    """Find the longest path of a DAG, which is the critical path of a schedule.

    It may start and end anywhere, and may be one vertex alone. Of paths that tie it takes one that
    cannot be extended, so milestones of no duration are kept at both ends.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        Weights may be negative. A link of weight `inf` is closed.
    vertex_weights : array_like, optional
        A number for each vertex, such as a task's duration; a `timedelta` counts in seconds. A
        path's length is then their sum, plus the links' weights if the graph has any.
    {dtype}
    {threads}

    Returns
    -------
    Route
        It has no vertices only if the graph has none.

    Raises
    ------
    CycleError
        If the graph has a cycle.
    ValueError
        If `vertex_weights` has another length, or is not finite.
    {OverflowError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> tasks = rq.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3])
    >>> rq.longest_path(tasks, vertex_weights=[1, 2, 5, 1])
    Route(distance=7.0, vertices=array([0, 2, 3], dtype=int32))
    """
    team = arguments.threads(threads)
    kind = arguments.distance_dtype(dtype)
    ready = unbarred_graph(graph, team)
    ready._ids.refuse_other_order("vertex_weights", vertex_weights)
    own = None if vertex_weights is None else _vertex_weights(vertex_weights, ready.num_vertices)
    if kind.kind == "i" and (
        ready._has_float_weights or (own is not None and own.dtype.kind == "f")
    ):
        raise ValueError('dtype="int64" needs integer weights, and these are floats')
    searched, open_arcs = _without_closed_arcs(ready, team)
    length, vertices, arcs = _core.longest_path(searched._csr, own, kind.name, team)
    links = ready._links.of_arcs(arcs if open_arcs is None else open_arcs[arcs])
    return route_along(length.item(), vertices, links)


def _vertex_weights(given: object, count: int) -> Array:
    numbers = arrays.numbers("vertex_weights", given)
    if len(numbers) != count:
        raise ValueError(
            f"vertex_weights has {len(numbers)} values, and the graph has {count} vertices"
        )
    return arrays.finite_floats("vertex_weights", numbers) if numbers.dtype.kind == "f" else numbers


def _without_closed_arcs(graph: Graph, threads: Threads) -> tuple[Graph, Array | None]:
    """Also the arcs that are left, if any is gone."""
    weights = graph.weights
    if weights is None or not graph._has_float_weights or weights.max(initial=0) < np.inf:
        return graph, None
    arcs = np.flatnonzero(weights < np.inf)
    csr = arcs.searchsorted(graph.indptr), graph.indices[arcs], weights[arcs]
    return Graph._build(csr, threads), arcs
