"""Shapes and weights on which a careless search is quadratic. Work is counted, never timed."""

import numpy as np
import pytest
from support import FAST_METHODS, each

import relaxpq as rq
from relaxpq import _core
from relaxpq._network.call import Call

K = 3000
STEPS = np.arange(1, K + 1)
HUB = np.full(K, K + 1)


def passes(graph, paths):
    return paths.stats["relaxations"] / graph.num_edges


@each(FAST_METHODS)
@pytest.mark.parametrize("unit", [1, 2**32 + 1, 2**32, 1548008755920 // 1000, 2.0**-40 + 2.0**-8])
@pytest.mark.parametrize("along_a_chain", [False, True])
def test_a_hub_that_is_lowered_again_and_again(solve, unit, along_a_chain):
    feeds = (STEPS - 1, np.ones(K, int)) if along_a_chain else (STEPS * 0, STEPS)
    tails, heads = np.r_[feeds[0], STEPS, HUB], np.r_[STEPS, HUB, HUB + STEPS]
    graph = rq.Graph.from_edges(
        tails, heads, np.r_[feeds[1], 3 * K - 2 * STEPS, STEPS * 0 + 1] * unit
    )
    paths = solve(graph, 0)
    assert np.array_equal(paths.distances, rq.dijkstra(graph, 0).distances)
    # A scan of the hub for each time that it is lowered would be 1,000 passes.
    assert passes(graph, paths) < 100


@pytest.mark.parametrize("cycles", ["loop", "pairs", "whole"])
def test_only_cycles_cost_more_than_one_pass(cycles):
    n, rng = 20_000, np.random.default_rng(0)
    tails = rng.integers(0, n - 40, 4 * n)
    heads = tails + rng.integers(1, 40, tails.size)
    few = np.arange(0, n - 1, 100)
    back = {"loop": ([5], [5]), "pairs": (few + 1, few), "whole": ([n - 1], [0])}[cycles]
    tails, heads = np.r_[tails, : n - 1], np.r_[heads, 1:n]
    weights = -rng.integers(1, 100, tails.size)
    dag = rq.Graph.from_edges(tails, heads, weights)
    graph = rq.Graph.from_edges(
        np.r_[tails, back[0]], np.r_[heads, back[1]], np.r_[weights, [10**9] * len(back[0])]
    )
    paths = rq.shortest_paths(graph, 0)
    assert np.array_equal(paths.distances, rq.shortest_paths(dag, 0).distances)
    assert passes(graph, paths) <= 1.01


@pytest.mark.parametrize("shape", ["random", "grid"])
@pytest.mark.parametrize("threads", [1, 3])
def test_bellman_ford_on_weights_of_every_size(shape, threads):
    n, rng = 40_000, np.random.default_rng(0)
    base = (
        rq.Graph.from_edges(*rng.integers(0, n, (2, 5 * n)))
        if shape == "random"
        else rq.generate.road(n)
    )
    graph = rq.Graph(base.indptr, base.indices, 10 ** rng.uniform(-6, 6, base.num_edges))
    source = int(np.argmax(np.diff(graph.indptr)))
    paths = rq.bellman_ford(graph, source, threads=threads)
    assert np.array_equal(paths.distances, rq.dijkstra(graph, source).distances)
    assert passes(graph, paths) < 5


@pytest.mark.parametrize("scale", [1, 0.1])
def test_one_negative_edge_does_not_widen_every_short_search(scale):
    road = rq.generate.road(10_000)
    ends = np.r_[road._tails(), 77], np.r_[road.indices, 10_000]
    graph = rq.Graph.from_edges(*ends, np.r_[road.weights, -20_000] * scale)
    sources, limit = np.arange(5000, 10_000, 50, dtype=np.uint32), 3000 * scale
    call = Call(graph, limit=limit).reweighted(sources)
    options = call.search_limit(sources), call.search_dtype_name, call.threads
    visited = _core.within(call.network.searched._csr, sources, *options)[0].sum()
    assert visited <= 1.1 * len(rq.within(graph, sources, limit).vertices) < 100 * len(sources)


def test_bellman_ford_stops_parking_where_distance_is_no_guide():
    n, rng = 10_000, np.random.default_rng(0)
    tails = rng.integers(0, n, 5 * n)
    heads, heights = (tails + rng.integers(-30, 31, 5 * n)) % n, rng.integers(0, 2**35, n)
    weights = rng.integers(1, 1000, 5 * n) + heights[tails] - heights[heads]
    paths = rq.bellman_ford(rq.Graph.from_edges(tails, heads, weights), 0, threads=1)
    assert paths.stats["rounds"] < n
