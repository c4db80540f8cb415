"""The same answers from threads, processes and Dask."""

import multiprocessing
import pickle
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from support import graph_of, tilted

import relaxpq as rq
from relaxpq._support import executors


class Elsewhere(Executor):
    """One worker that cannot see the caller's files."""

    sent = 0

    def submit(self, function, task, token, shared, arguments):
        self.sent += shared is not None
        future = Future()
        future.set_result(
            function(task, token + "?", pickle.loads(pickle.dumps(shared)), arguments)
        )
        return future


def spawned():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


def assert_agrees(executor):
    graph = tilted(rq.generate.road(300), np.random.default_rng(0), 4000)[0]
    expected, everyone = rq.distance_matrix(graph), np.arange(300)
    assert np.array_equal(rq.distance_matrix(graph, executor=executor), expected)
    assert np.array_equal(
        rq.pair_distances(graph, everyone[:, None], [3, 4], executor=executor), expected[:, 3:5]
    )
    road = rq.generate.road(300)
    hierarchy = rq.DistanceIndex(road)
    assert np.array_equal(
        rq.distance_matrix(hierarchy, executor=executor), rq.distance_matrix(road)
    )
    trips = hierarchy, everyone[:, None], [3, 4], 0.1
    assert np.array_equal(rq.link_loads(*trips, executor=executor)[0], rq.link_loads(*trips)[0])
    index = rq.ReachabilityIndex(graph)
    assert np.array_equal(
        index.reaches(everyone[:, None], everyone, executor=executor), expected < np.inf
    )


@pytest.mark.parametrize("make", [ThreadPoolExecutor, spawned, Elsewhere])
def test_executors(make):
    with make() as executor:
        assert_agrees(executor)
        with pytest.raises(OverflowError):
            rq.distance_matrix(graph_of("0>1:9007199254740993"), executor=executor)
    assert getattr(executor, "sent", 0) <= 6 * (2 * executors.workers(executor) + 1)
