"""Other libraries' searches from one source, each on a ready graph of its own."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array
from relaxpq._support.extras import require

Peer = tuple[Callable[[], Any], Callable[[Any], Any]]
"""The call to time, and what makes an array of its result."""


def _weights(graph: Graph) -> Array:
    return np.ones(graph.num_edges) if graph.weights is None else graph.weights.astype(np.float64)


def float_matrix(graph: Graph) -> Any:
    """scipy's fastest input. Its own `astype` would add up parallel edges."""
    matrix = graph.to_scipy()
    matrix.data = _weights(graph)
    return matrix


def scipy(graph: Graph, source: int) -> Peer:
    csgraph = require("scipy.sparse.csgraph", "This peer")
    return (partial(csgraph.dijkstra, float_matrix(graph), indices=source), np.asarray)


def edsger(graph: Graph, source: int, algorithm: str = "Dijkstra") -> Peer:
    paths = require("edsger.path", "This peer")
    pandas = require("pandas", "This peer")

    columns = {"tail": graph._tails(), "head": graph.indices, "weight": _weights(graph)}
    edges = pandas.DataFrame(columns).astype({"tail": "uint32", "head": "uint32"})
    search = getattr(paths, algorithm)(edges, orientation="out", check_edges=False)
    # It leaves out trailing vertices that have no edge.
    return (
        partial(search.run, vertex_idx=source, return_inf=True),
        lambda found: np.r_[found, np.full(graph.num_vertices - len(found), np.inf)],
    )


def networkit(graph: Graph, source: int) -> Peer:
    networkit = require("networkit", "This peer")

    ends = graph._tails().astype(np.uint64), graph.indices.astype(np.uint64)
    ready = networkit.Graph(graph.num_vertices, weighted=True, directed=True)
    ready.addEdges((_weights(graph), ends))

    def search() -> Array:
        dijkstra = networkit.distance.Dijkstra(ready, source, storePaths=False)
        return np.array(dijkstra.run().getDistances(asarray=True))

    return (search, lambda found: np.where(found > 1e308, np.inf, found))


def rustworkx(graph: Graph, source: int) -> Peer:
    rustworkx = require("rustworkx", "This peer")

    ready = rustworkx.PyDiGraph()
    ready.add_nodes_from(range(graph.num_vertices))
    columns = graph._tails(), graph.indices, _weights(graph)
    for start in range(0, graph.num_edges, 1 << 20):
        part = (column[start : start + (1 << 20)].tolist() for column in columns)
        ready.add_edges_from(list(zip(*part, strict=True)))

    def as_array(found: Any) -> Array:
        distances = np.full(graph.num_vertices, np.inf)
        distances[list(found.keys())] = list(found.values())
        distances[source] = 0
        return distances

    return (partial(rustworkx.dijkstra_shortest_path_lengths, ready, source, float), as_array)


def igraph(graph: Graph, source: int) -> Peer:
    igraph = require("igraph", "This peer")

    ready = igraph.Graph(graph.num_vertices, np.c_[graph._tails(), graph.indices], directed=True)
    ready.es["weight"] = _weights(graph).tolist()
    return (partial(ready.distances, source, weights="weight"), lambda rows: np.array(rows[0]))


PEERS: dict[str, Callable[[Graph, int], Peer]] = {
    peer.__name__: peer for peer in (scipy, edsger, networkit, rustworkx, igraph)
}
