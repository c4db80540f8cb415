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
        return TurnRules(sizes, steps, self.costs[chosen])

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
