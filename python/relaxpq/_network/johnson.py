"""Johnson's reweighting, which lets many searches run on a graph with negative weights.

Each vertex gets a height. Adding the tail's height to each weight and taking away the head's leaves
none negative, and changes no shortest path. The height is the distance from the nearest source.

With a limit, it is instead the most that any path from the vertex goes below zero. A search that
stops at the limit plus its source's height then visits just the vertices that lead to a result.

A float distance that is tiny beside the heights drowns in them, and gets a search of its own.
"""

import math
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads
from relaxpq._support.distances import UNREACHABLE, is_reached, to_dtype

# Sums of a few such integers still fit in 64 bits.
_SAFE = {"i": 1 << 61, "f": 1e300}
# A float this small beside the heights has lost too many of its digits.
_DROWNED = 2.0**-16
# More than a long path can lose to rounding, as a share of the numbers that it adds.
_ROUNDING = 1e-12


class Reweighted:
    def __init__(self, graph: Graph, sources: Array, limit: float | None, threads: Threads) -> None:
        """A negative cycle that a source reaches is a `NegativeCycleError`."""
        self._original = graph
        self._limit = limit
        self._threads = threads
        self._is_local = limit is not None and math.isfinite(limit)
        heights = self._solve(graph, sources)
        reached = is_reached(heights)
        self.dtype = heights.dtype
        tails = graph._tails()
        weights = np.asarray(graph.weights, self.dtype)
        _refuse_huge(weights[is_reached(weights)] if self.dtype.kind == "f" else weights)
        if self._is_local:
            # What no source reaches may have a negative cycle.
            used = reached[tails]
            count = graph.num_vertices
            turned = _core.from_edges(
                graph.indices[used], tails[used], weights[used], count, True, threads
            )
            heights = self._solve(Graph._build(turned, threads), np.arange(count, dtype=np.uint32))
            _refuse_huge(heights)
            heights = -heights
        heights[~reached] = 0
        _refuse_huge(heights)
        self.heights = heights
        self._depth = float(heights.max(initial=0) if self._is_local else -heights.min(initial=0))
        self.is_exact = self.dtype.kind == "i" or (
            self._depth < 2**40 and bool((weights == weights.round()).all())
        )
        # Below zero is only rounding, or an edge that no search gets to.
        changed = np.maximum(heights[tails] + weights - heights[graph.indices], 0)
        self.graph = Graph._build((graph.indptr, graph.indices, changed), threads)

    def _solve(self, graph: Graph, sources: Array) -> Array:
        integers = not graph._has_float_weights
        found = _core.solve(graph._csr, sources, _core.Method.auto(), None, integers, self._threads)
        return found[0]

    def bounds(self, sources: Array) -> Array | float | None:
        """Limits for the reweighted searches, which cut off nothing within the real one."""
        if self._limit is None or not self._is_local:
            return 0.0 if self._limit == -math.inf else None
        limit = float(self._limit)
        heights = self.heights[sources].astype(np.float64)
        slack = 1e-9 * abs(limit) + 2 * _ROUNDING * self._depth
        with np.errstate(over="ignore"):
            bounds: Array = np.maximum(0.0, limit + heights + slack)
        return bounds

    def restore(self, found: Array, sources: Any, targets: Any, dtype: np.dtype[Any]) -> Array:
        """The real distances. The arguments broadcast."""
        reached = is_reached(found)
        integers = self.dtype.kind == "i"
        limit = self._limit
        if self._is_local and not self.is_exact:
            # A backward search has one limit for all its sources.
            reached &= found <= self.bounds(sources)
        if integers:
            _refuse_huge(found[reached] // 2)
            if limit is not None:
                limit = math.floor(min(max(limit, -UNREACHABLE), UNREACHABLE))
        real = np.where(reached, found, 0) + (self.heights[targets] - self.heights[sources])
        if not self.is_exact:
            self._mend(real, reached, sources, targets)
        kept = reached if limit is None else reached & (real <= limit)
        return to_dtype(np.where(kept, real, UNREACHABLE if integers else np.inf), dtype)

    def _mend(self, real: Array, reached: Array, sources: Any, targets: Any) -> None:
        everyone = np.arange(self.graph.num_vertices) if isinstance(targets, slice) else targets
        starts, ends = np.broadcast_arrays(sources, everyone)
        # A local height exceeds the source's by no more than the distance to it.
        noise = self.heights[starts] if self._is_local else self._depth
        doubtful = np.abs(real) <= _DROWNED * noise
        if self._limit is not None and self._is_local:
            doubtful |= np.abs(real - self._limit) <= _ROUNDING * (self._depth + abs(self._limit))
        where = np.flatnonzero(doubtful & reached & (starts != ends))
        where = where[np.argsort(starts.flat[where], kind="stable")]
        distinct, firsts = np.unique(starts.flat[where], return_index=True)
        for at, own in enumerate(np.split(where, firsts)[1:]):
            real.flat[own] = self._exact(distinct[at : at + 1], ends.flat[own])

    def _exact(self, source: Array, targets: Array) -> Array:
        """Distances on the original weights, in as much of the graph as can matter."""
        if not self._is_local:
            distances: Array = self._solve(self._original, source)[targets]
            return distances
        found = _core.within(self.graph._csr, source, self.bounds(source), "float64", self._threads)
        near = np.sort(found[1])
        part = _induced(self._original, near, self._threads)
        distances = self._solve(part, np.searchsorted(near, source).astype(np.uint32))
        return distances[np.searchsorted(near, targets)]


def _induced(graph: Graph, vertices: Array, threads: Threads) -> Graph:
    """The graph of the edges among `vertices`, which ascend, numbered by their places there."""
    starts = graph.indptr[vertices]
    degrees = graph.indptr[vertices + 1] - starts
    arcs = arrays.runs(starts, degrees)
    tails = np.arange(len(vertices)).repeat(degrees)
    heads = np.searchsorted(vertices, graph.indices[arcs]).clip(max=len(vertices) - 1)
    inside = vertices[heads] == graph.indices[arcs]
    # A negative edge apart from the rest makes sums round up, as they do in the whole graph.
    apart = len(vertices)
    weights = np.asarray(graph.weights)[arcs[inside]]
    edges = np.r_[tails[inside], apart], np.r_[heads[inside], apart + 1], np.r_[weights, -1.0]
    return Graph._build(_core.from_edges(*edges, apart + 2, True, threads), threads)


def _refuse_huge(array: Array) -> None:
    most = _SAFE[array.dtype.kind]
    if array.size and not -most < array.min() <= array.max() < most:
        raise OverflowError(
            "the numbers are too large to reweight: use shortest_paths for each source"
        )
