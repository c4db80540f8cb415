"""An index of a graph with a cost on every turn, whose order comes from the plain graph's."""

import numpy as np
import pytest

import relaxpq as rq


@pytest.mark.parametrize(
    "plain", [rq.generate.road(2500), rq.generate.geometric(1500, degree=4).with_weights(None)]
)
def test_it_is_right_and_its_tree_is_shallow(plain):
    turns, rng = plain.turns(), np.random.default_rng(0)
    graph = plain.with_turns(turns.links, rng.integers(1, 9, len(turns.via)), via=turns.via)
    index, ends = rq.DistanceIndex(graph), rng.integers(0, plain.num_vertices, (2, 60))
    assert np.array_equal(rq.distance_matrix(index, *ends), rq.distance_matrix(graph, *ends))
    assert index.stats["mean_depth"] < 6 * rq.DistanceIndex(plain).stats["mean_depth"]
