"""A NetworkX graph as the backend holds it, and the searches behind all its functions."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from relaxpq._graph.from_networkx import networkx_edges
from relaxpq._graph.graph import Graph
from relaxpq._paths.sssp import shortest_paths
from relaxpq._paths.tree import ShortestPaths
from relaxpq._routing.bidirectional import route
from relaxpq._routing.matrix import pair_distances
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached
from relaxpq._support.errors import NegativeCycleError, NoPathError

_INTEGERS = (int, bool, np.int32, np.int64)
_EXACT = 2**53


def _exact_weights(values: list[Any]) -> Array | str:
    """Or why NetworkX's sums could differ from ours."""
    kinds = set(map(type, values))
    if not kinds <= {*_INTEGERS, float, np.float64}:
        return "a weight is neither an int nor a float"
    whole = [value for value in values if type(value) in _INTEGERS]
    if sum(map(abs, map(int, whole))) >= (2**62 if len(whole) == len(values) else _EXACT):
        return "the integer weights are too large"
    weights = np.array(values, np.int64 if len(whole) == len(values) else np.float64)
    if weights.dtype.kind == "f" and not (
        weights.min(initial=0) >= 0 and weights.max(initial=0) < 1e290
    ):
        return "a float weight is negative, NaN or infinite"
    return weights


class Converted:
    __networkx_backend__ = "relaxpq"

    def __init__(self, original: Any, attributes: list[Any]) -> None:
        self.original = original
        self.places, indptr, heads, data = networkx_edges(original)
        self.nodes = np.fromiter(self.places, object, len(self.places))
        self._graphs: dict[Any, Graph | str] = {None: (plain := Graph(indptr, heads))}
        for name in attributes:
            weights = _exact_weights([edge.get(name, 1) for edge in data])
            if isinstance(weights, str):
                self._graphs[name] = weights
            else:
                self._graphs[name] = Graph(plain.indptr, plain.indices, weights)

    def is_directed(self) -> bool:
        return bool(self.original.is_directed())

    def is_multigraph(self) -> bool:
        return bool(self.original.is_multigraph())

    def search(self, weight: Any, negative: bool = False) -> "Search":
        graph = self._graphs.get(weight, f"the weight {weight!r} was not converted")
        if isinstance(graph, Graph) and graph._csr.has_negative_weight and not negative:
            graph = "a weight is negative"
        if isinstance(graph, str):
            raise NotImplementedError(graph)
        return Search(self, graph)

    def vertex(self, node: Any, message: str = "Node {} not found in graph") -> int:
        try:
            return self.places[node]
        except (KeyError, TypeError):
            raise nx.NodeNotFound(message.format(node)) from None


class Search(NamedTuple):
    converted: Converted
    graph: Graph

    def reversed(self) -> "Search":
        return (
            Search(self.converted, self.graph.reversed()) if self.converted.is_directed() else self
        )

    def _solve(self, sources: Iterable[Any], cutoff: Any = None) -> ShortestPaths:
        vertices = [self.converted.vertex(source) for source in sources]
        if not vertices:
            raise ValueError("sources must not be empty")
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
        return dict(
            zip(self.converted.nodes[order].tolist(), paths.distances[order].tolist(), strict=True)
        )

    def lengths(self, sources: Iterable[Any], cutoff: Any = None) -> dict[Any, Any]:
        paths = self._solve(sources, cutoff)
        return self._lengths(paths, self._nearest_first(paths))

    def tree(
        self, sources: Iterable[Any], cutoff: Any = None
    ) -> tuple[dict[Any, Any], dict[Any, list[Any]]]:
        """Lengths and paths."""
        paths = self._solve(sources, cutoff)
        order, parents, nodes = (
            self._nearest_first(paths),
            paths.predecessors.tolist(),
            self.converted.nodes.tolist(),
        )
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
        start, end = self.converted.vertex(source), self.converted.places.get(target)
        if self.graph._csr.has_negative_weight or end is None:
            return self.path([source], target)[0]
        found = pair_distances(self.graph, start, end, dtype=self.graph._exact_dtype)
        if not is_reached(found):
            raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
        return found.item()

    def path(self, sources: list[Any], target: Any, cutoff: Any = None) -> tuple[Any, list[Any]]:
        """The length, summed from the source on as NetworkX does, and the nodes."""
        paths, end = self._solve(sources, cutoff), self.converted.places.get(target)
        if end is None or not is_reached(paths.distances[end]):
            raise nx.NetworkXNoPath(f"No path to {target}.")
        return paths.distances[end].item(), self.converted.nodes[paths.path_to(end)].tolist()

    def meet(self, source: Any, target: Any) -> tuple[Any, list[Any]]:
        """The same, by searches from both ends."""
        start = self.converted.vertex(source, "Source {} is not in G")
        end = self.converted.vertex(target, "Target {} is not in G")
        try:
            length, vertices = route(self.graph, start, end, dtype=self.graph._exact_dtype)
        except NoPathError:
            raise nx.NetworkXNoPath(f"No path between {source} and {target}.") from None
        return length, self.converted.nodes[vertices].tolist()
