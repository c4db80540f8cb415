"""Dask, on a loopback cluster whose workers come and go."""

import os
import signal
import threading
import time

import numpy as np
import pytest
from dask.sizeof import sizeof
from distributed import Client, LocalCluster
from distributed.core import Status
from test_executors import assert_agrees

import relaxpq as rq

pytestmark = pytest.mark.filterwarnings("ignore")

GRAPH, SOURCES = rq.generate.road(5_000), range(200)
# On Windows any signal ends a process at once.
KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


@pytest.fixture
def local_cluster(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    options["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return lambda **more: LocalCluster(threads_per_worker=1, protocol="tcp://", **options, **more)


def assert_survives(client, mishap):
    """The mishap comes when the first rows arrive."""
    due = [mishap]

    class Out(np.ndarray):
        def __setitem__(self, where, values):
            if due:
                due.pop()()
            super().__setitem__(where, values)

    out = np.zeros((len(SOURCES), GRAPH.num_vertices)).view(Out)
    rq.distance_matrix(GRAPH, SOURCES, out=out, executor=client)
    assert not due
    assert np.array_equal(out, rq.distance_matrix(GRAPH, SOURCES))


@pytest.mark.parametrize("workers", [1, 2])
def test_a_job_outlives_all_its_workers(local_cluster, workers):
    with local_cluster(n_workers=workers) as cluster, Client(cluster) as client:
        victims = client.run(os.getpid).values()
        assert_survives(client, lambda: [os.kill(pid, KILL) for pid in victims])


def test_blocks_reach_every_worker(local_cluster):
    with local_cluster(n_workers=3, processes=False) as cluster, Client(cluster) as client:
        assert_agrees(client)
        assert all(worker.state.executed_count > 5 for worker in cluster.workers.values())


def test_a_job_outlives_a_worker_while_the_other_is_paused(local_cluster):
    with (
        local_cluster(n_workers=2, processes=False, memory_limit=0) as cluster,
        Client(cluster) as client,
    ):
        stays, leaves = cluster.workers.values()

        def set_status(status):
            client.loop.add_callback(setattr, stays, "status", status)

        def mishap():
            set_status(Status.paused)
            time.sleep(0.1)
            client.sync(leaves.close)
            threading.Timer(0.3, set_status, [Status.running]).start()

        assert_survives(client, mishap)


def test_a_job_waits_for_the_first_worker_of_an_adaptive_cluster(local_cluster):
    with (
        local_cluster(n_workers=0, processes=False) as cluster,
        Client(cluster, timeout=1) as client,
    ):
        options = {"minimum": 0, "maximum": 1, "interval": "50ms", "wait_count": 100}
        threading.Timer(2.5, cluster.adapt, kwargs=options).start()
        found = rq.distance_matrix(GRAPH, SOURCES, executor=client)
    assert np.array_equal(found, rq.distance_matrix(GRAPH, SOURCES))


def test_dask_knows_the_real_sizes():
    arrays = GRAPH.indptr, GRAPH.indices, GRAPH.weights, GRAPH.coordinates
    assert 0 < sizeof(GRAPH) - sum(array.nbytes for array in arrays) < 1000
    index = rq.ReachabilityIndex(GRAPH)
    assert 0 < sizeof(index) - index.nbytes < 1000
