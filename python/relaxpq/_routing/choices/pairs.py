"""Pairs whose ends have choices. The best is picked from the paths of all their vertices."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from relaxpq._network import choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Choices, Parts
from relaxpq._network.ends import PairEnds
from relaxpq._routing.vertices.pairs import Trips, plain_distances
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.distances import to_dtype


class _Best(NamedTuple):
    distances: Array
    of_source: Array
    of_target: Array
    """Choices, which mean nothing where there is no path."""


def distances(call: Call, ends: PairEnds) -> Array:
    sources, targets, rows, columns = _choices_of(call, ends)
    found = _best_choices(call, sources, targets, rows, columns, False).distances
    _go_straight(call, sources.spots.take(rows), targets.spots.take(columns), found)
    return to_dtype(found, call.dtype)


class TripsOfChoices(Trips):
    """Only those are searched for that have a path, and do not go straight."""

    def __init__(self, call: Call, ends: PairEnds) -> None:
        sources, targets, rows, columns = _choices_of(call, ends)
        best = _best_choices(call, sources, targets, rows, columns, True)
        direct, direct_parts = _go_straight(
            call, sources.spots.take(rows), targets.spots.take(columns), best.distances
        )
        is_searched = best.distances < np.inf
        is_searched[direct] = False
        self._searched = np.flatnonzero(is_searched)
        self._distances = best.distances
        self._asked = call

        first = best.of_source[self._searched]
        last = best.of_target[self._searched]
        super().__init__(call.between_choices(), sources.vertices[first], targets.vertices[last])
        first_parts = Parts.none(len(rows))
        first_parts.put(self._searched, sources.parts.take(first))
        first_parts.put(direct, direct_parts)
        last_parts = Parts.none(len(rows))
        last_parts.put(self._searched, targets.parts.take(last))
        self.parts = first_parts, last_parts

    def to_searched(self, by_pair: Array) -> Array:
        by_searched: Array = by_pair[self._searched]
        return by_searched

    def to_pairs(self, by_searched: Array, filler: int) -> Array:
        by_pair = np.full(len(self._distances), filler, np.int64)
        by_pair[self._searched] = by_searched
        return by_pair

    def first_vertices(self) -> Array:
        return self.to_pairs(self._asked.network.originals(self.starts), -1)

    def distances(self, found: Array) -> Array:
        return to_dtype(self._distances, self._asked.dtype)

    def total_left_out(self, amounts: Array) -> float:
        return math.fsum(amounts[self._distances == np.inf])


def _choices_of(call: Call, ends: PairEnds) -> tuple[Choices, Choices, Array, Array]:
    sources, targets = ends.given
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
    wins = choices.goes_straight(costs, distances[near])
    distances[near[wins]] = costs[wins]
    return near[wins], parts.take(wins)
