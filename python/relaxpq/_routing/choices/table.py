"""Tables whose ends have choices. The best is picked from the table of all their vertices."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from relaxpq import _core
from relaxpq._network import choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Choices
from relaxpq._network.ends import Ends
from relaxpq._routing import blocks
from relaxpq._routing.vertices.table import Table, empty_results
from relaxpq._support import executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import to_dtype

# Cells of the table between the vertices that are held at a time.
_CELLS = 1 << 24
_FEWEST_ROWS = 64


class TableOfChoices:
    """It has the methods of a `Table`."""

    def __init__(
        self,
        call: Call,
        sources: Ends,
        targets: Ends | None,
        values: list[Array] | None = None,
        *,
        is_streamed: bool = False,
        like_pairs: bool = False,
    ) -> None:
        """It goes by blocks of rows, whether or not it `is_streamed`."""
        targets = call.network.vertices("target", None) if targets is None else targets
        self._call = call
        self._values = values or []
        self._like_pairs = like_pairs
        self._between = call.between_choices()
        self._searched_values = (
            None if values is None else list(map(call.network.spread_arcs, values))
        )
        self._sources = choices.leaving(call.network, sources)
        self._targets = choices.arriving(call.network, targets)
        self.shape = self._sources.num_ends, self._targets.num_ends
        self._columns, self._of_targets = _distinct(self._targets)

    def results(self) -> list[Array]:
        results = empty_results(self.shape, self._call.dtype, len(self._values))
        self.fill(results)
        return results

    def fill(self, results: list[Array]) -> None:
        for _ in self._blocks(results):
            pass

    def stream(self) -> Iterator[tuple[slice, list[Array]]]:
        return self._blocks(None)

    def _blocks(self, results: list[Array] | None) -> Iterator[tuple[slice, list[Array]]]:
        width = (1 + len(self._values)) * max(len(self._columns), self.shape[1], 1)
        spans = executors.spans(self.shape[0], max(_FEWEST_ROWS, _CELLS // (2 * width)))
        is_one = len(spans) <= 1
        call = self._between if is_one else self._between.but(progress=False)

        def block(span: slice) -> tuple[slice, list[Array]]:
            wanted = None if results is None else [np.asarray(cells[span]) for cells in results]
            is_direct = wanted is not None and all(
                it.flags.c_contiguous and it.flags.aligned and it.dtype == np.float64
                for it in wanted
            )
            shape = span.stop - span.start, self.shape[1]
            cells = (
                wanted
                if wanted and is_direct
                else [np.empty(shape) for _ in range(1 + len(self._values))]
            )
            self._fill(call, self._sources.span(span), cells)
            if not is_direct:
                cells[0] = to_dtype(cells[0], self._call.dtype)
                for own, found in zip(wanted or [], cells, strict=False):
                    own[...] = found
            return span, cells

        return blocks.with_progress(
            map(block, spans), spans, "sources", self._call.progress and not is_one
        )

    def _fill(self, call: Call, sources: Choices, cells: list[Array]) -> None:
        targets = self._targets
        rows, of_sources = _distinct(sources)
        table = Table(call, rows, self._columns, self._searched_values, like_pairs=self._like_pairs)
        distances, *sums = table.results()
        with_parts = [
            [between.reshape(-1), sources.parts.times(by_arc), targets.parts.times(by_arc)]
            for between, by_arc in zip(sums, self._values, strict=True)
        ]
        ends = (
            (sources.offsets, of_sources, sources.costs),
            (targets.offsets, self._of_targets, targets.costs),
        )
        flat = [it.reshape(-1) for it in cells]
        _core.fill_best(
            (distances.reshape(-1), distances.shape), with_parts, ends, flat, call.threads
        )

        near, parts, costs = choices.straight_ways(self._call.network, sources.spots, targets.spots)
        wins = choices.goes_straight(costs, cells[0][near])
        where = near[0][wins], near[1][wins]
        cells[0][where] = costs[wins]
        for own, by_arc in zip(cells[1:], self._values, strict=True):
            own[where] = parts.take(wins).times(by_arc)
        if self._call.limit is not None:
            is_beyond = cells[0] > self._call.limit
            for number, own in enumerate(cells):
                own[is_beyond] = np.nan if number else np.inf


def _distinct(ends: Choices) -> tuple[Array, Array]:
    """The vertices, and which of them each choice has."""
    vertices, which = np.unique(ends.vertices, return_inverse=True)
    return vertices, which.astype(np.int64, copy=False)


def table_like_pairs(call: Call, sources: Ends, targets: Ends) -> Array:
    return TableOfChoices(call, sources, targets, like_pairs=True).results()[0]
