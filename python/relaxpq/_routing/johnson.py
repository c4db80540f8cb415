"""Johnson's reweighting, which lets many searches run on a graph with negative weights.

Each vertex gets a height: its distance from the nearest source. Adding the tail's height to each
weight and taking away the head's leaves none negative, and changes no shortest path. With
floats, a distance that is tiny beside the heights drowns in them, and gets a search of its own.
"""

import math
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.distances import UNREACHABLE, is_reached, to_dtype

# Sums of a few such integers still fit in 64 bits.
_SAFE = {"i": 1 << 61, "f": 1e300}
# A float this small beside the heights has lost too many of its digits.
_DROWNED = 2.0**-16


class Reweighted:
    def __init__(self, graph: Graph, sources: Array, threads: Threads) -> None:
        """A negative cycle that a source reaches is a `NegativeCycleError`."""
        integers = not graph._has_float_weights
        heights = _core.solve(graph._csr, sources, _core.Method.auto(), None, integers, threads)[0]
        heights[~is_reached(heights)] = 0
        self.heights, self.dtype = heights, heights.dtype
        weights = np.asarray(graph.weights, heights.dtype)
        _refuse_huge(heights, weights[is_reached(weights)] if not integers else weights)
        self._original, self._threads, self._depth = graph, threads, -float(heights.min(initial=0))
        self._is_exact = integers or (
            self._depth < 2**40 and bool((weights == weights.round()).all())
        )
        # Below zero is only rounding, or an edge that no search gets to.
        changed = np.maximum(heights[graph._tails()] + weights - heights[graph.indices], 0)
        self.graph = Graph._build((graph.indptr, graph.indices, changed), threads)

    def bound(self, limit: float | None) -> float | None:
        """A limit for the reweighted searches that cuts off nothing within `limit`."""
        if limit is None:
            return None
        depth = self._depth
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
        if not self._is_exact:
            self._mend(real, reached, sources, targets, limit)
        kept = reached if limit is None else reached & (real <= limit)
        return to_dtype(np.where(kept, real, UNREACHABLE if integers else np.inf), dtype)

    def _mend(
        self, real: Array, reached: Array, sources: Any, targets: Any, limit: float | None
    ) -> None:
        everyone = np.arange(self.graph.num_vertices) if isinstance(targets, slice) else targets
        starts, ends = np.broadcast_arrays(sources, everyone)
        doubtful = (np.abs(real) <= _DROWNED * self._depth) & (starts != ends)
        if limit is not None and math.isfinite(limit):
            doubtful |= np.abs(real - limit) <= 1e-12 * (self._depth + abs(limit))
        where = np.flatnonzero(doubtful & reached)
        where = where[np.argsort(starts.flat[where], kind="stable")]
        distinct, firsts = np.unique(starts.flat[where], return_index=True)
        for at, own in enumerate(np.split(where, firsts)[1:]):
            source, method = distinct[at : at + 1], _core.Method.auto()
            exact = _core.solve(self._original._csr, source, method, None, False, self._threads)[0]
            real.flat[own] = exact[ends.flat[own]]


def _refuse_huge(*arrays: Array) -> None:
    for array in arrays:
        if (
            array.size
            and not -(most := _SAFE[array.dtype.kind]) < array.min() <= array.max() < most
        ):
            raise OverflowError(
                "the numbers are too large to reweight: use shortest_paths for each source"
            )
