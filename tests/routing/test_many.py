"""Many sources, against one search for each."""

import itertools
import pickle

import numpy as np
import pytest
from support import WEIGHTS, graph_of, random_graph, tilted

import relaxpq as rq


def rows(graph, sources, **options):
    return np.array([rq.shortest_paths(graph, source, **options).distances for source in sources])


def assert_route(graph, source, target, expected):
    if expected == np.inf:
        with pytest.raises(rq.NoPathError):
            rq.route(graph, source, target)
        return
    distance, vertices = pickle.loads(pickle.dumps(rq.route(graph, source, target)))
    assert (vertices[0], vertices[-1], len(set(vertices))) == (source, target, len(vertices))
    length = 0
    for tail, head in itertools.pairwise(vertices):
        row = slice(*graph.indptr[tail : tail + 2])
        length += (
            1
            if graph.weights is None
            else graph.weights[row][graph.indices[row] == head].min().item()
        )
    assert [distance, length] == pytest.approx([expected] * 2, rel=1e-13, abs=0)


@pytest.mark.parametrize("weights", [*WEIGHTS, "negative"])
def test_random_graphs(weights):
    for seed in range(12):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, weights.replace("negative", "small"), 2000)
        graph = tilted(graph, rng)[0] if weights == "negative" else graph
        sources, targets = (rng.integers(0, graph.num_vertices, size) for size in (1 + seed, 9))
        full, threads = rows(graph, sources), 1 + seed % 4
        limit = rng.choice(full[full < np.inf])
        near = np.where(full <= limit, full, np.inf)
        assert np.array_equal(rq.distance_matrix(graph, sources, threads=threads), full)
        assert np.array_equal(rq.distance_matrix(graph, sources, targets), full[:, targets])
        assert np.array_equal(rq.distance_matrix(graph, sources, limit=limit), near)
        assert np.array_equal(rq.pair_distances(graph, sources[:, None], targets), full[:, targets])
        found = rq.within(graph, sources, limit, threads=threads)
        for row, start, stop in zip(near, found.indptr, found.indptr[1:], strict=False):
            expected = np.argsort(row, kind="stable")[: np.sum(row < np.inf)]
            assert np.array_equal(found.vertices[start:stop], expected)
            assert np.array_equal(found.distances[start:stop], row[expected])
        for target in targets:
            assert_route(graph, sources[0], target, full[0, target])


@pytest.mark.parametrize("generate", [rq.generate.road, rq.generate.geometric])
def test_one_source_of_a_large_graph(generate):
    graph = generate(150_000)
    full = rq.dijkstra(graph, 7).distances
    order = np.argsort(full)
    for targets in (order[:5], order[[50, 140_000]], order[:0], order):
        assert np.array_equal(rq.distance_matrix(graph, 7, targets)[0], full[targets])
    for count in (10, 130_000, 3):
        assert np.array_equal(
            rq.within(graph, 7, full[order[count]]).distances[:count], full[order[:count]]
        )
        assert_route(graph, 7, order[count], full[order[count]])


def test_nothing_is_left_over_from_the_source_before():
    found = rq.distance_matrix(graph_of("0>1:1", num_vertices=3), [0, 2], [1, 2], threads=1)
    assert found.tolist() == [[1, np.inf], [np.inf, 0]]


def test_short_searches_cost_what_they_visit():
    # A pass over the vertices in each call would take minutes.
    graph = rq.Graph.from_edges(np.arange(99), np.arange(1, 100), num_vertices=30_000_000)
    for _ in range(10_000):
        assert rq.route(graph, 0, 99).distance == 99
        assert len(rq.within(graph, 50, 9).vertices) == 10


@pytest.mark.parametrize("sign", [1, -1])
def test_dtypes(sign):
    big = sign * 9007199254740993
    graph = graph_of(f"0>1:{big} 2>1:{sign}")
    assert rq.distance_matrix(graph, [0], dtype="int64").tolist() == [[0, big, rq.UNREACHABLE]]
    assert rq.pair_distances(graph, 2, [1, 0], dtype="float32").tolist() == [sign, np.inf]
    assert rq.route(graph, 0, 1, dtype="int64").distance == big
    for call in (
        rq.distance_matrix,
        lambda g: rq.route(g, 0, 1),
        lambda g: rq.within(g, 0, np.inf),
    ):
        with pytest.raises(OverflowError, match="int64"):
            call(graph)
    with pytest.raises(OverflowError):
        rq.distance_matrix(
            graph_of(f"0>1:{sign * 2**62} 1>2:{sign * 2**62} 2>3:{sign}"), dtype="int64"
        )


def test_only_a_negative_cycle_that_is_reached_matters():
    graph = graph_of("0>1:-1 2>3:-1 3>2:0")
    assert rq.distance_matrix(graph, [0], [1]).tolist() == [[-1]]
    with pytest.raises(rq.NegativeCycleError):
        rq.distance_matrix(graph)


def test_small_floats_do_not_drown_in_other_sources_heights():
    assert rq.within(graph_of("0>2:-1.0 1>2:0.1"), [0, 1], 0.1).vertices.tolist() == [2, 0, 1, 2]
    assert rq.pair_distances(graph_of("0>2:-1e9 1>2:0.001"), [0, 1], 2).tolist() == [-1e9, 0.001]
    assert rq.distance_matrix(graph_of("0>1:-1e17 1>2:1.0"))[1].tolist() == [np.inf, 0, 1]
    hills = tilted(rq.generate.geometric(300), np.random.default_rng(0), 3)[0]
    np.testing.assert_allclose(rq.distance_matrix(hills), rows(hills, range(300)), rtol=1e-10)


def test_out_and_progress(tmp_path, capsys):
    graph = rq.generate.road(100)
    expected = rows(graph, range(100)).astype(np.float32)
    mapped = np.lib.format.open_memmap(tmp_path / "a.npy", "w+", np.float32, (100, 100))
    for out in (mapped, np.empty((100, 100), np.float32, order="F")):
        assert rq.distance_matrix(graph, out=out) is out
        assert np.array_equal(out, expected)
    assert np.array_equal(rq.distance_matrix(graph, dtype="float32", progress=True), expected)
    assert "100/100 sources" in capsys.readouterr().err
    with pytest.raises(ValueError, match=r"shape \(1, 100\)"):
        rq.distance_matrix(graph, [0], out=mapped)


def test_all_pairs_of_a_million_is_refused_at_once():
    with pytest.raises(MemoryError, match=r"7,450\.6 GiB"):
        rq.distance_matrix(rq.Graph(np.zeros(1_000_001, np.int32), []))
