"""Runs the plan for a table: its distances, and any sums along the same paths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.ends import Distinct, Fans
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._plans.plan import Plan
from relaxpq._plans.signs import ready_to_search
from relaxpq._plans.tables import TableQuestion, plan_table
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared
from relaxpq._support import executors
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.distances import is_beyond, is_reached, no_path, to_dtype

# Cells that are copied to their repeats at a time, and that a backward plan streams at a time.
_COPIED_CELLS = 1 << 16
_STREAMED_CELLS = 1 << 25


class _ForAllRoots(NamedTuple):
    leaves: Array | None
    values: list[Array]
    """Each by arc, or by edge of an index."""
    may_prepare: bool


class Table:
    """Between plain vertices. Its results are the distances, and the sums of each of `values`."""

    def __init__(
        self,
        call: Call,
        sources: Array,
        targets: Array | None,
        values: list[Array] | None = None,
        *,
        is_streamed: bool = False,
        like_pairs: bool = False,
    ) -> None:
        """`targets` of `None` are all. `values` go by the arcs of the call's given graph."""
        network = call.network
        values = None if values is None else list(map(network.spread_arcs, values))
        if targets is None and (network.has_copies or values is not None):
            targets = network.vertices("target", None)
        self.shape = len(sources), network.given.num_vertices if targets is None else len(targets)
        self._sources, self._targets = sources, targets
        self._rows = Distinct.of(sources)
        self._columns = None if targets is None else Distinct.of(network.arrivals(targets))
        self._call = call = ready_to_search(call, self._rows.values, values is not None)
        parts = len(self._streamed_spans()) if is_streamed else 1
        columns = None if self._columns is None else self._columns.values
        question = TableQuestion(self._rows.values, columns, self.shape, values, parts, like_pairs)
        self.plan = plan_table(call, question)
        self._values = values or []
        if self.plan.method == "table" and network.hierarchy is not None:
            queries = network.hierarchy.queries
            self._values = [queries.edge_sums(item, call.threads) for item in self._values]

    def results(self) -> list[Array]:
        results = empty_results(self.shape, self._call.dtype, len(self._values))
        self.fill(results)
        return results

    def fill(self, results: list[Array]) -> None:
        self._fill(self._call, self._sources, self._rows, results)

    def stream(self) -> Iterator[tuple[slice, list[Array]]]:
        """Some rows at a time, in order."""
        call = self._call
        count, width = self.shape
        spans = (
            self._streamed_spans()
            if self.plan.is_backward
            else blocks.row_spans(call, self.plan, count, width)
        )
        quiet = call.but(progress=False)

        def rows(span: slice) -> tuple[slice, list[Array]]:
            sources = self._sources[span]
            results = empty_results((len(sources), width), call.dtype, len(self._values))
            self._fill(quiet, sources, Distinct.of(sources), results)
            return span, results

        return blocks.with_progress(map(rows, spans), spans, "sources", call.progress)

    def _streamed_spans(self) -> list[slice]:
        return executors.spans(self.shape[0], _STREAMED_CELLS // (self.shape[1] + 1) + 1)

    def _fill(self, call: Call, sources: Array, rows: Distinct, results: list[Array]) -> None:
        if self.plan.is_backward:
            assert self._columns is not None
            _search(
                call, self.plan, self._columns, rows, self._values, [cells.T for cells in results]
            )
        else:
            _search(call, self.plan, rows, self._columns, self._values, results)
        if self._targets is not None and call.network.has_copies:
            stays = call.network.stays(sources, self._targets)
            distance = call.distance_of_no_trip
            results[0][stays] = distance
            for sums in results[1:]:
                sums[stays] = 0 if distance == 0 else np.nan


def empty_results(shape: tuple[int, int], dtype: np.dtype[Any], sums: int) -> list[Array]:
    return [np.empty(shape, dtype), *(np.empty(shape) for _ in range(sums))]


def _search(
    call: Call,
    plan: Plan,
    roots: Distinct,
    leaves: Distinct | None,
    values: list[Array],
    results: list[Array],
) -> None:
    """`results` have a row for each root."""
    extra = _ForAllRoots(
        None if leaves is None else leaves.values,
        values,
        plan.uses_index and call.network.may_prepare(),
    )
    has_repeats = roots.positions is not None or (
        leaves is not None and leaves.positions is not None
    )
    is_writable = all(cells.flags.c_contiguous and cells.flags.aligned for cells in results)
    if call.is_one_block and is_writable and not has_repeats and not call.is_reweighted:
        plain = [np.asarray(cells) for cells in results]
        _fill_block(blocks.shared_here(call, plan, extra), roots.values, call.limit, plain)
        return

    def sources_and_targets(span: slice) -> tuple[Any, Any]:
        own = roots.values[span, None]
        others = extra.leaves
        return (
            (others, own) if plan.is_backward else (own, slice(None) if others is None else others)
        )

    def block(span: slice) -> tuple[Any, ...]:
        sources = sources_and_targets(span)[0].ravel()
        limit = call.search_limit(sources, plan.uses_reverse)
        return roots.values[span], limit, call.search_dtype

    width = results[0].shape[1] if leaves is None else len(leaves.values)
    spans = blocks.row_spans(call, plan, len(roots.values), width)
    for span, found in blocks.run(call, plan, _new_block, spans, block, extra):
        if call.is_reweighted:
            found[0] = call.restore(found[0], *sources_and_targets(span))
            for sums in found[1:]:
                sums[~is_reached(found[0])] = np.nan
        for cells, rows in zip(results, found, strict=True):
            _place(rows, span, roots.positions, None if leaves is None else leaves.positions, cells)


def _place(
    found: Array, span: slice, rows: Array | None, columns: Array | None, cells: Array
) -> None:
    """Copies what a span of the distinct roots has found to wherever it was asked for."""
    if rows is None and columns is None:
        cells[span] = found
        return
    if rows is None:
        asked = np.arange(span.start, span.stop)
        own = np.arange(len(found))
    else:
        asked = np.flatnonzero((span.start <= rows) & (rows < span.stop))
        own = rows[asked] - span.start
    for part in executors.spans(len(asked), _COPIED_CELLS // (cells.shape[1] + 1) + 1):
        picked = found[own[part]]
        cells[asked[part]] = picked if columns is None else picked.take(columns, axis=1)


def _new_block(shared: Shared, roots: Array, limit: Any, dtype: np.dtype[Any]) -> list[Array]:
    leaves, values, _ = shared.extra
    width = shared.searched.num_vertices if leaves is None else len(leaves)
    results = empty_results((len(roots), width), dtype, len(values))
    _fill_block(shared, roots, limit, results)
    return results


def _fill_block(shared: Shared, roots: Array, limit: Any, results: list[Array]) -> None:
    searched, plan, threads, (leaves, values, may_prepare) = shared
    distances, *sums = (cells.reshape(-1) for cells in results)
    if isinstance(searched, Graph):
        fans = Fans(roots, None, leaves)
        _core.fill_fans(searched._csr, fans, plan, values, limit, (distances, sums), threads)
    elif plan.method == "table":
        searched.queries.fill_table((roots, leaves), values, limit, (distances, sums), threads)
    elif plan.method == "climbs":
        _fill_by_paths(
            searched, Fans(roots, None, leaves), values, limit, (distances, sums), threads
        )
    elif len(roots) == 1 and leaves is None and not plan.is_backward:
        searched.queries.fill_row_from_nearest(roots, limit, may_prepare, distances, threads)
    else:
        how = plan.is_backward, plan.method == "retraced"
        searched.queries.fill_rows((roots, leaves), how, limit, distances, threads)


def _fill_by_paths(
    hierarchy: Hierarchy,
    fans: Fans,
    values: list[Array],
    limit: float | None,
    cells: tuple[Array, list[Array]],
    threads: Threads,
) -> None:
    """For so few cells that their paths are less to read than the index's edges."""
    assert fans.leaves is not None
    distances, sums = cells
    count = len(fans.roots)
    ends = len(fans.leaves) * np.arange(1, count + 1, dtype=np.uintp)
    pairs = Fans(fans.roots, ends, np.tile(fans.leaves, count))
    found, lengths, arcs = hierarchy.queries.paths(
        pairs, hierarchy.graph_if_detours, hierarchy.exact_dtype, threads
    )
    found[is_beyond(found, limit)] = no_path(found.dtype)
    distances[:] = to_dtype(found, distances.dtype)
    cell_of_step = np.arange(len(found)).repeat(lengths)
    for own, by_arc in zip(sums, values, strict=True):
        added = np.bincount(cell_of_step, by_arc[arcs], len(found))
        own[:] = np.where(is_reached(found), added, np.nan)
