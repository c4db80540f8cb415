"""Runs the plan for the nearest targets."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct, Groups
from relaxpq._plans.nearest import NearestQuestion, plan_nearest
from relaxpq._plans.plan import FORWARD, Plan
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._routing.vertices.table import Table
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import ONE_THREAD
from relaxpq._support.distances import is_reached, no_path, to_dtype


class _Wanted(NamedTuple):
    vertices: Array
    positions: Array
    """Which target is at each of the vertices."""
    k: int
    from_targets: bool


def nearest(call: Call, starts: Array, ends: Array, k: int) -> tuple[Array, Array]:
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
