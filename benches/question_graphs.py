"""Every kind of graph that the questions are put to, with every kind of weight."""

from collections.abc import Callable, Iterator

import graphs
import numpy as np

import relaxpq as rq

COUNT = 100_000


def _two_way(tails: np.ndarray, heads: np.ndarray) -> rq.Graph:
    weights = np.random.default_rng(0).integers(1, 1000, len(tails), dtype=np.int32)
    return rq.Graph.from_edges(tails, heads, weights, directed=False)


def _components() -> rq.Graph:
    town = rq.generate.road(100)
    firsts = np.arange(0, COUNT, town.num_vertices)[:, None]
    tails, heads = firsts + graphs.tails(town), firsts + town.indices
    return rq.Graph.from_edges(tails.ravel(), heads.ravel(), np.tile(town.weights, len(firsts)))


def _one_negative_edge() -> rq.Graph:
    road = rq.generate.road(COUNT)
    weights = road.weights.copy()
    weights[len(weights) // 2] = -1
    return rq.Graph(road.indptr, road.indices, weights)


KINDS: dict[str, Callable[[], rq.Graph]] = {
    "road": lambda: rq.generate.road(COUNT),
    "social": lambda: rq.generate.kronecker(16),
    "path": lambda: _two_way(np.arange(COUNT - 1), np.arange(1, COUNT)),
    "star": lambda: _two_way(np.zeros(COUNT - 1, int), np.arange(1, COUNT)),
    "raster": lambda: rq.Graph.from_raster(np.ones((250, 250))),
    "components": _components,
    "negative": _one_negative_edge,
}
# An index refuses negative weights, and graphs with no small separators.
WITHOUT_INDEX = {"social", "negative"}
# With floats, each source adds up all its shortest paths. Here those are much of the graph, so all
# sources would take minutes, and the plain method hours.
WIDE_CORRIDORS = {"path", "raster"}


def weighted(kind: str) -> Iterator[tuple[str, rq.Graph]]:
    graph = KINDS[kind]()
    weights = graph.weights
    if kind == "raster":
        floats = weights
        weights = (floats * 1000).astype(np.int32)
    else:
        floats = weights / 10
    yield "integers", rq.Graph(graph.indptr, graph.indices, weights)
    yield "floats", rq.Graph(graph.indptr, graph.indices, floats)
    if kind != "negative":
        yield "hops", rq.Graph(graph.indptr, graph.indices)
