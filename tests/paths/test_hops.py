"""Where the weights are all the same, searches go by hops, and give what Dijkstra gives."""

import numpy as np
import pytest
from scipy.sparse import csgraph
from support import path_graph, random_graph

import relaxpq as rq

WEIGHTS = [None, np.int32(7), 2**50, 0.1, np.float32(0.1), 5e-324, 1e308]


def with_each(graph, weight):
    return graph.with_weights(None if weight is None else np.full(graph.num_links, weight))


def outcome(call, *arguments, **options):
    try:
        found = call(*arguments, **options)
    except OverflowError:
        return "overflow"
    return getattr(found, "distances", found).tolist()


@pytest.mark.parametrize("weight", WEIGHTS)
def test_one_source_and_many(weight):
    rng = np.random.default_rng(0)
    for _ in range(40):
        graph = with_each(random_graph(rng, "none", 200), weight)
        sources, targets = rng.integers(0, graph.num_vertices, (2, rng.choice([20, 300])))
        for limit in (None, 0, min(3 * float(weight or 1), 1e308)):
            options = {"limit": limit, "dtype": rng.choice(["float64", graph._exact_dtype])}
            right = outcome(rq.dijkstra, graph, sources[:2], **options)
            assert outcome(rq.shortest_paths, graph, sources[:2], **options) == right
            rows = [outcome(rq.dijkstra, graph, source, **options) for source in sources]
            found = outcome(rq.distance_matrix, graph, sources, **options)
            assert found == ("overflow" if "overflow" in rows else rows)
            if found != "overflow":
                some = rq.distance_matrix(graph, sources, targets[:5], **options)
                assert np.array_equal(some, np.array(rows)[:, targets[:5]])


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("directed", [False, True])
def test_it_goes_bottom_up_once_it_has_the_incoming_edges(directed, threads):
    rng, count = np.random.default_rng(0), 70_001
    tails, heads = (rng.random((2, 600_000)) ** 6 * count).astype(int)
    graph = rq.Graph.from_edges(tails, heads, directed=directed).with_weights(None)
    went_up = []
    for source in range(4):
        paths, right = rq.shortest_paths(graph, source, threads=threads), rq.dijkstra(graph, source)
        assert paths.stats["method"] == "breadth-first"
        assert np.array_equal(paths.distances, right.distances)
        assert np.array_equal(paths.predecessors, right.predecessors)
        went_up.append(paths.stats["bottom_up_rounds"] > 0)
        assert (paths.stats["relaxations"] < right.stats["relaxations"]) == went_up[-1]
    assert went_up == [not directed, not directed, True, True]


@pytest.mark.parametrize("limit", [None, 300])
def test_narrow_levels_are_shared_among_threads(limit):
    graph = rq.generate.road(400_000).with_weights(None)
    for sources in ([200_300], [0, 150_000, 399_999]):
        paths, right = (
            solve(graph, sources, limit=limit) for solve in (rq.shortest_paths, rq.dijkstra)
        )
        assert np.array_equal(paths.distances, right.distances)
        assert limit or paths.stats["relaxations"] == right.stats["relaxations"]


def test_a_weight_that_differs_or_is_changed_in_place_is_noticed():
    social = rq.generate.kronecker(12)
    weights = np.ones(social.num_edges)
    graph, hub = rq.Graph(social.indptr, social.indices, weights), np.diff(social.indptr).argmax()
    assert rq.shortest_paths(graph, hub).stats["method"] == "breadth-first"
    weights[social.indptr[hub]] = 0.5
    right = csgraph.dijkstra(graph.to_scipy(), indices=hub)
    assert np.array_equal(rq.shortest_paths(graph, hub).distances, right)
    assert (rq.distance_matrix(graph, [hub] * 40) == right).all()


def test_a_small_world_with_a_tail_too_long_for_the_codes():
    tail = path_graph(600)
    ends = np.r_[tail._tails(), [600] * 3000], np.r_[tail.indices, np.arange(601, 3601)]
    graph, sources = rq.Graph.from_edges(*ends), np.arange(0, 640, 2)
    right = csgraph.dijkstra(graph.to_scipy(), indices=sources)
    for first in (0, 172, 173):
        assert np.array_equal(rq.distance_matrix(graph, sources[first:]), right[first:])
