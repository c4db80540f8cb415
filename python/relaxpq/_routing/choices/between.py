"""Tables and pairs whose ends have choices. The best is picked from all the vertices' paths."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._network import choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Choices, Parts
from relaxpq._network.ends import Ends, PairEnds
from relaxpq._routing import blocks
from relaxpq._routing.pairs import plain_distances
from relaxpq._routing.table import Table, empty_results
from relaxpq._support import arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import to_dtype

# Cells of the table between the vertices that are held at a time.
_CELLS = 1 << 24
_FEWEST_ROWS = 64


def table_for(
    call: Call,
    sources: Ends,
    targets: Ends | None,
    values: list[Array] | None = None,
    *,
    is_streamed: bool = False,
) -> Table | TableOfChoices:
    """`targets` of `None` are all the vertices. `values` go by the user's arcs."""
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray | None):
        searched = None if values is None else list(map(call.network.spread_arcs, values))
        return Table(call, sources, targets, searched, is_streamed=is_streamed)
    ends = call.network.vertices("target", None) if targets is None else targets
    return TableOfChoices(call, sources, ends, values)


class TableOfChoices:
    """It has the methods of a `Table`."""

    def __init__(
        self, call: Call, sources: Ends, targets: Ends, values: list[Array] | None
    ) -> None:
        self._call = call
        self._values = values or []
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
        distances, *sums = Table(call, rows, self._columns, self._searched_values).results()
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
        wins = _goes_straight(costs, cells[0][near])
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


def _goes_straight(costs: Array, others: Array) -> Array:
    wins: Array = (costs <= others) & (costs < np.inf)
    return wins


class Trips(NamedTuple):
    """The best choices of some pairs."""

    distances: Array
    searched: Array
    """The pairs that have a path which does not go straight. The next two are for those."""
    starts: Array
    stops: Array
    """Searched vertices."""
    firsts: Parts
    lasts: Parts
    """For each pair. One that goes straight has only a first."""


class _Best(NamedTuple):
    distances: Array
    of_source: Array
    of_target: Array
    """Choices, which mean nothing where there is no path."""


def distances_between(call: Call, ends: PairEnds) -> Array:
    sources, targets, rows, columns = _choices_of(call, ends)
    distances = _best_choices(call, sources, targets, rows, columns, False).distances
    _go_straight(call, sources.spots.take(rows), targets.spots.take(columns), distances)
    return to_dtype(distances, call.dtype)


def trips_between(call: Call, ends: PairEnds) -> Trips:
    sources, targets, rows, columns = _choices_of(call, ends)
    best = _best_choices(call, sources, targets, rows, columns, True)
    direct, parts = _go_straight(
        call, sources.spots.take(rows), targets.spots.take(columns), best.distances
    )
    is_searched = best.distances < np.inf
    is_searched[direct] = False
    searched = np.flatnonzero(is_searched)
    first, last = best.of_source[searched], best.of_target[searched]
    firsts = Parts.none(len(rows))
    lasts = Parts.none(len(rows))
    firsts.put(searched, sources.parts.take(first))
    firsts.put(direct, parts)
    lasts.put(searched, targets.parts.take(last))
    return Trips(
        best.distances, searched, sources.vertices[first], targets.vertices[last], firsts, lasts
    )


def _choices_of(call: Call, ends: PairEnds) -> tuple[Choices, Choices, Array, Array]:
    assert ends.places is not None
    sources, targets = ends.places
    both = choices.leaving(call.network, sources), choices.arriving(call.network, targets)
    return *both, ends.sources.ravel(), ends.targets.ravel()


def _best_choices(
    call: Call, sources: Choices, targets: Choices, rows: Array, columns: Array, names_them: bool
) -> _Best:
    """Of equals it takes the first."""
    heights = sources.sizes[rows]
    widths = targets.sizes[columns]
    pair_of_first = np.arange(len(rows)).repeat(heights)
    first = arrays.runs(sources.offsets[rows], heights).repeat(widths[pair_of_first])
    last = arrays.runs(targets.offsets[columns][pair_of_first], widths[pair_of_first])
    totals = plain_distances(
        call.between_choices(), sources.vertices[first], targets.vertices[last]
    )
    totals = sources.costs[first] + totals + targets.costs[last]
    counts = heights * widths
    has_any = np.flatnonzero(counts)
    starts = (counts.cumsum() - counts)[has_any]
    best = _Best(np.full(len(rows), np.inf), *np.zeros((2, len(rows)), np.intp))
    if has_any.size:
        best.distances[has_any] = np.minimum.reduceat(totals, starts)
    if names_them:
        winners = np.flatnonzero(totals == best.distances.repeat(counts))
        picked = winners[winners.searchsorted(starts)]
        best.of_source[has_any] = first[picked]
        best.of_target[has_any] = last[picked]
    return best


def _go_straight(
    call: Call, sources: choices.Spots, targets: choices.Spots, distances: Array
) -> tuple[Array, Parts]:
    """Lowers `distances` where that is no longer. Gives those pairs, and their parts."""
    near = np.flatnonzero((sources.streets == targets.streets) & (sources.streets >= 0))
    parts, costs = choices.straight(call.network, sources.take(near), targets.take(near))
    wins = _goes_straight(costs, distances[near])
    distances[near[wins]] = costs[wins]
    return near[wins], parts.take(wins)
