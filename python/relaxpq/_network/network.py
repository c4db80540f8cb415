"""The graph that a call searches, and how its vertices stand to the user's.

The two differ where a vertex has a copy, for `no_through` or for turns. Only this class knows:
calls ask it where their paths end, and to turn what they find into the user's terms.
"""

from __future__ import annotations

import copy
import os
from typing import Any

import numpy as np

from relaxpq._graph.as_graph import Indexed, as_graph
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network.copies import Copies, barred_vertices, copies_of
from relaxpq._network.ends import Ends, PairEnds, positions_of
from relaxpq._network.hierarchy import Hierarchy
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

_NO_VERTEX = np.uint32(2**32 - 1)
# A smaller graph is in the cache as it is.
_FEWEST_EDGES_TO_PREPARE = 200_000
_NONE = np.empty(0, np.uint32)


class Network:
    __slots__ = ("copies", "given", "hierarchy", "is_kept", "searched")

    def __init__(self, graph: object, no_through: object, threads: Threads) -> None:
        self.given = as_graph(graph, threads)
        barred = barred_vertices(graph, no_through, self.given)
        self.hierarchy: Hierarchy | None = None
        self.copies: Copies | None
        if isinstance(graph, Indexed):
            self.hierarchy = graph._hierarchy
            self.copies = graph._copies
        else:
            self.copies = copies_of(self.given, barred, threads)
        self.searched: Graph = self.given if self.copies is None else self.copies.graph
        self.is_kept = self.given is graph or self.hierarchy is not None
        """Whether what it prepares, such as its reverse, will serve later calls."""

    def with_searched(self, graph: Graph) -> Network:
        """For other weights on the same arcs."""
        other = copy.copy(self)
        other.searched = graph
        other.hierarchy = None
        other.is_kept = False
        return other

    def with_copies(self, copies: Copies) -> Network:
        other = self.with_searched(copies.graph)
        other.copies = copies
        return other

    def bare(self) -> Network:
        """For questions between the vertices that are searched, as if they were the user's."""
        other = copy.copy(self)
        other.given = self.searched
        other.copies = None
        return other

    @property
    def has_copies(self) -> bool:
        return self.copies is not None

    @property
    def has_other_arcs(self) -> bool:
        """Whether the searched arcs are not just the user's, in their positions."""
        return self.copies is not None and self.copies.arcs is not None

    @property
    def starts_apart(self) -> bool:
        return self.copies is not None and self.copies.starts_apart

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
        if dtype.kind == "i" and self.searched._has_float_weights:
            if not self.given._has_float_weights:
                raise ValueError('dtype="int64" needs whole costs of turns, and one is a fraction')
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

    def ends(self, name: str, given: object, dtype: np.dtype[Any]) -> Ends:
        """As `vertices`, or places."""
        return self.vertices(name, None) if given is None else self.listed_ends(name, given, dtype)

    def listed_ends(self, name: str, given: object, dtype: np.dtype[Any]) -> Ends:
        """As `ends`, but `None` is an error."""
        if not isinstance(given, Places):
            return arrays.vertex_list(name, given, self.given.num_vertices)
        if given.links.ndim > 1:
            raise ValueError(f"{name} must be a list of places, not shape {given.links.shape}")
        return _checked(given, dtype)

    def end(self, name: str, given: object, dtype: np.dtype[Any]) -> Ends:
        """Just one, as a list."""
        if not isinstance(given, Places):
            return np.array([self.vertex(name, given)], np.uint32)
        if given.links.size != 1:
            raise ValueError(f"{name} must be one place, not {given.links.size}: index them")
        return _checked(given, dtype)

    def pair_ends(self, sources: object, targets: object, dtype: np.dtype[Any]) -> PairEnds:
        count = self.given.num_vertices
        if not isinstance(sources, Places) and not isinstance(targets, Places):
            vertices = arrays.pair_ends(sources, targets, count)
            return PairEnds(*vertices, vertices)
        first, last = (
            _checked(it, dtype) if isinstance(it, Places) else arrays.vertices(name, it, count)
            for name, it in (("source", sources), ("target", targets))
        )
        return PairEnds(positions_of(first), positions_of(last), (first, last))

    def are_originals(self, vertices: Array) -> bool:
        """Whether none of these searched ones is a copy, or was added for a place."""
        return bool(vertices.max(initial=0) < self.given.num_vertices)

    def arrivals(self, targets: Array) -> Array:
        """Where paths to `targets` end, unless they start there."""
        return targets if self.copies is None else self.copies.arrivals[targets]

    def arrivals_from(self, sources: Array, targets: Array) -> Array:
        """Where the path of each pair ends."""
        if self.copies is None:
            return targets
        return np.where(sources == targets, targets, self.copies.arrivals[targets])

    def arrival_from(self, source: int, target: int) -> int:
        if self.copies is None or source == target:
            return target
        return int(self.copies.arrivals[target])

    def every_arrival(self, targets: Array) -> tuple[Array, Array]:
        """Each vertex at which a path to a target may end, and that target's position."""
        arrivals = self.arrivals(targets)
        positions = np.arange(len(targets), dtype=np.uint32)
        if not self.starts_apart:
            return arrivals, positions
        twice = arrivals != targets
        return np.r_[arrivals, targets[twice]], np.r_[positions, positions[twice]]

    def stays(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        """The cells where a barred source is its own target. A search finds a round trip there."""
        if self.copies is None:
            return _NONE, _NONE
        rows = np.flatnonzero(self.copies.arrivals[sources] != sources)
        columns = np.flatnonzero(self.copies.arrivals[targets] != targets)
        columns = columns[np.argsort(targets[columns])]
        firsts = np.searchsorted(targets[columns], sources[rows], "left")
        counts = np.searchsorted(targets[columns], sources[rows], "right") - firsts
        return rows.repeat(counts), columns[arrays.runs(firsts, counts)]

    def returns(self, sources: Array) -> Array:
        """Where each source would meet itself again, which must not count. Empty if none can."""
        if self.copies is None:
            return _NONE
        arrivals = self.copies.arrivals[sources]
        return np.where(arrivals == sources, _NO_VERTEX, arrivals)

    def recounts(self, sources: Array) -> Array:
        """The `returns` at which `spread_once` has a source's value a second time."""
        return self.returns(sources) if self.starts_apart else _NONE

    def counted(self) -> Array | None:
        """Whether each searched vertex is an arrival. `None` if a search reaches nothing else."""
        if not self.has_other_arcs:
            return None
        return self.spread_once(np.ones(self.given.num_vertices, bool))

    def originals(self, vertices: Array) -> Array:
        if self.copies is None:
            return vertices
        return self.copies.vertices[vertices].astype(vertices.dtype, copy=False)

    def original_arcs(self, arcs: Array) -> Array:
        """-1 for one that is none of the user's. In a path, only the last may be such."""
        return arcs if self.copies is None or self.copies.arcs is None else self.copies.arcs[arcs]

    def original_path(self, vertices: Array, arcs: Array) -> tuple[Array, Array]:
        if self.copies is None:
            return vertices, arcs
        vertices = self.originals(vertices)
        arcs = self.original_arcs(arcs)
        return (vertices[:-1], arcs[:-1]) if len(arcs) and arcs[-1] < 0 else (vertices, arcs)

    def turn_costs(self, arcs: Array) -> Array:
        """What the weights of some searched arcs have beyond the user's."""
        if self.copies is None or self.copies.turn_costs is None:
            return np.zeros(len(arcs))
        costs: Array = self.copies.turn_costs[arcs]
        return costs

    def vertices_after(self, arcs: Array) -> Array:
        """Where a path is that has begun with one of the user's arcs."""
        if self.copies is not None and self.copies.arcs is not None:
            order, starts = self.copies.by_arc
            arcs = order[starts[arcs]]
        heads: Array = self.searched.indices[arcs]
        return heads

    def vertices_before(self, arcs: Array) -> tuple[Array, Array, Array]:
        """Each vertex from which one of the user's arcs can be taken.

        Gives the position among `arcs`, the vertex, and the cost of the turn.
        """
        if self.copies is None or self.copies.turn_costs is None:
            return np.arange(len(arcs)), self.given._streets.tails[arcs], np.zeros(len(arcs))
        order, starts = self.copies.by_arc
        counts = starts[arcs + 1] - starts[arcs]
        searched = order[arrays.runs(starts[arcs], counts)]
        which = np.arange(len(arcs)).repeat(counts)
        return which, self.copies.tails[searched], self.copies.turn_costs[searched]

    def spread(self, by_vertex: Array) -> Array:
        """From a value for each of the user's vertices to one for each that is searched."""
        return by_vertex if self.copies is None else by_vertex[self.copies.vertices]

    def spread_once(self, by_vertex: Array) -> Array:
        """The same, with zeros, so that a search meets each value once. But see `recounts`."""
        if self.copies is None or self.starts_apart:
            return self.spread(by_vertex)
        spread = np.zeros(self.searched.num_vertices, by_vertex.dtype)
        spread[self.copies.arrivals] = by_vertex
        return spread

    def spread_arcs(self, by_arc: Array) -> Array:
        if self.copies is None or self.copies.arcs is None:
            return by_arc
        spread: Array = np.r_[by_arc, 0][self.copies.arcs]
        return spread

    def fold(self, by_searched: Array, sources: Array) -> Array:
        """To a value for each of the user's vertices, for what a search from `sources` found."""
        if self.copies is None:
            return by_searched
        folded: Array = by_searched[self.copies.arrivals]
        own = sources[sources < len(folded)]
        folded[own] = by_searched[own]
        return folded


def _checked(places: Places, dtype: np.dtype[Any]) -> Places:
    if dtype.kind == "i":
        raise ValueError('dtype="int64" contradicts places, whose distances are floats')
    return places
