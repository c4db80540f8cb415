"""The arrays that an index answers from. An executor's workers get these, and not the graph."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads

# A cycle this short, as a share of all the weights, can be lost in the rounding of a path's length.
_ROUNDING = 1e-13


class Costs(NamedTuple):
    """Rough times in nanoseconds, for choosing between two ways to answer.

    Do not tune `climbs`, `table`, `rows` or `searches`. With floats they decide how a distance is
    rounded, and released distances must stay.
    """

    vertices: int
    edges: int
    mean_depth: float
    edges_per_climb: float
    mean_component: float
    """How many vertices are joined to one that is picked at random."""

    def climbs(self, count: int) -> float:
        return count * (self.edges_per_climb / 2 + 20 * self.mean_depth)

    def unpacking(self, paths: int) -> float:
        """The narrower a network is, the shallower its tree and the longer its paths."""
        return paths * 20 * self.mean_component / max(1, self.mean_depth)

    def edge_sums(self) -> float:
        return 3 * self.edges

    def table(self, sources: int, targets: int) -> float:
        return self.climbs(sources + targets) + sources * targets * (3 + self.mean_depth / 16)

    def rows(self, sources: int, targets: int) -> float:
        return -(-sources // 8) * (12 * self.vertices + self.edges) + 2 * sources * targets

    def lone_sweep(self) -> float:
        return 5 * self.vertices + self.edges / 2

    def retracing(self, roots: int, pairs: int) -> float:
        return 4 * roots * self.lone_sweep() + 100 * pairs + self.climbs(pairs) / 50

    def searches(self, sources: int) -> float:
        """Of the whole graph."""
        return 40 * sources * self.vertices

    def component_searches(self, sources: int) -> float:
        return 40 * sources * self.mean_component


class Detours(NamedTuple):
    """Cycles of no length. Among floats, rounding may make a path with one seem the shortest."""

    graph: Graph
    """Without weights."""
    arcs: Array
    """Those that are on such a cycle."""


class Hierarchy:
    def __init__(
        self, arrays: dict[str, Array], num_arcs: int, detours: Detours | None, has_exact_sums: bool
    ) -> None:
        self.has_exact_sums = has_exact_sums
        for array in arrays.values():
            array.flags.writeable = False
        self.arrays = arrays
        self.num_arcs = num_arcs
        self._detours = detours
        self.queries = _core.Queries(arrays)
        # With this, queries cut the detours out of each path.
        self.graph_if_detours = None if detours is None else detours.graph._csr

    @classmethod
    def of(cls, arrays: dict[str, Array], graph: Graph) -> "Hierarchy":
        threads = arguments.threads()
        detours = None
        if (arcs := _arcs_on_cycles_of_no_length(graph)).size:
            detours = Detours(Graph._build((graph.indptr, graph.indices, None), threads), arcs)
        return cls(arrays, graph.num_edges, detours, graph._csr.has_exact_sums(threads))

    def can_sum(self, by_arc: Array) -> bool:
        """Whether no detour would change a sum of these values."""
        return self._detours is None or not by_arc[self._detours.arcs].any()

    def validate(self, threads: Threads) -> None:
        self.queries.validate(self.num_arcs, threads)

    @property
    def num_vertices(self) -> int:
        return len(self.arrays["ranks"])

    @property
    def exact_dtype(self) -> str:
        return "float64" if self.arrays["lengths"].dtype.kind == "f" else "int64"

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self.arrays.values())

    @cached_property
    def edges_down(self) -> int:
        """How many a sweep reads."""
        _, _, ups, downs = self.arrays["nodes"].reshape(-1, 4).T
        return int((ups[1:] - downs[:-1]).sum())

    @cached_property
    def costs(self) -> Costs:
        _, first_below, starts, _ = self.arrays["nodes"].reshape(-1, 4).T
        count = max(1, self.num_vertices)
        below = np.arange(1.0, self.num_vertices + 1) - first_below[:-1]
        per_climb = float((below * np.diff(starts)).sum()) / (2 * count)
        components = below[self.arrays["depths"] == 0]
        mean_component = float((components**2).sum()) / count
        return Costs(count, int(starts[-1]), float(below.sum()) / count, per_climb, mean_component)

    def __sizeof__(self) -> int:
        """Dask plans its memory and transfers by this."""
        return super().__sizeof__() + self.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self.arrays, self.num_arcs, self._detours, self.has_exact_sums)


def _received(arrays: dict[str, Array], *rest: Any) -> Hierarchy:
    return Hierarchy(borrowable(arrays), *rest)


def borrowable(arrays: dict[str, Array]) -> dict[str, Array]:
    return {name: np.require(array, requirements=["C", "A"]) for name, array in arrays.items()}


def _arcs_on_cycles_of_no_length(graph: Graph) -> Array:
    """Only of a graph with float weights."""
    weights = graph.weights
    if weights is None or weights.dtype.kind != "f" or not weights.size:
        return np.empty(0, np.intp)
    with np.errstate(over="ignore"):
        negligible = _ROUNDING * weights.sum(where=weights < np.inf, dtype=np.float64)
    if weights.min() > negligible:
        return np.empty(0, np.intp)
    tails = graph._tails()
    heads = graph.indices
    count = graph.num_vertices
    # No path turns round in a dead end, such as a zone with one connector.
    comes_from = np.full(count, -1)
    comes_from[heads] = tails
    has_one_each_way = (np.diff(graph.indptr) == 1) & (np.bincount(heads, minlength=count) == 1)
    leaves_dead_end = has_one_each_way[tails] & (comes_from[tails] == heads)
    light = (weights <= negligible) & (tails != heads) & ~leaves_dead_end
    arrays = _core.from_edges(tails[light], heads[light], None, count, True, arguments.threads())
    components = _core.strong_components(Graph._build(arrays, arguments.threads())._csr)
    return np.flatnonzero(light & (components[tails] == components[heads]))
