"""The checker must fail on every wrong answer."""

import dataclasses

import numpy as np
import pytest
from support import (
    WEIGHTS,
    graph_of,
    random_graph,
)

import relaxpq as rq


@pytest.mark.parametrize("weights", WEIGHTS)
def test_any_one_change_is_caught(weights):
    for seed in range(8):
        rng = np.random.default_rng(seed)
        graph = random_graph(rng, weights, 60)
        right = rq.dijkstra(graph, 0).distances
        for vertex in rng.integers(0, graph.num_vertices, 5):
            value = right[vertex]
            near = np.nextafter(value, [-np.inf, np.inf]) if 0 < value < np.inf else []
            for other in {*near, value - 1, value + 1, 0, np.inf, -np.inf, np.nan} - {value}:
                wrong = right.copy()
                wrong[vertex] = other
                with pytest.raises(rq.CheckError, match="vertex"):
                    rq.check.shortest_paths(graph, 0, wrong)


@pytest.mark.parametrize("dtype", ["int32", "float64"])
def test_a_zero_cycle_cannot_prop_up_a_distance(dtype):
    graph = graph_of("0>1:5 1>2:0 2>1:0 3>4:0 4>3:0", dtype)
    rq.check.shortest_paths(graph, 0, [0, 5, 5, np.inf, np.inf])
    for wrong in ([0, 4, 4, np.inf, np.inf], [0, 5, 5, 1, 1]):
        with pytest.raises(rq.CheckError, match="no path"):
            rq.check.shortest_paths(graph, 0, wrong)


def test_the_limit_is_checked_both_ways():
    graph = graph_of("0>1:1 1>2:1")
    rq.check.shortest_paths(graph, 0, [0, 1, np.inf], limit=1)
    for wrong in ([0, 1, 2], [0, np.inf, np.inf]):
        with pytest.raises(rq.CheckError):
            rq.check.shortest_paths(graph, 0, wrong, limit=1)


def test_a_rounded_integer_is_caught():
    graph = graph_of("0>1:9007199254740993")
    rq.check.shortest_paths(graph, 0, [0, 9007199254740993])
    with pytest.raises(rq.CheckError):
        rq.check.shortest_paths(graph, 0, np.array([0, 9007199254740993], float))


def test_the_wrong_length_is_caught():
    with pytest.raises(rq.CheckError, match="1 distances for 2 vertices"):
        rq.check.shortest_paths(graph_of("0>1"), 0, [0])


def test_the_checker_catches_any_change_and_another_search():
    rng = np.random.default_rng(0)
    graph = rq.generate.dag(60, 4)
    right = rq.dfs_labels(graph)
    for name, column in vars(right).items():
        for vertex in range(60):
            wrong = column.copy()
            wrong[vertex] += rng.choice([-2, -1, 1, 5])
            with pytest.raises(rq.CheckError, match="vertex"):
                rq.check.dfs_labels(graph, dataclasses.replace(right, **{name: wrong}))
    for text, other in [("0>1 0>2", "0>2 0>1"), ("0>1 0>2 1>2", "0>1 0>2"), ("0>2 1>2", "1>2")]:
        with pytest.raises(rq.CheckError):
            rq.check.dfs_labels(graph_of(text), rq.dfs_labels(graph_of(other)))


def test_the_checker_catches_either_wrong_answer():
    for wrong in ([False, False], [True, True]):
        for sample in (None, 2):
            with pytest.raises(rq.CheckError, match="vertex"):
                rq.check.reachability(graph_of("0>1 1>2"), [0, 2], [2, 0], wrong, sample=sample)


def test_the_checker_takes_negative_weights():
    graph = graph_of("0>1:5 1>2:-4 2>1:4 0>2:3")
    for wrong in ([0, 5, 3], [0, 4, 0], [-1, 4, 0]):
        with pytest.raises(rq.CheckError):
            rq.check.shortest_paths(graph, 0, wrong)
