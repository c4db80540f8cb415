"""Johnson's reweighting, which lets many searches run on a graph with negative weights.

Each vertex gets a height: its distance from the nearest source. Adding the tail's height to each
weight and taking away the head's leaves none negative, and changes no shortest path.
"""

import math
from typing import Any

import numpy as np

from . import _core
from ._arguments import Threads
from ._arrays import Array
from ._graph import Graph
from ._paths import UNREACHABLE, is_reached, to_dtype

# Sums of a few such integers still fit in 64 bits.
_SAFE = 1 << 61


class Reweighted:
    def __init__(self, graph: Graph, sources: Array, threads: Threads) -> None:
        """A negative cycle that a source reaches is a `NegativeCycleError`."""
        integers = not graph._has_float_weights
        heights = _core.solve(graph._csr, sources, _core.Method.auto(), None, integers, threads)[0]
        heights[~is_reached(heights)] = 0
        self.heights, self.dtype = heights, heights.dtype
        weights = np.asarray(graph.weights, heights.dtype)
        if integers:
            _refuse_huge(heights, weights)
        # Below zero is only rounding, or an edge that no search gets to.
        changed = np.maximum(heights[graph._tails()] + weights - heights[graph.indices], 0)
        self.graph = Graph._build((graph.indptr, graph.indices, changed), threads)

    def bound(self, limit: float | None) -> float | None:
        """A limit for the reweighted searches that cuts off nothing within `limit`."""
        if limit is None:
            return None
        depth = -float(self.heights.min(initial=0))
        return max(0.0, limit + depth + 1e-9 * (abs(limit) + depth)) if limit > -math.inf else 0.0

    def restore(
        self, found: Array, sources: Any, targets: Any, limit: float | None, dtype: np.dtype[Any]
    ) -> Array:
        """The real distances. The arguments broadcast."""
        reached, integers = is_reached(found), self.dtype.kind == "i"
        if integers:
            _refuse_huge(found[reached] // 2)
            limit = (
                None if limit is None else math.floor(min(max(limit, -UNREACHABLE), UNREACHABLE))
            )
        real = np.where(reached, found, 0) + (self.heights[targets] - self.heights[sources])
        kept = reached if limit is None else reached & (real <= limit)
        return to_dtype(np.where(kept, real, UNREACHABLE if integers else np.inf), dtype)


def _refuse_huge(*arrays: Array) -> None:
    if any(array.size and not -_SAFE < array.min() <= array.max() < _SAFE for array in arrays):
        raise OverflowError(
            "a weight or a distance is past 2^61: use shortest_paths for each source"
        )
