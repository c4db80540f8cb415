"""Searches from many sources, each as far as a limit."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from relaxpq import _core
from relaxpq._graph.cycles import names_cycles
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct
from relaxpq._plans.plan import FORWARD
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._routing.results import Within
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.distances import is_reached

# Sources share searches if at least one vertex in this many is a source.
_CROWDED = 8


@names_cycles
def within(
    graph: Any,
    sources: Vertices,
    limit: float,
    *,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    no_through: Vertices | None = None,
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
    dtype, threads, no_through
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
    call = Call(graph, limit=limit, dtype=dtype, threads=threads, no_through=no_through)
    starts = Distinct.of(call.network.vertices("source", sources))
    if call.network.has_negative_weight:
        call = call.reweighted(starts.values)
    options = call.search_limit(starts.values), call.search_dtype_name, call.threads
    counts, vertices, distances = _core.within(call.network.searched._csr, starts.values, *options)
    if call.is_reweighted or call.network.has_copies:
        counts, vertices, distances = _in_users_terms(
            call, starts.values, counts, vertices, distances
        )
    if starts.places is not None:
        entries = arrays.runs((counts.cumsum() - counts)[starts.places], counts[starts.places])
        counts, vertices, distances = counts[starts.places], vertices[entries], distances[entries]
    return Within(np.concatenate([[0], np.cumsum(counts)]), vertices, distances)


def _in_users_terms(
    call: Call, sources: Array, counts: Array, ends: Array, found: Array
) -> tuple[Array, Array, Array]:
    rows = np.arange(len(sources)).repeat(counts)
    distances, vertices = call.restore(found, sources[rows], ends), call.network.originals(ends)
    kept = is_reached(distances) & (ends == call.network.arrivals_from(sources[rows], vertices))
    order = np.lexsort((vertices, distances, rows))
    order = order[kept[order]]
    return np.bincount(rows[order], minlength=len(sources)), vertices[order], distances[order]


class _Summand(NamedTuple):
    amounts: Array
    reach: float | None
    """Where a linear decay ends."""
    rate: float | None
    """Of an exponential one."""
    in_crowds: bool
    """Whether each run of `_core.CROWD` sources lies close together, and shares a search."""


def sum_within(
    graph: Any,
    sources: Vertices | None,
    limit: float,
    amounts: ArrayLike,
    *,
    decay: str | float | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Array:
    """Add up what lies within a distance of each source, such as the jobs within half an hour.

    Parameters
    ----------
    graph
        As for `shortest_paths`, but no weight may be negative.
    sources : int or array_like of int, or None
        Vertices; `None` is all of them.
    limit : float
        The greatest distance that counts. The source itself counts too.
    amounts : array_like
        A number for each vertex.
    decay : "linear" or float, optional
        At distance `d`, "linear" counts ``1 - d / limit`` of an amount, and a number `b` counts
        ``exp(-b * d)``. By default all of it counts.
    threads, executor, progress, no_through
        As for `distance_matrix`.

    Returns
    -------
    ndarray of float64
        A sum for each source.

    Raises
    ------
    ValueError
        If a weight is negative, or `amounts` has another length or is not finite.

    Examples
    --------
    >>> import relaxpq as rq
    >>> graph = rq.Graph.from_edges([0, 1], [1, 2], [1, 2])
    >>> rq.sum_within(graph, None, 2, [10, 20, 40]).tolist()
    [30.0, 60.0, 40.0]
    >>> rq.sum_within(graph, 0, 2, [10, 20, 40], decay="linear").tolist()
    [20.0]
    """
    reach = arguments.real("limit", arguments.limit(limit))
    call = Call(
        graph,
        limit=limit,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    call.network.refuse_negative("sum_within")
    network, count = call.network, call.network.given.num_vertices
    starts = Distinct.of(network.vertices("source", sources))
    network.given._ids.refuse_other_order("amounts", amounts)
    by_vertex = arrays.finite_floats("amounts", arrays.one_dimensional("amounts", amounts))
    if len(by_vertex) != count:
        raise ValueError(f"amounts has {len(by_vertex)} values, and the graph has {count} vertices")
    # A crowd's search counts in floats, which hold integers only up to 2**53.
    fits_floats = network.searched._has_float_weights or reach < 2**53
    in_crowds = fits_floats and len(starts.values) * _CROWDED >= count
    summand = _Summand(network.spread(by_vertex), *_reach_and_rate(decay, reach), in_crowds)
    if not in_crowds:
        return starts.repeated(_sum_each(call, starts.values, summand))
    members, sums = (
        _core.crowds(network.searched._csr, starts.values, call.threads),
        np.empty(count),
    )
    sums[members] = _sum_each(call, members, summand)
    return starts.repeated(sums[starts.values])


def _reach_and_rate(decay: object, reach: float) -> tuple[float | None, float | None]:
    if decay is None:
        return None, None
    if isinstance(decay, str):
        arguments.choice("decay", decay, ["linear"])
        return reach, None
    if not 0 <= (rate := arguments.real("decay", decay)) < np.inf:
        raise ValueError(f"decay must be zero or more and finite, not {rate}")
    return None, rate


def _sum_each(call: Call, sources: Array, summand: _Summand) -> Array:
    left_out = call.network.returns(sources)

    def block(span: slice) -> tuple[Any, ...]:
        return sources[span], left_out[span], call.limit

    spans = blocks.spans(call, FORWARD, len(sources), _core.CROWD if summand.in_crowds else 1)
    results = blocks.run(call, FORWARD, _sums, spans, block, summand)
    return blocks.joined(results, sources.shape, [np.float64])[0]


def _sums(shared: Shared, sources: Array, left_out: Array, limit: float) -> list[Array]:
    graph, _, threads, summand = shared
    assert isinstance(graph, Graph)
    return [_core.sum_within(graph._csr, sources, left_out, limit, summand, threads)]
