"""The graph that a call searches, and how its vertices stand to the user's.

The two differ where a vertex has a copy, as one in `no_through` has. Only this class knows: calls
ask it where their paths end, and to turn what they find into the user's terms.
"""

from __future__ import annotations

import os
from typing import Any

import numpy as np

from relaxpq._graph.graph import Graph, Indexed, as_graph
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._network.split import Split, barred_vertices, split_of
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

_NO_VERTEX = np.uint32(2**32 - 1)
# A smaller graph is in the cache as it is.
_FEWEST_EDGES_TO_PREPARE = 200_000
_NONE = np.empty(0, np.uint32)


class Network:
    __slots__ = ("_split", "given", "hierarchy", "is_kept", "searched")

    def __init__(self, graph: object, no_through: object, threads: Threads) -> None:
        self.given = as_graph(graph, threads)
        barred = barred_vertices(graph, no_through, self.given)
        self.hierarchy: Hierarchy | None = None
        self._split: Split | None
        if isinstance(graph, Indexed):
            self.hierarchy, self._split = graph._hierarchy, graph._split
        else:
            self._split = split_of(self.given, barred, threads)
        self.searched: Graph = self.given if self._split is None else self._split.graph
        """Its arcs are in the positions of the user's."""
        self.is_kept = self.given is graph or self.hierarchy is not None
        """Whether what it prepares, such as its reverse, will serve later calls."""

    def with_searched(self, graph: Graph) -> Network:
        """For other weights on the same arcs."""
        other = Network.__new__(Network)
        other.given, other._split = self.given, self._split
        other.searched = graph
        other.hierarchy = None
        other.is_kept = False
        return other

    @property
    def has_copies(self) -> bool:
        return self._split is not None

    @property
    def has_negative_weight(self) -> bool:
        return self.searched._csr.has_negative_weight

    def may_prepare(self) -> bool:
        """Whether the graph may keep more than its reverse, to make later calls faster."""
        if not self.is_kept or self.searched.num_edges < _FEWEST_EDGES_TO_PREPARE:
            return False
        setting = os.environ.get("RELAXPQ_PREPARE", "").strip()
        if setting not in ("", "0", "1"):
            raise ValueError(f"RELAXPQ_PREPARE must be 0 or 1, not {setting!r}")
        return setting != "0"

    def has_exact_sums(self, threads: Threads) -> bool:
        """Whether a path has one length, in whatever order its weights are added."""
        if self.hierarchy is not None:
            return self.hierarchy.has_exact_sums
        return not self.searched._has_float_weights or self.searched._csr.has_exact_sums(threads)

    def refuse_negative(self, call: str) -> None:
        if self.has_negative_weight:
            raise ValueError(
                f"{call} needs weights of zero or more, and the graph has a negative one"
            )

    def distance_dtype(self, given: object) -> np.dtype[Any]:
        dtype = arguments.distance_dtype(given)
        if dtype.kind == "i" and self.given._has_float_weights:
            raise ValueError('dtype="int64" needs integer weights, and these are floats')
        return dtype

    def vertex(self, name: str, given: object) -> int:
        return arrays.vertex(name, given, self.given.num_vertices)

    def vertices(self, name: str, given: object) -> Array:
        """`None` is all of them."""
        count = self.given.num_vertices
        if given is None:
            return np.arange(count, dtype=np.uint32)
        return arrays.vertex_list(name, given, count)

    def arrivals(self, targets: Array) -> Array:
        """Where paths to `targets` end, unless they start there."""
        return targets if self._split is None else self._split.arrivals(targets)

    def arrivals_from(self, sources: Array, targets: Array) -> Array:
        """Where the path of each pair ends."""
        if self._split is None:
            return targets
        return np.where(sources == targets, targets, self._split.arrivals(targets))

    def arrival_from(self, source: int, target: int) -> int:
        if self._split is None or source == target:
            return target
        return int(self._split.arrivals(np.array(target)))

    def every_arrival(self, targets: Array) -> tuple[Array, Array]:
        """Each vertex at which a path to a target may end, and that target's position."""
        arrivals, positions = self.arrivals(targets), np.arange(len(targets), dtype=np.uint32)
        if self._split is None:
            return arrivals, positions
        twice = arrivals != targets
        return np.r_[arrivals, targets[twice]], np.r_[positions, positions[twice]]

    def stays(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        """The cells where a barred source is its own target. A search finds a round trip there."""
        if self._split is None:
            return _NONE, _NONE
        rows = np.flatnonzero(self._split.arrivals(sources) != sources)
        columns = np.flatnonzero(self._split.arrivals(targets) != targets)
        columns = columns[np.argsort(targets[columns])]
        firsts = np.searchsorted(targets[columns], sources[rows], "left")
        counts = np.searchsorted(targets[columns], sources[rows], "right") - firsts
        return rows.repeat(counts), columns[arrays.runs(firsts, counts)]

    def returns(self, sources: Array) -> Array:
        """Where each source would meet itself again, which must not count. Empty if none can."""
        if self._split is None:
            return _NONE
        arrivals = self._split.arrivals(sources)
        return np.where(arrivals == sources, _NO_VERTEX, arrivals)

    def originals(self, vertices: Array) -> Array:
        return vertices if self._split is None else self._split.originals(vertices)

    def spread(self, by_vertex: Array) -> Array:
        """From a value for each of the user's vertices to one for each that is searched."""
        if self._split is None:
            return by_vertex
        return np.concatenate([by_vertex, by_vertex[self._split.barred]])

    def fold(self, by_searched: Array, sources: Array) -> Array:
        """The other way, for what a search from `sources` has found."""
        return by_searched if self._split is None else self._split.fold(by_searched, sources)
