"""Every way to get a distance agrees with the textbook, whatever the weights and the shape."""

import itertools
import math

import numpy as np
import pytest
from support import FAST_METHODS, edges_of, textbook_dijkstra

import relaxpq as rq

FLOAT = np.finfo(np.float64)
WEIGHTS = {
    "tiny and large": lambda rng, m: (
        np.where(rng.random(m) < 0.7, 1e-300, 1e9) * (1 + rng.random(m))
    ),
    "every float": lambda rng, m: 2.0 ** rng.uniform(-1074, 1023, m),
    "subnormal": lambda rng, m: rng.integers(0, 50, m) * 5e-324,
    "subnormal and large": lambda rng, m: (
        rng.choice([5e-324, 1e-320, 3e150], m) * rng.integers(1, 9, m)
    ),
    "near the greatest": lambda rng, m: FLOAT.max * rng.random(m) / rng.choice([1, 30], m),
    "absorbed": lambda rng, m: rng.choice([1e-17, 1e-16, 0.0, 1.0, 1e17], m),
    "mostly zero": lambda rng, m: rng.integers(0, 9, m) * (rng.random(m) < 0.1),
    "multiples": lambda rng, m: (
        rng.integers(0, 99, m) * int(rng.choice([2**32 + 1, 2**32, 2**45 - 1]))
    ),
    "past 2^53": lambda rng, m: rng.choice([1, 2, 2**54], m) + rng.integers(0, 3, m),
    "float32": lambda rng, m: (2.0 ** rng.uniform(-149, 127, m)).astype(np.float32),
}


def shapes(rng):
    n = int(rng.choice([60, 400]))
    line, some = np.arange(n - 1), rng.integers(0, n, (2, 3 * n))
    yield some
    yield rng.integers(0, n, (2, 8 * n))
    yield np.c_[[line, line + 1], [line + 1, line], some[:, :5]]
    yield np.c_[some[:, :n], [line * 0, line + 1], [line + 1, line * 0], [line, line * 0 + 7]]
    yield np.c_[np.sort(some, axis=0), some[:, :3], [line, line + 1]]


def cases(name):
    rng = np.random.default_rng(list(WEIGHTS).index(name))
    for _ in range(2):
        for tails, heads in shapes(rng):
            graph = rq.Graph.from_edges(tails, heads, WEIGHTS[name](rng, len(tails)))
            dtype = "float64" if graph.weights.dtype.kind == "f" else "int64"
            none = math.inf if dtype == "float64" else rq.UNREACHABLE
            right = [none if d == math.inf else d for d in textbook_dijkstra(graph, [0])]
            yield graph, {"dtype": dtype}, np.array(right, dtype), rng


@pytest.mark.parametrize("weights", WEIGHTS)
def test_one_source(weights):
    for graph, options, right, _ in cases(weights):
        for name, solve in FAST_METHODS.items():
            paths = solve(graph, 0, **options)
            assert paths.distances.tolist() == right.tolist(), name
            assert paths.stats["relaxations"] <= 40 * graph.num_edges, name


@pytest.mark.parametrize("weights", WEIGHTS)
def test_searches_that_stop_early(weights):
    for graph, options, right, rng in cases(weights):
        for target in rng.integers(0, graph.num_vertices, 12):
            assert rq.pair_distances(graph, 0, target, **options) == right[target]
            assert rq.distance_matrix(graph, 0, [target, 0], **options)[0, 0] == right[target]
        limit = np.sort(right)[len(right) // 4].item()
        near = rq.within(graph, 0, limit, **options)
        is_near = (right <= limit) & rq.dijkstra(graph, 0, **options).reached
        assert sorted(near.vertices) == np.flatnonzero(is_near).tolist()
        assert near.distances.tolist() == sorted(right[is_near].tolist())


@pytest.mark.parametrize("weights", WEIGHTS)
def test_routes_are_simple_and_shortest(weights):
    for graph, options, right, rng in cases(weights):
        lightest = {(u, v): w for u, v, w in sorted(edges_of(graph), reverse=True)}
        reached = rq.dijkstra(graph, 0, **options).reached
        for target in rng.choice(np.flatnonzero(reached), 25):
            distance, path = rq.route(graph, 0, target, **options)
            path, length = path.tolist(), 0
            assert (path[0], path[-1], len(set(path))) == (0, target, len(path))
            for ends in itertools.pairwise(path):
                length += lightest[ends]
            assert distance == length
            slack = 1e-13 * distance if isinstance(distance, float) else 0
            assert 0 <= distance - right[target].item() <= slack


@pytest.mark.parametrize("scale", [1, 0.1, 0.25])
def test_a_limit_with_negative_weights(scale):
    rng = np.random.default_rng(0)
    for _ in range(40):
        tails, heads = rng.integers(0, 50, (2, 150))
        heights = rng.integers(0, rng.choice([9, 10**7]), 53) * (rng.random(53) < 0.3)
        weights = rng.integers(1, 9, 150) + heights[heads] - heights[tails]
        # A negative cycle that no source reaches.
        ends = np.r_[tails, 51, 52, 52], np.r_[heads, 52, 51, 0]
        graph = rq.Graph.from_edges(*ends, np.r_[weights, -3, 1, 1] * scale)
        limit = rng.integers(-3, 12) * scale
        right = [rq.shortest_paths(graph, source, limit=limit).distances for source in range(9)]
        np.testing.assert_allclose(rq.distance_matrix(graph, range(9), limit=limit), right, 1e-7)
        counts = np.diff(rq.within(graph, range(9), limit).indptr)
        assert counts.tolist() == np.isfinite(right).sum(axis=1).tolist()
