"""Runs the plans for some pairs, and finds their distances."""

from __future__ import annotations

import contextlib
import copy
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.choices import Parts
from relaxpq._network.ends import Distinct, Fans, PairEnds
from relaxpq._plans.pairs import FEWEST_FOR_A_TABLE, PairQuestion, Wanted, is_a_table, plan_pairs
from relaxpq._plans.signs import ready_to_search
from relaxpq._routing import blocks
from relaxpq._routing.blocks import Shared, Task
from relaxpq._routing.vertices.table import Table
from relaxpq._support.aliases import Array

Positions = Array | slice
_HALF = np.uint64(32)


class Pairs:
    """Pairs of plain vertices, without most of their repeats. Results go by those that are left."""

    def __init__(self, call: Call, sources: Array, targets: Array, needs_paths: bool) -> None:
        """The arrays are flat."""
        self.question = PairQuestion(sources, call.network.arrivals_from(sources, targets))
        self.distinct = Distinct(sources, None)
        if len(self.question.forward) < len(sources):
            both = sources.astype(np.uint64) << _HALF | self.question.targets
            self.distinct = Distinct.of(both)
        if self.distinct.positions is not None:
            both = self.distinct.values
            self.question = PairQuestion((both >> _HALF).astype(np.uint32), both.astype(np.uint32))
        self.call = ready_to_search(call, self.question.forward.roots.vertices, needs_paths)

    def __len__(self) -> int:
        return len(self.question)

    def only(self, chosen: Array) -> Pairs:
        """The same call for some of the pairs."""
        some = copy.copy(self)
        some.question = PairQuestion(self.question.sources[chosen], self.question.targets[chosen])
        return some

    def run(
        self,
        task: Task,
        inputs: Callable[[Positions], Any],
        extra: Any = None,
        *,
        wanted: Wanted,
    ) -> Iterator[tuple[Positions, Any]]:
        """Gives some pairs at a time, with what `task` makes of their fans and their `inputs`."""
        for plan, fans in plan_pairs(self.call, self.question, wanted):

            def block(span: slice, fans: Any = fans) -> tuple[Fans, Any]:
                return fans.fans(span), inputs(fans.pairs(span))

            spans = blocks.spans(self.call, plan, len(fans))
            for span, found in blocks.run(self.call, plan, task, spans, block, extra):
                yield fans.pairs(span), found

    def restore(self, found: Array, own: Positions) -> Array:
        if not self.call.is_reweighted:
            return found
        return self.call.restore(found, self.question.sources[own], self.question.targets[own])


def distances_if_crossed(
    call: Call, sources: Array, targets: Array, find_table: Callable[[], Array]
) -> Array | None:
    """If the two broadcast so that each source meets each target, no pairs need be listed."""
    if sources.size * targets.size < FEWEST_FOR_A_TABLE or call.network.has_negative_weight:
        return None
    axes = list(zip(reversed(sources.shape), reversed(targets.shape), strict=False))
    if any(1 not in lengths for lengths in axes):
        return None
    table = find_table()
    # Each axis of the result is one of the sources' and one of the targets', side by side.
    shape = np.broadcast_shapes(sources.shape, targets.shape)
    own, other = ((1,) * (len(shape) - it.ndim) + it.shape for it in (sources, targets))
    in_turns = np.arange(2 * len(shape)).reshape(2, -1).T.ravel()
    return np.ascontiguousarray(table.reshape(own + other).transpose(in_turns)).reshape(shape)


class Trips:
    """The paths that some pairs need: from `starts` to `stops`, in the network of `call`.

    Between plain vertices, those are the pairs themselves.
    """

    parts: tuple[Parts, ...] = ()
    """What each pair travels of a link before its path and after it, if any pair does."""

    def __init__(self, call: Call, starts: Array, stops: Array) -> None:
        self.call = call
        self.starts = starts
        self.stops = stops

    def to_searched(self, by_pair: Array) -> Array:
        return by_pair

    def to_pairs(self, by_searched: Array, filler: int) -> Array:
        return by_searched

    def first_vertices(self) -> Array:
        """The first of the user's that each pair passes, or -1."""
        return self.starts

    def distances(self, found: Array) -> Array:
        """Of each pair, from those of the paths."""
        return found

    def total_left_out(self, amounts: Array) -> float:
        """Of the pairs that are not searched for because they have no path."""
        return 0.0


def trips(call: Call, ends: PairEnds) -> Trips:
    return Trips(call, ends.sources.ravel(), ends.targets.ravel())


def distances(call: Call, ends: PairEnds) -> Array:
    return plain_distances(call, ends.sources.ravel(), ends.targets.ravel())


def plain_distances(call: Call, sources: Array, targets: Array) -> Array:
    pairs = Pairs(call, sources, targets, needs_paths=False)
    if not call.network.has_negative_weight and is_a_table(call, pairs.question):
        # The table may overflow in a cell that no pair wants.
        with contextlib.suppress(OverflowError):
            return pairs.distinct.repeated(_from_a_table(call, pairs.question))
    by_pair = np.empty(len(pairs), call.dtype)
    for own, found in pairs.run(_distances, lambda _: pairs.call.search_dtype, wanted="distances"):
        by_pair[own] = pairs.restore(found, own)
    return pairs.distinct.repeated(by_pair)


def _from_a_table(call: Call, pairs: PairQuestion) -> Array:
    rows, columns = pairs.forward.roots, pairs.backward.roots
    table = table_like_pairs(call, rows.vertices, call.network.originals(columns.vertices))
    row_of, column_of = (it.to_members(np.arange(len(it))) for it in (rows, columns))
    by_pair: Array = table[row_of, column_of]
    return by_pair


def table_like_pairs(call: Call, sources: Array, targets: Array) -> Array:
    return Table(call, sources.ravel(), targets.ravel(), like_pairs=True).results()[0]


def _distances(shared: Shared, fans: Fans, dtype: np.dtype[Any]) -> Array:
    searched, plan, threads, _ = shared
    assert fans.leaves is not None
    found = np.empty(len(fans.leaves), dtype)
    if isinstance(searched, Graph):
        _core.fill_fans(searched._csr, fans, plan, [], None, (found, []), threads)
    elif plan.method == "retraced":
        assert fans.ends is not None
        ends = fans.ends[:-1].astype(np.intp)
        rows = fans.roots[:, None], np.split(fans.leaves, ends), np.split(found, ends)
        for root, leaves, row in zip(*rows, strict=True):
            searched.queries.fill_rows((root, leaves), (plan.is_backward, True), None, row, threads)
    else:
        searched.queries.fill_pairs(fans, found, threads)
    return found
