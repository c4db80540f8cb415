"""How far each source is from all that it reaches."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from relaxpq import _core
from relaxpq._centrality.results import Closeness
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct
from relaxpq._plans.sweeps import plan_rows
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._support.aliases import Array, Vertices


def closeness(
    graph: Any,
    *,
    sources: Vertices | None = None,
    limit: float | None = None,
    dtype: DTypeLike | None = None,
    threads: int | None = None,
    executor: Any = None,
    progress: bool = False,
    no_through: Vertices | None = None,
) -> Closeness:
    """Sum up the distances from each source, for closeness, harmonic centrality and eccentricity.

    Parameters
    ----------
    {graph_not_negative}
        For the distances to each vertex, which NetworkX uses, pass ``graph.reversed()``.
    sources : int or array_like of int, optional
        By default every vertex.
    limit : float, optional
        Only pairs that are at most so far apart count. A search then costs what it visits.
    dtype : {"float64", "int64", "float32"}, optional
        The type of `farthest`, by default `float64`. `int64` needs integer weights.
    {threads}
    {executor}
    {progress}
    {no_through}

    Returns
    -------
    Closeness

    Raises
    ------
    ValueError
        If a weight is negative.
    {OverflowError}
    {IndexError}

    Examples
    --------
    >>> import relaxpq as rq
    >>> found = rq.closeness(rq.Graph.from_edges([0, 1], [1, 2], [1, 3]))
    >>> found.reached.tolist(), found.total.tolist(), found.harmonic.tolist()
    ([2, 1, 0], [5.0, 3.0, 0.0], [1.25, 0.3333333333333333, 0.0])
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
    call.network.refuse_negative("closeness")
    starts = Distinct.of(call.network.vertices("source", sources))
    count = len(starts.values)
    left_out = call.network.returns(starts.values)
    plan = plan_rows(call.network, count, call.limit)

    def block(span: slice) -> tuple[Any, ...]:
        return starts.values[span], left_out[span], call.limit, call.search_dtype_name

    # That many can share a search by hops.
    spans = blocks.spans(call, plan, count, _core.LANES if count > 8 * _core.LANES else 1)
    results = blocks.run(call, plan, _summaries, spans, block, call.network.counted())
    columns = blocks.joined(results, (count,), [np.int64, np.float64, np.float64, call.dtype])
    return Closeness(*map(starts.repeated, columns))


def _summaries(
    shared: Shared, sources: Array, left_out: Array, limit: float | None, dtype: str
) -> list[Array]:
    searched, _, threads, counted = shared
    if isinstance(searched, Graph):
        return _core.closeness(searched._csr, (sources, left_out), limit, dtype, threads, counted)
    return searched.queries.closeness((sources, left_out), dtype, threads)
