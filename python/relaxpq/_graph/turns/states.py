"""The copies of vertices that remember how much of a rule was just travelled.

A **state** is a vertex or a copy of it. Each has a **slot** for each arc that leaves that vertex.
`src/maps/turns.rs` works out where each leads. Weights make no difference to that.
"""

from __future__ import annotations

import numpy as np

from relaxpq import _core
from relaxpq._graph.space.streets import Streets
from relaxpq._graph.turns.rules import TurnRules
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array


class TurnStates:
    def __init__(self, csr: _core.Csr, streets: Streets, rules: TurnRules) -> None:
        self._streets = streets
        self._u_turns = rules.u_turns
        last_arcs, heads, costs = _core.turn_states(csr, self._by_arc(rules), arguments.threads())
        count = streets.num_vertices
        indptr = streets.indptr
        self.vertices = np.r_[np.arange(count), streets.heads[last_arcs]].astype(np.int32)
        """That of each state."""
        self.last_arcs = last_arcs
        """For each copy, the arc that led to it."""
        self.degrees = np.diff(indptr).astype(np.int64)[self.vertices]
        self.arcs = arrays.runs(indptr[self.vertices].astype(np.int64), self.degrees)
        self.heads = heads
        self._costs = costs
        """For each slot: its arc, the state that it leads to, and what its rules add."""

    def _by_arc(self, rules: TurnRules) -> tuple[Array, Array, Array]:
        arcs = self._streets.arcs_of_codes(rules.steps)
        sizes = rules.sizes
        costs = rules.costs
        if self._u_turns.any():
            # These cost nothing, and only make the copies. The cost depends on what is open.
            back = self._streets.arcs_back
            pairs = np.column_stack([np.flatnonzero(back >= 0), back[back >= 0]])
            sizes = np.r_[sizes, np.full(len(pairs), 2)]
            costs = np.r_[costs, np.zeros(len(pairs))]
            arcs = np.r_[arcs, pairs.ravel()]
        return sizes.astype(np.int64), arcs.astype(np.int64), np.ascontiguousarray(costs)

    def tails(self) -> Array:
        """The state of each slot."""
        return np.arange(len(self.vertices), dtype=np.int32).repeat(self.degrees)

    def costs(self, weights: Array | None) -> Array:
        """What each slot adds to its arc's weight."""
        if not self._u_turns.any():
            return self._costs
        streets = self._streets
        count = self._streets.num_vertices
        copies = np.flatnonzero(streets.arcs_back[self.last_arcs] >= 0)
        came = self.last_arcs[copies]
        vertices = self.vertices[count + copies]
        goes = streets.arcs_back[came]
        firsts = (self.degrees.cumsum() - self.degrees)[count + copies]
        slots = firsts + goes - streets.indptr[vertices]
        is_open = np.ones(len(streets.heads), bool) if weights is None else weights < np.inf
        costs = self._costs.copy()
        # On a reversed graph, a dead end is what it was before: a vertex with no other way in.
        for cost, ends, own in zip(
            self._u_turns, (streets.tails, streets.heads), (goes, came), strict=True
        ):
            others = np.bincount(ends[is_open], minlength=count)[vertices] - is_open[own]
            costs[slots[others > 0]] += cost
        return costs
