"""What every kernel promises: the GIL, Ctrl-C, fork, concurrent callers and scarce resources."""

import re
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import METHODS, PARALLEL_METHODS, each, path_graph, run_python

import relaxpq as rq

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process controls")

# Loops over the whole of a mapping of zeros: long to scan, and no memory to speak of.
SLOW_GRAPH = """
import mmap
arcs = 1 << 29
unwritten = (mmap.MAP_PRIVATE, mmap.PROT_READ) if hasattr(mmap, "PROT_READ") else ()
heads = np.frombuffer(mmap.mmap(-1, 4 * arcs, *unwritten), np.int32)
indptr = np.linspace(0, arcs, 4097).astype(np.int32)
graph = rq.Graph(indptr, heads)
"""
SETUPS = {
    "graph": SLOW_GRAPH,
    "road": "road = rq.generate.road(500_000)",
    "social": "social = rq.generate.kronecker(16).with_weights(None)",
    "dag": "dag = rq.generate.dag(300_000, 20)",
    "index": "index = rq.DistanceIndex(rq.generate.road(20_000))",
}
INTERRUPT = """
import signal, threading, time
def interrupt():
    global sent
    sent = time.perf_counter()
    signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.1, interrupt).start()
try:
    {call}
    print("the call was too short")
except KeyboardInterrupt:
    print(time.perf_counter() - sent)
assert rq.delta_stepping(rq.generate.road(100), 0, threads=3).distances[0] == 0
"""


@pytest.mark.parametrize(
    "call",
    [
        "rq.dijkstra(graph, range(4096))",
        "rq.delta_stepping(graph, range(4096), threads=3)",
        "rq.delta_stepping(graph, range(4096), threads=3, strategy='channels')",
        "rq.multiqueue_dijkstra(graph, range(4096), threads=3)",
        "rq.bellman_ford(graph, range(4096), threads=3, sync='graph-mutex')",
        "rq.bellman_ford(graph, range(4096), threads=3, schedule='sweep')",
        "rq.MultiQueue().push_many(np.zeros(1 << 25), np.zeros(1 << 25, int))",
        "rq.ReachabilityIndex(graph)",
        "rq.dfs_labels(graph, method='sweeps', threads=3)",
        "rq.distance_matrix(graph, range(4096), limit=9, dtype='float32')",
        "rq.strong_components(graph)",
        "rq.generate.kronecker(23)",
        "rq.shortest_paths(graph, range(4096))",
        "rq.betweenness(road)",
        "rq.betweenness(social)",
        "rq.closeness(road.with_weights(None))",
        "rq.closeness(social)",
        "rq.descendant_counts(dag)",
        "rq.DistanceIndex(road)",
        "rq.pair_distances(index, *np.random.randint(20_000, size=(2, 10**6)))",
        "rq.k_shortest_paths(road, 0, 499_999, 10**6)",
        "rq.sum_within(road, None, 1e9, np.ones(500_000))",
    ],
)
def test_ctrl_c(call):
    setup = "".join(code for name, code in SETUPS.items() if re.search(rf"\({name}\b", call))
    # A busy machine can delay any one try.
    delays = (float(run_python(setup + INTERRUPT.format(call=call))) for _ in range(5))
    assert any(delay < 0.2 for delay in delays)


@linux
def test_ctrl_c_is_not_lost_between_short_calls():
    printed = run_python("""
import random, signal, sys, types
road = rq.generate.road(30)
index, reach = rq.DistanceIndex(road), rq.ReachabilityIndex(road)
calls = [
    lambda: rq.shortest_paths(road, 0, dtype="int64").predecessors,
    lambda: rq.distance_matrix(road, [0], limit=9, dtype="int64"),
    lambda: rq.within(road, [0], 9),
    lambda: rq.routes(index, [0], [1]),
    lambda: reach.reaches([0], [1]),
]
lost = []
# Python itself drops what is raised while it closes a generator or runs a finaliser.
finalised = types.GeneratorType | types.FunctionType
sys.unraisablehook = lambda what: isinstance(what.object, finalised) or lost.append(what.object)
signal.signal(signal.SIGALRM, signal.default_int_handler)
for call in calls:
    call()
for call in calls * 200:
    try:
        signal.setitimer(signal.ITIMER_REAL, random.uniform(1e-4, 5e-4))
        while signal.getitimer(signal.ITIMER_REAL)[0]:
            call()
        signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        pass
print(lost)
""")
    assert printed == "[]"


@linux
def test_fork():
    run_python("""
import os
graph = rq.generate.road(100_000)
expected = rq.delta_stepping(graph, 0, threads=4).distances
if not (child := os.fork()):
    os._exit(not np.array_equal(rq.delta_stepping(graph, 0, threads=4).distances, expected))
assert os.waitpid(child, 0)[1] == 0
assert np.array_equal(rq.delta_stepping(graph, 0, threads=4).distances, expected)
""")


@linux
def test_one_core_or_one_thread_starts_none():
    run_python("""
import os
before = len(os.listdir("/proc/self/task"))
os.environ["RELAXPQ_THREADS"] = "1"
graph = rq.generate.road(300_000)
del os.environ["RELAXPQ_THREADS"]
assert rq.shortest_paths(graph, 0, threads=1).predecessors[0] == -1
os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
assert rq.shortest_paths(graph, 0).stats["threads"] == 1
assert len(os.listdir("/proc/self/task")) == before
""")


@linux
def test_threads_that_cannot_start():
    run_python("""
import os
os.environ["RUST_MIN_STACK"] = str(1 << 60)
graph = rq.generate.road(300_000)
assert rq.shortest_paths(graph, 0).stats["threads"] == 1
try:
    rq.delta_stepping(graph, 0, threads=2)
    raise SystemExit("two threads were promised")
except OSError as error:
    assert "could not start threads" in str(error)
""")


@each(PARALLEL_METHODS)
def test_concurrent_callers(solve):
    graph = rq.generate.road(20_000)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda source: solve(graph, source, threads=2), range(8)))
    for source, paths in enumerate(found):
        assert np.array_equal(paths.distances, rq.dijkstra(graph, source).distances)


def test_the_gil_is_released():
    graph, stamps = rq.generate.road(1_000_000), []
    caller = threading.Thread(target=lambda: stamps.append(rq.dijkstra(graph, 0)))
    interval = sys.getswitchinterval()
    # Now the caller loses the GIL only by letting go of it.
    sys.setswitchinterval(100)
    try:
        caller.start()
        time.sleep(0.001)
        finished_first = bool(stamps)
        caller.join()
    finally:
        sys.setswitchinterval(interval)
    assert not finished_first


@each({name: METHODS[name] for name in ("auto", "dijkstra", "shared", "lock-free", "frontier-cas")})
def test_a_path_of_ten_million(solve):
    paths = solve(path_graph(10_000_000), 0)
    assert np.array_equal(paths.path_to(9_999_999), np.arange(10_000_000))
