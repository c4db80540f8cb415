"""How many shortest paths pass each vertex or link."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.as_graph import without_turns
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._plans.plan import FORWARD
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._support import arguments, arrays, exact_sums
from relaxpq._support.aliases import Array, Vertices


class _Scores(NamedTuple):
    of_arcs: bool
    units: float
    """How many make one whole path."""
    tolerance: float
    limit: float | None
    sums: Array | None
    """The job's own, unless its blocks run elsewhere."""


def betweenness(
    graph: Any,
    *,
    sources: Vertices | None = None,
    links: bool = False,
    limit: float | None = None,
    tolerance: float = 1e-12,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Count the shortest paths that pass each vertex or link, by Brandes's method.

    Each ordered pair of vertices is split evenly among its shortest paths. A path does not count
    for its own ends, and nothing is normalised: for an undirected graph, halve the result to count
    each pair once.

    Parameters
    ----------
    graph : Graph, scipy sparse array or matrix, or DistanceIndex
        Weights must be above zero, except on self loops.
    sources : int or array_like of int, optional
        Where the paths start, by default everywhere. One that is repeated counts once.
    links : bool, default False
        Count for the links instead. A two-way link gets the paths in both directions.
    limit : float, optional
        Only pairs that are at most so far apart count. A search then costs what it visits.
    tolerance : float, default 1e-12
        Float lengths tie if they differ by at most this share of their size, so 0.1 + 0.2 ties
        with 0.3. With 0 they must be equal. For `float32` fractions, any other is at least their
        own precision. Integers are always exact.
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    ndarray of float64
        One for each vertex, or each link.

    Raises
    ------
    ValueError
        If a weight is zero or negative, or the graph has turns.
    OverflowError
        If an integer distance does not fit in 64 bits.
    {IndexError}

    Notes
    -----
    Paths that differ only in a parallel link are different paths.

    Examples
    --------
    >>> import relaxpq as rq
    >>> square = rq.Graph.from_edges([0, 0, 1, 2], [1, 2, 3, 3])
    >>> rq.betweenness(square).tolist()
    [0.0, 0.5, 0.5, 0.0]
    >>> rq.betweenness(square, links=True).tolist()
    [1.5, 1.5, 1.5, 1.5]
    """
    of_arcs = arguments.flag("links", links)
    call = Call(
        graph,
        limit=limit,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    _refuse_weightless_arcs(without_turns(call.network.given))
    starts = arrays.distinct(call.network.vertices("source", sources))
    by_item = _count(call, starts, of_arcs, _tolerance(tolerance, call.network.given))
    if not of_arcs:
        return by_item[: call.network.given.num_vertices]
    by_link = np.bincount(call.network.given.links, by_item, call.network.given.num_links)
    return by_link.astype(np.float64, copy=False)


def _refuse_weightless_arcs(graph: Graph) -> None:
    """A self loop is on no shortest path, so it may weigh nothing."""
    weights = graph._weights
    if weights is None or weights.min(initial=1) > 0:
        return
    tails = graph._tails()
    is_refused = (weights < 0) | ((weights == 0) & (tails != graph.indices))
    if is_refused.any():
        arc = is_refused.argmax()
        name = graph._ids.name
        raise ValueError(
            f"betweenness needs weights above zero, and the graph has {weights[arc]} "
            f"from {name(tails[arc])} to {name(graph.indices[arc])}"
        )


def _tolerance(given: object, graph: Graph) -> float:
    if not 0 <= (tolerance := arguments.real("tolerance", given)) < 1:
        raise ValueError(f"tolerance must be at least 0 and below 1, not {tolerance}")
    weights = graph._weights
    if weights is None or weights.dtype != np.float32 or not tolerance:
        return tolerance
    if (np.floor(weights) != weights).any():
        return max(tolerance, float(np.finfo(np.float32).eps))
    return tolerance


def _count(call: Call, sources: Array, of_arcs: bool, tolerance: float) -> Array:
    exponent = exact_sums.unit_for(len(sources) * call.network.searched.num_vertices)
    sums = _zeros(call.network.searched, of_arcs)
    is_here = call.executor is None
    scores = _Scores(of_arcs, 2.0**-exponent, tolerance, call.limit, sums if is_here else None)
    left_out = call.network.returns(sources)

    def block(span: slice) -> tuple[Array, Array]:
        return sources[span], left_out[span]

    spans = blocks.spans(call, FORWARD, len(sources), _core.BETWEENNESS_BATCH)
    for _, found in blocks.run(call, FORWARD, _add_scores, spans, block, scores):
        if not is_here:
            exact_sums.add(sums, slice(None), found)
    return exact_sums.to_floats(sums, exponent)


def _zeros(graph: Graph, of_arcs: bool) -> Array:
    return exact_sums.zeros(graph.num_edges if of_arcs else graph.num_vertices)


def _add_scores(shared: Shared, sources: Array, left_out: Array) -> Array:
    graph, _, threads, (of_arcs, units, tolerance, limit, own) = shared
    assert isinstance(graph, Graph)
    sums: Array = _zeros(graph, of_arcs) if own is None else own
    _core.add_betweenness(
        graph._csr,
        (sources, left_out),
        sums.reshape(-1),
        limit,
        (of_arcs, units, tolerance),
        threads,
    )
    return sums
