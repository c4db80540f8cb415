import numpy as np
import pytest
from scipy.sparse import csgraph
from support import edges_of

import relaxpq as rq

GENERATORS = {
    "road": lambda seed: rq.generate.road(60_000, seed=seed),
    "kronecker": lambda seed: rq.generate.kronecker(13, seed=seed),
    "geometric": lambda seed: rq.generate.geometric(60_000, geometry=0.5, seed=seed),
}


@pytest.mark.parametrize("generate", GENERATORS.values(), ids=GENERATORS)
def test_a_seed_gives_one_simple_undirected_graph(generate, monkeypatch):
    edges = edges_of(generate(1))
    monkeypatch.setenv("RELAXPQ_THREADS", "1")
    assert edges_of(generate(1)) == edges != edges_of(generate(2))
    assert {(head, tail, weight) for tail, head, weight in edges} == set(edges)
    assert len({(tail, head) for tail, head, _ in edges if tail != head}) == len(edges)


@pytest.mark.parametrize("geometry", [0, 0.3, 1])
@pytest.mark.parametrize("degree", [2, 5, 30])
def test_geometric_meets_its_degree(geometry, degree):
    graph = rq.generate.geometric(20_000, degree=degree, geometry=geometry)
    assert graph.num_edges / 20_000 == pytest.approx(degree, rel=0.05)


def test_geometry_decides_lengths_and_weights():
    def lengths_and_weights(geometry):
        graph = rq.generate.geometric(5000, geometry=geometry)
        tails, heads, weights = map(np.array, zip(*edges_of(graph), strict=True))
        return np.hypot(*(graph.coordinates[tails] - graph.coordinates[heads]).T), weights

    short, weights = lengths_and_weights(1)
    np.testing.assert_allclose(weights, short)
    anywhere, weights = lengths_and_weights(0)
    assert abs(np.corrcoef(anywhere, weights)[0, 1]) < 0.05
    assert short.max() < 0.05
    assert short.mean() < lengths_and_weights(0.5)[0].mean() < anywhere.mean()


@pytest.mark.parametrize("n", [0, 1, 2, 7])
def test_tiny_sizes(n):
    assert rq.generate.road(n).num_vertices == rq.generate.geometric(n).num_vertices == n
    assert rq.generate.kronecker(n).num_vertices == 2**n


@pytest.mark.parametrize(
    "options", [{"n": -1}, {"degree": -1}, {"degree": np.nan}, {"geometry": 1.5}, {"seed": -1}]
)
def test_bad_parameters_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        rq.generate.geometric(**options)


@pytest.mark.parametrize("degree", [-1, np.nan])
def test_kronecker_refuses_a_bad_degree(degree):
    with pytest.raises(ValueError, match="degree"):
        rq.generate.kronecker(3, degree=degree)


def test_a_graph_too_large_is_refused_at_once():
    with pytest.raises(MemoryError):
        rq.generate.kronecker(30, degree=1e6)


def test_generated_dags():
    graph = rq.generate.dag(20_000, 9, seed=3)
    assert np.bincount(np.diff(graph.indptr)) == pytest.approx([2000] * 10, rel=0.1)
    assert csgraph.connected_components(graph.to_scipy(), connection="strong")[0] == 20_000
    assert graph.to_scipy().tocoo().tocsr().nnz == graph.num_edges
    assert rq.generate.dag(4, 10**9).num_edges == 6
    assert rq.generate.dag(0, 3).num_vertices == 0
