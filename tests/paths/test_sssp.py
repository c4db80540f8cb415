"""Every method against a textbook Dijkstra, scipy and published answers."""

import pickle

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph
from support import (
    FAST_METHODS,
    METHODS,
    PARALLEL_METHODS,
    WEIGHTS,
    assert_forest,
    each,
    graph_of,
    public,
    random_graph,
    textbook_dijkstra,
)

import relaxpq as rq


@each(PARALLEL_METHODS)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_random_graphs_match_the_textbook(solve, weights):
    for seed in range(16):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, weights)
        sources = rng.integers(0, graph.num_vertices, rng.choice([1, 1, 4])).tolist()
        expected, baseline = textbook_dijkstra(graph, sources), rq.dijkstra(graph, sources)
        paths = solve(graph, sources, threads=seed + 1)
        assert paths.distances.tolist() == baseline.distances.tolist() == expected
        assert np.array_equal(paths.predecessors, baseline.predecessors)
        assert_forest(graph, sources, paths)
        rq.check.shortest_paths(graph, sources, paths.distances)

        limit = rng.choice([distance for distance in expected if distance < np.inf]).item()
        limited = solve(graph, sources, limit=limit, threads=2)
        assert limited.distances.tolist() == [d if d <= limit else np.inf for d in expected]
        rq.check.shortest_paths(graph, sources, limited.distances, limit=limit)


@pytest.mark.parametrize("strategy", ["shared", "channels"])
@pytest.mark.parametrize("delta", [5e-324, 1e-9, 0.3, 1, 1000, 1e18, np.inf])
def test_any_delta_gives_the_same_answer(strategy, delta):
    for seed, weights in enumerate(WEIGHTS):
        graph = random_graph(np.random.default_rng(seed), weights)
        paths = rq.delta_stepping(graph, 0, delta=delta, strategy=strategy, threads=1 + seed % 4)
        assert paths.distances.tolist() == textbook_dijkstra(graph, [0])
        assert paths.stats["delta"] == delta


@pytest.fixture(scope="module", params=["road", "kronecker", "geometric"])
def large(request):
    graph = getattr(rq.generate, request.param)(12 if request.param == "kronecker" else 15_000)
    source = int(np.argmax(np.diff(graph.indptr)))
    return graph, source, csgraph.dijkstra(graph.to_scipy(), indices=source)


@each(PARALLEL_METHODS)
def test_large_graphs_match_scipy_bit_for_bit(solve, large):
    graph, source, expected = large
    for threads in (1, 2, 3, 16):
        assert solve(graph, source, threads=threads).distances.tobytes() == expected.tobytes()


@each(FAST_METHODS)
def test_new_york_matches_scipy(solve):
    graph = rq.read(public("road/USA-road-d.NY.gr.gz"))
    matrix = sparse.csr_array((graph.weights.astype(float), graph.indices, graph.indptr))
    assert np.array_equal(solve(graph, 0).distances, csgraph.dijkstra(matrix, indices=0))


@each(METHODS)
@pytest.mark.parametrize(
    ("edges", "answers", "source", "directed"),
    [
        ("gnutella/p2p-31.e", "gnutella/p2p-31-SSSP", 6, False),
        ("gnutella/p2p-31.e", "gnutella/p2p-31-SSSP-directed", 6, True),
        ("graphalytics/dir-input.e", "graphalytics/dir-output", 1, True),
        ("graphalytics/undir-input.e", "graphalytics/undir-output", 1, False),
    ],
)
def test_published_answers(solve, edges, answers, source, directed):
    tails, heads, weights = np.loadtxt(public(f"answers/{edges}"), unpack=True)
    ids, expected = np.loadtxt(public(f"answers/{answers}"), unpack=True)
    count = int(ids.max()) + 1
    ends = tails.astype(int), heads.astype(int)
    graph = rq.Graph.from_edges(*ends, weights, num_vertices=count, directed=directed)
    expected[expected > 1e300] = np.inf
    np.testing.assert_allclose(
        solve(graph, source).distances[ids.astype(int)], expected, rtol=1e-14
    )


@each(METHODS)
def test_result(solve):
    paths = solve(graph_of("0>1:2 1>2:2 0>2:5 3>0:1"), 0)
    for copy in (paths, pickle.loads(pickle.dumps(paths))):
        assert copy.distances.tolist() == [0, 2, 4, np.inf]
        assert copy.reached.tolist() == [True, True, True, False]
        assert copy.predecessors.tolist() == [-1, 0, 1, -1]
        assert copy.path_to(2).tolist() == [0, 1, 2]
        assert copy.path_to(0).tolist() == [0]
        assert copy.stats.keys() >= {"method", "threads", "seconds", "relaxations"}
        assert "3 of 4 vertices" in repr(copy)
        with pytest.raises(rq.NoPathError):
            copy.path_to(3)
        with pytest.raises(IndexError):
            copy.path_to(-1)


@each(METHODS)
def test_dtypes(solve):
    graph = graph_of("0>1:3 2>0:1")
    assert solve(graph, 0, dtype="int64").distances.tolist() == [0, 3, rq.UNREACHABLE]
    assert solve(graph, 0, dtype="int64", limit=2.5).reached.tolist() == [True, False, False]
    assert solve(graph, 0, dtype="float32").distances.dtype == np.float32
    with pytest.raises(ValueError, match="integer weights"):
        solve(graph_of("0>1:0.5"), 0, dtype="int64")


def test_thread_counts(monkeypatch):
    tiny = graph_of("0>1")
    assert rq.delta_stepping(tiny, 0, threads=7).stats["threads"] == 7
    assert rq.delta_stepping(tiny, 0).stats["threads"] == 1
    assert rq.shortest_paths(tiny, 0, threads=7).stats["threads"] == 1
    monkeypatch.setenv("RELAXPQ_THREADS", "3")
    assert rq.delta_stepping(rq.generate.road(100_000), 0).stats["threads"] == 3
    monkeypatch.setenv("RELAXPQ_THREADS", "many")
    with pytest.raises(ValueError, match="RELAXPQ_THREADS"):
        rq.shortest_paths(tiny, 0)


@pytest.mark.parametrize(
    ("argument", "value", "error"),
    [
        ("source", 0.0, TypeError),
        ("source", True, TypeError),
        ("source", "0", TypeError),
        ("source", -1, IndexError),
        ("source", [0, 2**70], IndexError),
        ("source", [[0]], ValueError),
        ("graph", np.eye(2), TypeError),
        ("threads", 0, ValueError),
        ("threads", 10**9, ValueError),
        ("threads", 2.0, TypeError),
        ("delta", 0, ValueError),
        ("delta", np.nan, ValueError),
        ("delta", "1", TypeError),
        ("strategy", "fast", ValueError),
        ("limit", -1, ValueError),
        ("limit", np.nan, ValueError),
        ("dtype", "int8", ValueError),
    ],
)
def test_bad_arguments_are_named(argument, value, error):
    with pytest.raises(error, match=argument):
        rq.delta_stepping(**{"graph": graph_of("0>1"), "source": 0, argument: value})


@each({name: PARALLEL_METHODS[name] for name in ("auto", "shared", "channels")})
@pytest.mark.parametrize(
    ("unit", "leaf", "start"), [(1, 10**9, 0), (1.0, 1e-15, 1e9), (1e-9, 1e99, 0)]
)
def test_a_hub_that_keeps_being_lowered_is_not_scanned_each_time(solve, unit, leaf, start):
    n, hub = 4000, 4002
    path, leaves = np.arange(1, n + 1), hub + 1 + np.arange(4 * n)
    weights = np.r_[start, [unit] * n, 2 * unit * (n + 1 - path), [leaf] * (4 * n)]
    graph = rq.Graph.from_edges(
        np.r_[0, path, path, [hub] * (4 * n)], np.r_[1, path + 1, [hub] * n, leaves], weights
    )
    for threads in (1, 3):
        paths = solve(graph, 0, threads=threads)
        assert np.array_equal(paths.distances, rq.dijkstra(graph, 0).distances)
        assert paths.stats["relaxations"] < 40 * graph.num_edges


def test_an_integer_limit_is_not_rounded_up():
    assert not rq.dijkstra(graph_of(f"0>1:{2**53 + 4}.0"), 0, limit=2**53 + 3).reached[1]
