"""The nearest of some targets, from each of many sources."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct, Groups, count_of
from relaxpq._plans.nearest import NearestQuestion, plan_nearest
from relaxpq._plans.plan import FORWARD, Plan
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._routing.choices.nearest import nearest_places
from relaxpq._routing.table import Table
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array, Vertices
from relaxpq._support.arguments import ONE_THREAD
from relaxpq._support.distances import is_reached, no_path, to_dtype
from relaxpq._support.memory import check_room


class _Wanted(NamedTuple):
    vertices: Array
    positions: Array
    """Which target is at each of the vertices."""
    k: int
    from_targets: bool


def nearest(
    graph: Any,
    sources: Vertices | Places | None,
    targets: Vertices | Places,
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
    {graph_not_negative}
        An index makes the call far faster.
    sources : int, array_like of int, Places or None
        Vertices or places; `None` is every vertex.
    targets : int, array_like of int or Places
        Distances are from a source to a target.
    k : int, default 1
        How many to find for each source.
    {limit}
    {dtype}
    {threads}
    {executor}
    {progress}
    {no_through}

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
    {OverflowError}
    {IndexError}
    {MemoryError}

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
    call = Call(
        graph,
        limit=limit,
        dtype=dtype,
        threads=threads,
        executor=executor,
        progress=progress,
        no_through=no_through,
    )
    call.network.refuse_negative("nearest")
    starts = call.ends("source", sources)
    if targets is None:
        raise TypeError("targets must be a vertex or an array of them, not None")
    ends = call.ends("target", targets)
    shape = count_of(starts), arguments.integer("k", k, 1, _core.MAX_VERTICES)
    # A position and a distance for each.
    check_room(shape, np.dtype("i8, f8"), "pass fewer sources, or a lower k")
    if isinstance(starts, np.ndarray) and isinstance(ends, np.ndarray):
        return _between_vertices(call, starts, ends, shape[1])
    return nearest_places(call, starts, ends, shape[1], _between_vertices)


def _between_vertices(call: Call, starts: Array, ends: Array, k: int) -> tuple[Array, Array]:
    wanted = _Wanted(*call.network.every_arrival(ends), k, from_targets=False)
    distinct = Distinct.of(starts)

    def search_from(some: Array) -> None:
        graph = call.network.searched
        _core.nearest(graph._csr, some, wanted, call.limit, graph._exact_dtype, ONE_THREAD)

    asked = len(starts), len(ends)
    question = NearestQuestion(
        distinct.values, len(arrays.distinct(ends)), asked, wanted.k, search_from
    )
    if (plan := plan_nearest(call, question)) is None:
        try:
            found = _from_a_table(call, distinct.values, ends, wanted.k)
        except OverflowError:
            # That may be in a cell which is not among the nearest.
            found = _run(call, FORWARD, distinct.values, wanted)
    else:
        found = _run(call, plan, distinct.values, wanted._replace(from_targets=plan.is_backward))
    return distinct.repeated(found[0]), distinct.repeated(found[1])


def _from_a_table(call: Call, sources: Array, targets: Array, k: int) -> list[Array]:
    candidates = Groups(targets).firsts(k)
    # A narrower type could make equals of two distances, or fail to hold one that is not wanted.
    exact = np.dtype(call.network.searched._exact_dtype)
    (table,) = Table(call.but(dtype=exact), sources, targets[candidates]).results()
    if len(candidates) == 1:
        nearest = table
        positions = candidates
    else:
        order = (
            table.argmin(axis=1, keepdims=True)
            if k == 1
            else table.argsort(axis=1, kind="stable")[:, :k]
        )
        nearest = np.take_along_axis(table, order, axis=1)
        positions = candidates[order]
    found = [np.where(is_reached(nearest), positions, -1), to_dtype(nearest, call.dtype)]
    if missing := k - nearest.shape[1]:
        fillers = -1, no_path(call.dtype)
        padding = [
            np.full((len(sources), missing), filler, it.dtype)
            for it, filler in zip(found, fillers, strict=True)
        ]
        return [np.hstack(parts) for parts in zip(found, padding, strict=True)]
    return found


def _run(call: Call, plan: Plan, sources: Array, wanted: _Wanted) -> list[Array]:
    def block(span: slice) -> tuple[Any, ...]:
        return sources[span], call.limit, call.search_dtype_name

    spans = [slice(0, len(sources))] if plan.is_backward else blocks.spans(call, plan, len(sources))
    # Whichever way it searches, the blocks and the progress bar go by sources.
    results = blocks.run(call, plan._replace(is_backward=False), _nearest, spans, block, wanted)
    shape = len(sources), wanted.k
    return blocks.joined(results, shape, [np.int64, call.dtype])


def _nearest(shared: Shared, sources: Array, limit: float | None, dtype: str) -> list[Array]:
    searched, _, threads, wanted = shared
    if isinstance(searched, Graph):
        found = _core.nearest(searched._csr, sources, wanted, limit, dtype, threads)
    else:
        found = searched.queries.nearest(sources, wanted, limit, dtype, threads)
    return [flat.reshape(len(sources), wanted.k) for flat in found]
