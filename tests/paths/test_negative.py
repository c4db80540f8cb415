"""Negative weights and cycles, against Bellman-Ford in exact arithmetic."""

import math
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest
from support import (
    BELLMAN_FORD,
    METHODS,
    assert_forest,
    each,
    edges_of,
    graph_of,
    path_graph,
    public,
    random_graph,
    tilted,
)

import relaxpq as rq

SIGNED = {"auto": rq.shortest_paths, **BELLMAN_FORD}
FAST = {name: SIGNED[name] for name in ("auto", "frontier-cas")}


def exact_distances(graph, sources):
    """None if a negative cycle is reached."""
    edges = [(tail, head, Fraction(w) if w % 1 else int(w)) for tail, head, w in edges_of(graph)]
    distances = [0 if vertex in sources else math.inf for vertex in range(graph.num_vertices)]
    for _ in range(graph.num_vertices + 1):
        before = distances.copy()
        for tail, head, weight in edges:
            distances[head] = min(distances[head], distances[tail] + weight)
        if distances == before:
            return distances
    return None


def assert_negative_cycle(graph, cycle):
    assert len(set(cycle)) == len(cycle)
    total = 0
    for tail, head in zip(cycle, np.roll(cycle, -1), strict=True):
        row = slice(*graph.indptr[tail : tail + 2])
        total += Fraction(graph.weights[row][graph.indices[row] == head].min().item())
    assert total < 0


@each(SIGNED)
@pytest.mark.parametrize("weights", ["small", "int64", "float64"])
def test_random_graphs_match_exact_arithmetic(solve, weights):
    cycles = 0
    for seed in range(16):
        rng = np.random.default_rng(seed)
        graph, _ = tilted(random_graph(rng, weights, 25), rng)
        if seed % 2 and graph.num_edges:
            graph.weights[rng.integers(0, graph.num_edges, 3)] -= 2**44 if weights == "int64" else 9
        sources = rng.integers(0, graph.num_vertices, 1 + seed % 3).tolist()
        expected = exact_distances(graph, sources)
        try:
            paths = solve(graph, sources, threads=seed + 1)
        except rq.NegativeCycleError as error:
            cycle = error.cycle
        else:
            tolerance = 1e-11 if weights == "float64" else 0
            np.testing.assert_allclose(paths.distances, np.array(expected, float), 0, tolerance)
            assert_forest(graph, sources, paths, tolerance)
            rq.check.shortest_paths(graph, sources, paths.distances)
            continue
        assert expected is None
        assert_negative_cycle(graph, cycle)
        cycles += 1
    assert cycles > 0


@each(SIGNED)
@pytest.mark.parametrize("height", [6000, 10**7])
def test_hills_and_a_planted_cycle(solve, height):
    road = rq.generate.road(10_000)
    graph, heights = tilted(road, np.random.default_rng(0), height)
    expected = rq.dijkstra(road, 0).distances + heights - heights[0]
    for threads in (1, 2, 16):
        paths = solve(graph, 0, threads=threads)
        assert np.array_equal(paths.distances, expected)
    rq.check.shortest_paths(graph, 0, paths.distances)
    assert_forest(graph, [0], paths)
    graph.weights[graph.indptr[np.argmax(paths.reached * np.arange(10_000))]] -= 20_000
    with pytest.raises(rq.NegativeCycleError) as caught:
        solve(graph, 0, threads=3)
    assert_negative_cycle(graph, caught.value.cycle)


@each(FAST)
@pytest.mark.parametrize("dtype", ["int32", "float64"])
def test_a_cycle_in_a_large_graph_is_found_soon(solve, dtype):
    road = rq.generate.road(400_000)
    graph = rq.Graph(road.indptr, road.indices, road.weights.astype(dtype))
    graph.weights[graph.indptr[632 * 600]] = -(10**5)
    with pytest.raises(rq.NegativeCycleError) as caught:
        solve(graph, 0, threads=3)
    assert_negative_cycle(graph, caught.value.cycle)


@each(FAST)
def test_a_cycle_through_every_vertex(solve):
    n = 1_100_000
    ring = rq.Graph(np.arange(n + 1), np.r_[1:n, 0], np.r_[np.ones(n - 1, int), -n])
    with pytest.raises(rq.NegativeCycleError, match="1099988 more") as caught:
        solve(ring, 5, threads=2)
    assert np.array_equal(caught.value.cycle, np.arange(n))


def test_an_acyclic_graph_takes_one_pass():
    rng = np.random.default_rng(0)
    tails = rng.integers(0, 2000, 20_000)
    graph = rq.Graph.from_edges(tails, tails + rng.integers(1, 30, 20_000), -rng.random(20_000))
    paths = rq.shortest_paths(graph, 0)
    assert paths.stats["relaxations"] <= graph.num_edges
    assert np.array_equal(paths.distances, rq.bellman_ford(graph, 0).distances)
    chain = path_graph(3_000_000)
    assert (
        rq.shortest_paths(rq.Graph(chain.indptr, chain.indices, -chain.weights), 0).distances[-1]
        == -2_999_999
    )


@each(SIGNED)
def test_small_traps(solve):
    assert solve(graph_of("0>1:1 1>2:-1 2>1:1"), 0).distances.tolist() == [0, 1, 0]
    assert solve(graph_of("0>1:5 1>2:-4 0>2:3"), 0).distances.tolist() == [0, 5, 1]
    assert solve(graph_of("0>1:1 2>3:-1 3>2:-1"), 0).distances.tolist() == [0, 1, np.inf, np.inf]
    assert solve(graph_of("0>1:inf 1>1:-1.0"), 0).distances.tolist() == [0, np.inf]
    for text, cycle in [("0>1:1 1>2:-3 2>1:1", [1, 2]), ("0>1:1 1>1:4 1>1:-1", [1])]:
        with pytest.raises(rq.NegativeCycleError) as caught:
            solve(graph_of(text), 0, threads=2)
        assert pickle.loads(pickle.dumps(caught.value)).cycle.tolist() == cycle


@each(SIGNED)
def test_rounding_invents_no_cycle_and_leaves_a_tree(solve):
    rng = np.random.default_rng(0)
    for start, x, y in 10 ** rng.uniform(-3, 3, (60, 3)):
        balanced = graph_of(f"0>1:{start} 1>2:{x} 2>3:{y} 3>4:{-x} 4>1:{-y}")
        assert solve(balanced, 0).predecessors.tolist() == [-1, 0, 1, 2, 3]
        for text in (f"0>1:{start} 1>2:{x} 2>3:{y} 3>1:{-x - y}", "0>1:0.1 1>2:0.7 2>0:-0.8"):
            try:
                paths, cycle = solve(graph_of(text), 0), None
            except rq.NegativeCycleError as error:
                cycle = error.cycle
            if cycle is None:
                assert_forest(graph_of(text), [0], paths, 1e-12)
            else:
                assert_negative_cycle(graph_of(text), cycle)


@each(SIGNED)
def test_overflow_in_both_directions(solve):
    big = 2**62
    for text in (f"0>1:{big} 1>2:{big} 2>3:-1", f"0>1:-{big} 1>2:-{big} 2>3:-1"):
        with pytest.raises(OverflowError):
            solve(graph_of(text), 0, dtype="int64")
    with pytest.raises(OverflowError):
        solve(graph_of("0>1:-1e308 1>2:-1e308"), 0)
    with pytest.raises(OverflowError, match="int64"):
        solve(graph_of("0>1:-9007199254740993"), 0)
    with pytest.raises(rq.NegativeCycleError):
        solve(graph_of(f"0>1:-{big} 1>2:-{big} 2>3:-{big} 3>0:0"), 0)
    extremes = graph_of(f"0>1:{big} 1>2:{big} 0>2:-{2 * big}")
    assert solve(extremes, 0, dtype="int64").distances.tolist() == [0, big, -2 * big]


@each(SIGNED)
@pytest.mark.parametrize("dtype", ["int32", "float32"])
def test_a_path_may_pass_beyond_the_limit(solve, dtype):
    graph = graph_of("0>1:9 1>2:-8 2>3:5 3>0:1", dtype)
    paths = solve(graph, 0, limit=2)
    for copy in (paths, pickle.loads(pickle.dumps(paths))):
        assert copy.distances.tolist() == [0, np.inf, 1, np.inf]
        assert copy.predecessors.tolist() == [-1, -1, 1, -1]
        assert copy.path_to(2).tolist() == [0, 1, 2]
    rq.check.shortest_paths(graph, 0, paths.distances, limit=2)
    with pytest.raises(rq.CheckError):
        rq.check.shortest_paths(graph, 0, [0, np.inf, np.inf, np.inf], limit=2)


def test_a_long_chain_of_sources():
    n = 200_000
    chain = np.arange(n)
    graph = rq.Graph.from_edges(
        np.r_[chain + 1, chain], np.r_[chain, chain + 1], np.repeat([-1, 2], n)
    )
    assert np.array_equal(rq.shortest_paths(graph, np.arange(n + 1)).distances, np.arange(-n, 1))


@each({name: solve for name, solve in METHODS.items() if name not in SIGNED})
def test_other_methods_refuse(solve):
    with pytest.raises(ValueError, match="shortest_paths"):
        solve(graph_of("0>1:5 2>1:-4"), 0)


@each(SIGNED)
def test_textbook_cases(solve):
    def load(name):
        tails, heads, weights = np.loadtxt(public(f"answers/algs4/{name}.txt"), skiprows=2).T
        return rq.Graph.from_edges(tails.astype(int), heads.astype(int), weights)

    for name, answers in [("tinyEWDn", "BellmanFordSP"), ("tinyEWD", "DijkstraSP")]:
        text = public(f"answers/algs4/expected_{answers}.txt").read_text()
        expected = [float(value) for value in re.findall(r"0 to \d \( *(\S+)\)", text)]
        np.testing.assert_allclose(solve(load(name), 0).distances, expected[:8], atol=1e-12)
    with pytest.raises(rq.NegativeCycleError) as caught:
        solve(load("tinyEWDnc"), 0)
    assert caught.value.cycle.tolist() == [4, 5]


@pytest.mark.skipif(rq._core.available_cores() < 2, reason="threads meet too rarely on one core")
@pytest.mark.parametrize("schedule", ["frontier", "sweep"])
@pytest.mark.parametrize("sync", ["cas-deferred", "vertex-spinlock"])
def test_contention_defers_edges(sync, schedule):
    # Every thread keeps lowering the one last vertex.
    n = 200_000
    funnel = rq.Graph(np.r_[0 : n + 1, n], np.full(n, n), n - np.arange(n))
    for _ in range(3000):
        paths = rq.bellman_ford(funnel, range(n), sync=sync, schedule=schedule, threads=2)
        assert paths.distances[n] == 1
        if paths.stats["deferred"]:
            return
    pytest.fail("no edge was ever deferred")
