"""Vertices that a path may start or end at, but not cross.

Each is split in two. It keeps its number and its edges out, and the edges into it go to a twin that
has none. Every arc keeps its position, so the weights are shared and no kernel needs to know.
"""

from __future__ import annotations

import numpy as np

from relaxpq._graph.graph import Graph, Indexed
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Split:
    def __init__(self, graph: Graph, barred: Array, threads: Threads) -> None:
        """`barred` ascends. The twin of `barred[i]` is vertex `count + i`."""
        self.barred, self.count = barred, graph.num_vertices
        self._arrival = np.arange(self.count, dtype=np.uint32)
        self._arrival[barred] = self.count + np.arange(len(barred))
        indptr = np.pad(graph.indptr, (0, len(barred)), "edge")
        heads = self._arrival.view(np.int32)[graph.indices]
        self.graph = Graph._build((indptr, heads, graph.weights), threads)

    def arrivals(self, targets: Array | slice) -> Array:
        """Where paths to `targets` end."""
        return self._arrival[targets]

    def originals(self, vertices: Array) -> Array:
        twins = vertices >= self.count
        originals = vertices.copy()
        originals[twins] = self.barred[vertices[twins] - self.count]
        return originals

    def fold(self, by_vertex: Array, sources: Array) -> Array:
        """From a value for each vertex and twin to one for each vertex. A source keeps its own."""
        folded = by_vertex[: self.count].copy()
        folded[self.barred] = by_vertex[self.count :]
        folded[sources] = by_vertex[sources]
        return folded


def barred_vertices(given: object, no_through: object, graph: Graph) -> Array | None:
    """Each once, ascending, for a call whose graph argument is `given`. An index has its own."""
    own = given._barred if isinstance(given, Indexed) else None
    if no_through is None:
        return own
    barred = arrays.distinct(arrays.vertex_list("no_through", no_through, graph.num_vertices))
    if own is not None and not np.array_equal(barred, own):
        raise ValueError(
            "no_through differs from the vertices that the index was built to bar; "
            "leave it out, or pass index.graph"
        )
    return barred


def split_of(graph: Graph, barred: Array | None, threads: Threads) -> Split | None:
    """The graph keeps the last one, so that a short search costs only what it visits."""
    if barred is None or not len(barred):
        return None
    split: Split | None = graph._split
    if split is None or not (split.barred is barred or np.array_equal(split.barred, barred)):
        split = graph._split = Split(graph, barred, threads)
    return split
