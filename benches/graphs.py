"""The kinds of graph that the benchmarks run on. Any other name is taken for a file."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import sparse

import relaxpq as rq


def _path(n: int) -> rq.Graph:
    weights = np.random.default_rng(0).random(n - 1)
    return rq.Graph.from_edges(np.arange(n - 1), np.arange(1, n), weights)


def shuffled(graph: rq.Graph) -> rq.Graph:
    """With no locality in the numbering."""
    vertex = np.random.default_rng(0).permutation(graph.num_vertices).astype(np.int32)
    ends = vertex[tails(graph)], vertex[graph.indices]
    return rq.Graph.from_edges(*ends, graph.weights, num_vertices=graph.num_vertices)


def hills(n: int) -> rq.Graph:
    """Roads with a height at each crossing: many weights are negative, and no cycle is."""
    road = rq.generate.road(n)
    height = np.random.default_rng(0).integers(0, 6000, n, dtype=np.int32)
    weights = road.weights + height[road.indices] - height[tails(road)]
    return rq.Graph(road.indptr, road.indices, weights)


def random_dag(n: int, window: int | None = None, edges_each: int = 5) -> rq.Graph:
    """Random edges, between any two ranks or at most `window` apart."""
    rng = np.random.default_rng(0)
    a = rng.integers(0, n, edges_each * n)
    b = a + rng.integers(1, window + 1, a.size) if window else rng.integers(0, n, a.size)
    kept = (a != b) & (b < n)
    vertex = rng.permutation(n)
    return rq.Graph.from_edges(vertex[np.minimum(a, b)[kept]], vertex[np.maximum(a, b)[kept]])


GENERATED: dict[str, Callable[[], rq.Graph]] = {
    "city": lambda: rq.generate.road(260_000),
    "road": lambda: rq.generate.road(4_000_000),
    "continent": lambda: rq.generate.road(24_000_000),
    "social": lambda: rq.generate.kronecker(20),
    "small-social": lambda: rq.generate.kronecker(14),
    "neighbours": lambda: shuffled(rq.generate.geometric(1_000_000, degree=6)),
    "hills": lambda: hills(1_000_000),
    "dag": lambda: random_dag(1_000_000),
    "small-dag": lambda: random_dag(20_000),
    "deep": lambda: random_dag(1_000_000, window=50),
    "tiny": lambda: rq.generate.geometric(100),
    "path": lambda: _path(1_000_000),
}


def load(name: str) -> tuple[str, rq.Graph]:
    """A short label, and the graph."""
    if name in GENERATED:
        return name, GENERATED[name]()
    graph = rq.Graph.from_scipy(sparse.load_npz(name)) if name.endswith(".npz") else rq.read(name)
    return Path(name.removesuffix(".gz")).stem, graph


def hub(graph: rq.Graph) -> int:
    """The source for timings: the first vertex of highest degree."""
    return int(np.argmax(np.diff(graph.indptr)))


def tails(graph: rq.Graph) -> np.ndarray:
    return graph._tails()
