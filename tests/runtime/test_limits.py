"""Too little memory or disk, a kill, and more arcs than 32 bits count."""

import os
import signal
import subprocess
import sys
import tempfile

import pytest
from support import run_python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")


def test_a_memory_cap_gives_memory_errors():
    code = """
import pathlib, re, resource, sys
status = pathlib.Path("/proc/self/status")
road, dag = rq.generate.road(400_000), rq.generate.dag(400_000, 8)
hills = rq.Graph(dag.indptr, dag.indices, -np.ones(dag.num_edges))
rq.write(dag, sys.argv[1] + "/a.gra")
rq.write(rq.Graph(road.indptr, road.indices, road.weights), sys.argv[1] + "/a.mtx")
small_dag = rq.generate.dag(60_000, 6)
index = rq.DistanceIndex(town := rq.generate.road(60_000))
calls = [
    lambda: rq.shortest_paths(road, 0).predecessors,
    lambda: rq.shortest_paths(hills, range(400_000)),
    lambda: rq.multiqueue_dijkstra(road, range(0, 400_000, 2), threads=2),
    lambda: rq.bellman_ford(road, 0, sync="vertex-mutex", threads=2),
    lambda: rq.within(road, range(4), 1e9),
    lambda: rq.dfs_labels(dag, method="sweeps", threads=2),
    lambda: rq.ReachabilityIndex(dag),
    lambda: rq.shortest_paths(dag, 0),
    lambda: rq.betweenness(road, sources=[0, 1], links=True),
    lambda: rq.betweenness(dag, sources=range(16)),
    lambda: rq.closeness(dag, sources=range(32)),
    lambda: rq.transitive_reduction(small_dag),
    lambda: rq.ancestor_counts(small_dag),
    lambda: rq.longest_path(dag),
    lambda: rq.DistanceIndex(town),
    lambda: rq.link_loads(index.with_weights(town.weights), range(999), 0, 1),
    lambda: rq.distance_matrix(index, range(16)),
    lambda: rq.generate.geometric(400_000),
    lambda: rq.read(sys.argv[1] + "/a.gra"),
    lambda: rq.read(sys.argv[1] + "/a.mtx"),
]
refused = set()
for spare in (2, 5, 11, 23):
    for at, call in enumerate(calls):
        used = int(re.search(r"VmData:\\s*(\\d+)", status.read_text())[1]) << 10
        resource.setrlimit(resource.RLIMIT_DATA, (used + (spare << 20), -1))
        try:
            call()
        except MemoryError:
            refused.add(at)
        resource.setrlimit(resource.RLIMIT_DATA, (-1, -1))
        assert rq.dijkstra(road, 0, limit=9).reached[0]
print(len(refused))
"""
    with tempfile.TemporaryDirectory() as folder:
        # A fixed threshold keeps freed memory from staying with the process.
        settings = {**os.environ, "MALLOC_MMAP_THRESHOLD_": "65536"}
        assert int(run_python(code, folder, env=settings)) >= 8


@pytest.mark.parametrize("name", ["a.rpq", "a.gra.gz"])
@pytest.mark.parametrize("killed", [False, True])
def test_a_full_disk_or_a_kill_leaves_the_old_file(saved, name, killed):
    # Past the limit on file size, a write fails, or else the signal kills the process.
    code = f"""
import resource, signal, sys, relaxpq._cli
signal.signal(signal.SIGXFSZ, signal.{"SIG_DFL" if killed else "SIG_IGN"})
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
sys.exit(relaxpq._cli.main(["generate", "dag:n=50000,max_degree=5", sys.argv[1]]))
"""
    path = saved("old", name)
    done = subprocess.run([sys.executable, "-B", "-c", code, path], capture_output=True, text=True)
    assert (done.returncode, path.read_text()) == (-signal.SIGXFSZ if killed else 1, "old")
    if not killed:
        assert done.stderr == f"relaxpq: {path}: File too large\n"
        assert list(path.parent.iterdir()) == [path]


def test_more_arcs_than_32_bits_count():
    run_python("""
import mmap
arcs = 2**31 + 8
# Untouched pages of zeros take no memory: all but the last two edges lead to vertex 0.
heads = np.frombuffer(mmap.mmap(-1, 4 * arcs, mmap.MAP_PRIVATE), np.int32)
heads[-2:] = 2, 3
graph = rq.Graph([0, arcs - 2, arcs - 1, arcs, arcs], heads)
for solve in (rq.shortest_paths, rq.dijkstra):
    assert solve(graph, 1).path_to(3).tolist() == [1, 2, 3]
assert rq.descendants(graph, 1).tolist() == [2, 3]
try:
    rq.ReachabilityIndex(graph)
    raise SystemExit("not refused")
except ValueError as error:
    assert "2147483656 arcs are over" in str(error)
""")
