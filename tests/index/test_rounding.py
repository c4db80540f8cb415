"""A pair's distance on an index has the same bits, whatever other pairs are asked with it."""

import numpy as np
import pytest

import relaxpq as rq
from relaxpq._network.hierarchy import Costs

WEIGHTS = {
    "tenths": lambda random, count: random.integers(1, 4, count) / 10,
    "all alike": lambda random, count: np.full(count, 0.1),
    "zeros": lambda random, count: random.integers(0, 3, count) / 7,
    "many orders": lambda random, count: 10 ** random.uniform(-12, 12, count),
    "closed": lambda random, count: random.choice([0.1, 0.3, np.inf], count),
    "subnormal": lambda random, count: random.choice([5e-324, 1e-310, 0.1], count),
    "overflowing": lambda random, count: random.integers(1, 4, count) * (np.finfo(float).max / 30),
    "float32": lambda random, count: (10 ** random.uniform(-9, 3, count)).astype(np.float32),
}
SHAPES = {
    "road": lambda: rq.generate.road(900),
    "raster": lambda: rq.Graph.from_raster(np.ones((24, 24))),
    "path": lambda: rq.Graph.from_edges(np.arange(499), np.arange(1, 500), directed=False),
    "sparse": lambda: rq.Graph.from_edges(*np.random.default_rng(0).integers(0, 300, (2, 420))),
}


@pytest.fixture
def always_retraced(monkeypatch):
    monkeypatch.setattr(Costs, "retracing", lambda *_: 0.0)


def alone(index, sources, targets):
    pairs = np.broadcast(sources, targets)
    return [float(rq.pair_distances(index, int(one), int(other))) for one, other in pairs]


@pytest.mark.usefixtures("always_retraced")
@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_retraced_pairs_equal_each_pair_alone(shape, weights):
    random = np.random.default_rng(1)
    plain = SHAPES[shape]()
    graph = rq.Graph(plain.indptr, plain.indices, WEIGHTS[weights](random, plain.num_edges))
    every = np.arange(graph.num_vertices)
    few = random.choice(every, 7)
    index = rq.DistanceIndex(graph, no_through=few[:2])
    for shared in (few[1:3, None], np.resize(few, len(every))):
        for ends in ((shared, every), (every, shared)):
            assert rq.pair_distances(index, *ends).ravel().tolist() == alone(index, *ends)


@pytest.mark.parametrize("threads", [1, 5])
def test_one_end_for_all_on_an_index_that_threads_share(threads):
    road = rq.generate.road(50_000)
    index = rq.DistanceIndex(rq.Graph(road.indptr, road.indices, road.weights / 10))
    every = np.arange(road.num_vertices)
    outward = rq.pair_distances(index, 7, every, threads=threads)
    inward = rq.pair_distances(index, every, 7, threads=threads)
    assert outward[::23].tolist() == alone(index, 7, every[::23])
    assert inward[::23].tolist() == alone(index, every[::23], 7)
    # A plain sweep rounds otherwise, so the above can fail.
    assert (outward != rq.distance_matrix(index, [7])[0]).any()


def test_places_have_the_bits_of_each_pair_alone():
    random = np.random.default_rng(2)
    road = rq.generate.road(4000)
    graph = rq.Graph(road.indptr, road.indices, road.weights / 10)
    index = rq.DistanceIndex(graph)
    places = rq.Places(graph, random.integers(0, graph.num_links, 4000), random.random(4000))
    together = rq.pair_distances(index, places[0], places)
    for at in range(0, len(places), 40):
        assert together[at] == rq.pair_distances(index, places[0], places[at])
