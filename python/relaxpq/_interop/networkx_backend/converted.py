"""A copy of a NetworkX graph, and the searches behind all its functions."""

import operator
from collections.abc import Callable, Iterable, Iterator
from itertools import repeat
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.inputs.from_networkx import networkx_edges
from relaxpq._paths.sssp import shortest_paths
from relaxpq._paths.tree import ShortestPaths
from relaxpq._routing.matrix import pair_distances
from relaxpq._routing.one_pair import k_shortest_paths, route
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached
from relaxpq._support.errors import NegativeCycleError, NoPathError

_INTEGERS = (int, bool, np.int32, np.int64)
_EXACT = 2**53
_LARGEST = 1e290
_ROUNDING = 2.0**-44
"""A straight line that is worked out in floats may exceed a path along it by this share."""


def _exact_weights(values: list[Any], least: float = 0) -> Array | str:
    """Or why NetworkX's sums could differ from ours."""
    kinds = set(map(type, values))
    if not kinds <= {*_INTEGERS, float, np.float64}:
        return "a weight is neither an int nor a float"
    has_integers = not kinds.isdisjoint(_INTEGERS)
    whole = [value for value in values if type(value) in _INTEGERS] if has_integers else []
    if sum(map(abs, map(int, whole))) >= (2**62 if len(whole) == len(values) else _EXACT):
        return "the integer weights are too large"
    weights = np.array(values, np.int64 if len(whole) == len(values) else np.float64)
    if weights.dtype.kind == "f" and not (
        weights.min(initial=0) >= least and weights.max(initial=0) < _LARGEST
    ):
        return "a float weight is negative, NaN or infinite"
    return weights


def arc_count(graph: Any) -> int:
    """Parallel arcs count once."""
    return _core.total_length(tuple(graph._adj.values()))


class _Weighted(NamedTuple):
    values: tuple[Any, ...]
    """The very objects that the edges held."""
    graph: Graph | str
    """Or why there is none."""


class Converted:
    def __init__(self, original: Any) -> None:
        edges = networkx_edges(original)
        self.places = edges.places
        self._attributes = edges.attributes
        self.nodes = np.fromiter(self.places, object, len(self.places))
        self.node_tuple = tuple(self.places)
        self.is_directed = bool(original.is_directed())
        self._arcs = arc_count(original) if original.is_multigraph() else len(edges.indices)
        # The two arcs of an undirected edge share a dict, which need be compared only once.
        # In the order of their addresses, that takes a half to a quarter of the time.
        count = len(edges.attributes)
        addresses = np.fromiter(map(id, edges.attributes), np.uintp, count)
        _, firsts = np.unique(addresses, return_index=True)
        self._compared = tuple(np.fromiter(edges.attributes, object, count)[firsts].tolist())
        self._are_plain = set(map(type, self._compared)) <= {dict}
        self._plain = Graph(edges.indptr, edges.indices)
        self._weighted: dict[Any, _Weighted] = {}

    def has_shape_of(self, original: Any) -> bool:
        """Methods such as `add_edges_from` clear the cache only at their end, if they get there."""
        return len(original) == len(self.places) and arc_count(original) == self._arcs

    def _values(self, edges: Iterable[Any], weight: Any) -> Iterator[Any]:
        if self._are_plain:
            return map(dict.get, edges, repeat(weight), repeat(1))
        return (edge.get(weight, 1) for edge in edges)

    def has_current(self, weight: Any) -> bool:
        if weight is None:
            return True
        known = self._weighted.get(weight)
        if known and self._has_values(known.values, weight):
            return True
        self._weighted.pop(weight, None)
        return False

    def _has_values(self, values: tuple[Any, ...], weight: Any) -> bool:
        """Not equal ones: 1 equals 1.0 and `Fraction(1)`, but their sums differ."""
        if self._are_plain:
            return _core.hold_the_same(self._compared, weight, 1, values)
        return all(map(operator.is_, values, self._values(self._compared, weight)))

    def read_weights(self, weight: Any) -> None:
        if weight is not None:
            weights = _exact_weights(list(self._values(self._attributes, weight)))
            plain = self._plain
            graph = (
                weights if isinstance(weights, str) else Graph(plain.indptr, plain.indices, weights)
            )
            values = tuple(self._values(self._compared, weight))
            self._weighted[weight] = _Weighted(values, graph)

    def with_default(self, weight: Any, default: Any) -> Graph:
        """Read afresh. Floats may be negative, as one pass adds them in NetworkX's order."""
        values = [edge.get(weight, default) for edge in self._attributes]
        if isinstance(weights := _exact_weights(values, least=-_LARGEST), str):
            raise NotImplementedError(weights)
        return Graph(self._plain.indptr, self._plain.indices, weights)

    def search(self, weight: Any, negative: bool = False) -> "Search":
        graph = self._plain if weight is None else self._weighted[weight].graph
        if isinstance(graph, Graph) and graph._csr.has_negative_weight and not negative:
            graph = "a weight is negative"
        if isinstance(graph, str):
            raise NotImplementedError(graph)
        return Search(self, graph)


class Search(NamedTuple):
    converted: Converted
    graph: Graph

    def reversed(self) -> "Search":
        return Search(self.converted, self.graph.reversed()) if self.converted.is_directed else self

    def _solve(self, sources: Iterable[Any], cutoff: Any = None) -> ShortestPaths:
        vertices = [self.converted.places[source] for source in sources]
        if cutoff is not None and not (
            type(cutoff) in (*_INTEGERS, float, np.float64) and cutoff >= 0
        ):
            raise NotImplementedError("the cutoff is negative, or neither an int nor a float")
        try:
            return shortest_paths(
                self.graph,
                vertices,
                limit=None if cutoff is None else cutoff + 0,
                dtype=self.graph._exact_dtype,
            )
        except NegativeCycleError:
            raise nx.NetworkXUnbounded("Negative cycle detected.") from None

    def _nearest_first(self, paths: ShortestPaths) -> Array:
        reached = np.flatnonzero(paths.reached)
        return reached[np.argsort(paths.distances[reached])]

    def _lengths(self, paths: ShortestPaths, order: Array) -> dict[Any, Any]:
        lengths = paths.distances[order].tolist()
        return _core.dict_of(self.converted.node_tuple, order.view(np.uintp), lengths)

    def lengths(self, sources: Iterable[Any], cutoff: Any = None) -> dict[Any, Any]:
        paths = self._solve(sources, cutoff)
        return self._lengths(paths, self._nearest_first(paths))

    def tree(
        self, sources: Iterable[Any], cutoff: Any = None
    ) -> tuple[dict[Any, Any], dict[Any, list[Any]]]:
        """Lengths and paths."""
        paths = self._solve(sources, cutoff)
        order = self._nearest_first(paths)
        parents = paths.predecessors.tolist()
        nodes = self.converted.nodes.tolist()
        known: dict[int, list[Any]] = {-1: []}
        for vertex in order.tolist():
            # Over a zero or negative weight, a parent may come later in the order.
            chain = []
            while vertex not in known:
                chain.append(vertex)
                vertex = parents[vertex]
            for vertex in reversed(chain):
                known[vertex] = [*known[parents[vertex]], nodes[vertex]]
        return self._lengths(paths, order), {nodes[v]: known[v] for v in order.tolist()}

    def length(self, source: Any, target: Any) -> Any:
        start, end = self.converted.places[source], self.converted.places[target]
        if self.graph._csr.has_negative_weight:
            return self.path([source], target)[0]
        found = pair_distances(self.graph, start, end, dtype=self.graph._exact_dtype)
        if not is_reached(found):
            raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
        return found.item()

    def path(self, sources: list[Any], target: Any, cutoff: Any = None) -> tuple[Any, list[Any]]:
        """The length, summed from the source on as NetworkX does, and the nodes."""
        paths = self._solve(sources, cutoff)
        end = self.converted.places[target]
        if not is_reached(paths.distances[end]):
            raise nx.NetworkXNoPath(f"No path to {target}.")
        return paths.distances[end].item(), self.converted.nodes[paths.path_to(end)].tolist()

    def meet(self, source: Any, target: Any) -> tuple[Any, list[Any]]:
        """The same, by searches from both ends."""
        start, end = self.converted.places[source], self.converted.places[target]
        try:
            length, vertices = route(self.graph, start, end, dtype=self.graph._exact_dtype)
        except NoPathError:
            raise nx.NetworkXNoPath(f"No path between {source} and {target}.") from None
        return length, self.converted.nodes[vertices].tolist()

    def simple_paths(self, source: Any, target: Any, count: int) -> list[list[Any]]:
        start, end = self.converted.places[source], self.converted.places[target]
        found = k_shortest_paths(self.graph, start, end, count, dtype=self.graph._exact_dtype)
        return [self.converted.nodes[path.vertices].tolist() for path in found]

    def cells(self, centres: Iterable[Any]) -> dict[Any, set[Any]]:
        """The nodes that are nearest to each centre, and under `None` any that none reaches."""
        origins = self._solve(centres).origins
        nodes = self.converted.nodes
        order = np.argsort(origins)
        groups = np.split(order, np.flatnonzero(np.diff(origins[order])) + 1)
        return {
            None if origins[group[0]] < 0 else nodes[origins[group[0]]]: set(nodes[group].tolist())
            for group in groups
        }

    def check_lower_bounds(self, heuristic: Callable[[Any, Any], Any], target: Any) -> None:
        """Otherwise the path that A* finds depends on the order of its steps."""
        try:
            bounds = np.array([heuristic(node, target) for node in self.converted.places], float)
        except Exception as error:
            raise NotImplementedError("the heuristic does not give every node a number") from error
        paths = self.reversed()._solve([target])
        slack = 1 + _ROUNDING * self.graph._has_float_weights
        most = np.where(paths.reached, paths.distances * slack, np.inf)
        if bounds[self.converted.places[target]] != 0 or not (bounds <= most).all():
            raise NotImplementedError("the heuristic is not a lower bound that is 0 at the target")
