"""Arrays that change, or are shared, between calls."""

import threading

import numpy as np
import pytest

import relaxpq as rq


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
def test_a_route_follows_weights_that_are_changed_in_place(dtype):
    road, rng = rq.generate.road(2500), np.random.default_rng(0)
    weights = road.weights.astype(dtype)
    graph = rq.Graph(road.indptr, road.indices, weights)
    for changes in [0, 1, 1, 5, 50, 5000] * 8:
        source = int(rng.integers(0, 2000))
        right = rq.dijkstra(graph, source)
        target = rng.choice(np.flatnonzero(right.reached)[source:][: rng.choice([5, 2500])])
        path = rq.route(graph, source, target).vertices
        last_rows = graph.indptr[path[-2:]]
        weights[np.r_[last_rows, rng.integers(0, len(weights), changes)]] = rng.integers(1, 3000)
        assert (
            rq.route(graph, source, target).distance == rq.dijkstra(graph, source).distances[target]
        )


def test_two_calls_cannot_share_an_output():
    graph, out, errors = rq.generate.road(40_000), np.empty((40, 40_000)), []

    def fill():
        while not errors:
            try:
                rq.distance_matrix(graph, range(40), out=out, threads=1)
            except Exception as error:
                errors.append(error)

    other = threading.Thread(target=fill)
    other.start()
    fill()
    other.join()
    assert isinstance(errors[0], ValueError)
    assert "out is in use by another call" in str(errors[0])


def test_an_output_cannot_be_an_input():
    graph = rq.Graph([0, 1, 2], [1, 0], np.ones(2))
    with pytest.raises(ValueError, match="out shares memory with the graph"):
        rq.distance_matrix(graph, [0], out=graph.weights.reshape(1, 2))


def test_a_negative_weight_that_is_put_right_is_forgotten():
    weights = np.ones(9)
    graph = rq.Graph(np.r_[:10, 9], np.arange(1, 10), weights)
    weights[8] = -1
    with pytest.raises(ValueError, match="negative"):
        rq.route(graph, 0, 9)
    weights[8] = 1
    assert rq.route(graph, 0, 9).distance == 9
