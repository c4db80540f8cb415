"""What it costs to travel some links in a row."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relaxpq._support import arrays
from relaxpq._support.aliases import Array


class TurnRules(NamedTuple):
    """Rule `i` has `sizes[i]` of the steps, two or more, and adds `costs[i]`."""

    sizes: Array
    steps: Array
    """Each is the code of an arc: its link, or the complement of that if it runs backward."""
    costs: Array
    """Floats. `inf` is a ban."""
    u_turns: Array = np.zeros(2)
    """The cost of one; and that on the graph of which this is the reverse. They are kept apart
    because a dead end of the one graph is none of the other."""

    @classmethod
    def bans(cls, sizes: Array, steps: Array) -> TurnRules:
        return cls(sizes.astype(np.int64), steps, np.full(len(sizes), np.inf))

    @property
    def starts(self) -> Array:
        starts: Array = self.sizes.cumsum() - self.sizes
        return starts

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self)

    def take(self, chosen: Array) -> TurnRules:
        sizes = self.sizes[chosen]
        steps = self.steps[arrays.runs(self.starts[chosen], sizes)]
        return TurnRules(sizes, steps, self.costs[chosen], self.u_turns)

    def plus(self, more: TurnRules) -> TurnRules:
        both = zip(self[:3], more[:3], strict=True)
        sizes, steps, costs = (np.concatenate(pair) for pair in both)
        return TurnRules(sizes, steps, costs, self.u_turns)

    @property
    def is_empty(self) -> bool:
        return not self.sizes.size and not self.u_turns.any()

    @property
    def has_fractions(self) -> bool:
        costs = np.r_[self.costs, self.u_turns]
        return bool(((costs != np.floor(costs)) | ((costs >= 2**53) & (costs < np.inf))).any())

    def on_links(self, kept: Array, count: int) -> TurnRules:
        """For a graph that has only some of `count` links."""
        numbers = np.full(count, -1)
        numbers[kept] = np.arange(len(kept))
        links = numbers[np.maximum(self.steps, ~self.steps)]
        lost = np.bincount(
            np.arange(len(self.sizes)).repeat(self.sizes), links < 0, len(self.sizes)
        )
        renamed = self._replace(steps=np.where(self.steps < 0, ~links, links))
        return renamed.take(np.flatnonzero(lost == 0))

    def reversed(self) -> TurnRules:
        return TurnRules(*(np.ascontiguousarray(array[::-1]) for array in self))
