"""What searches do on graphs with many edges at each vertex."""

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array

import relaxpq as rq

N = 3000
WEIGHTS = {
    "small": lambda rng, m: rng.integers(0, 256, m, np.int32),
    "int32": lambda rng, m: rng.integers(0, 2**31, m, np.int32),
    "int64": lambda rng, m: rng.integers(0, 2**44, m),
    "float32": lambda rng, m: rng.random(m, np.float32),
    "closed": lambda rng, m: np.where(rng.random(m) < 0.1, np.inf, rng.random(m)),
    "spread": lambda rng, m: 10 ** rng.uniform(-9, 9, m),
}


def dense_graph(rng, weights):
    """A dense core and a sparse fringe."""
    core = (rng.random(N * 120) ** 2 * N).astype(int), rng.integers(0, N, N * 120)
    fringe = rng.integers(N - 50, 2 * N, (2, 3 * N))
    edges = np.unique(np.c_[core, fringe].T @ [2 * N, 1])
    return rq.Graph.from_edges(*divmod(edges, 2 * N), weights(rng, len(edges)), num_vertices=2 * N)


def by_scipy(graph, sources, **options):
    weights = np.ones(graph.num_edges) if graph.weights is None else graph.weights.astype(float)
    matrix = csr_array((weights, graph.indices, graph.indptr), (graph.num_vertices,) * 2)
    return csgraph.dijkstra(matrix, indices=sources, min_only=True, **options)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("threads", [1, 5])
def test_under_a_limit_heavy_edges_are_dropped_by_weight(weights, threads):
    rng = np.random.default_rng(0)
    graph = dense_graph(rng, WEIGHTS[weights])
    for sources in [0], [N - 1], [2 * N - 1], rng.integers(0, 2 * N, 40):
        right = by_scipy(graph, sources)
        for limit in np.quantile(right[right < np.inf], [0.01, 0.4, 0.9], method="lower"):
            found = rq.shortest_paths(graph, sources, limit=limit, threads=threads).distances
            assert np.array_equal(found, np.where(right <= limit, right, np.inf))


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_a_dense_level_by_hops(threads):
    made = dense_graph(np.random.default_rng(1), WEIGHTS["small"])
    for source in 0, N - 1, 2 * N - 1:
        # A new graph has no reverse, and so cannot search bottom-up.
        graph = rq.Graph(made.indptr, made.indices)
        paths = rq.shortest_paths(graph, source, threads=threads)
        assert np.array_equal(paths.distances, by_scipy(graph, [source]))
