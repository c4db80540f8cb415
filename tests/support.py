"""Small graphs, independent oracles, and the list of methods that every test runs."""

import heapq
import math
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import relaxpq as rq

ROOT = Path(__file__).parent.parent
PUBLIC_DATA = ROOT.parent / "shared" / "data"
# Where the data is absent, this one name gives a skip with the reason.
PUBLIC_DAGS = sorted(
    path.relative_to(PUBLIC_DATA / "dag").as_posix() for path in PUBLIC_DATA.glob("dag/**/*.gra*")
) or ["sample.gra"]

BELLMAN_FORD = {
    f"{schedule}-{sync}": partial(rq.bellman_ford, sync=sync, schedule=schedule)
    for schedule in ("frontier", "sweep")
    for sync in ("cas", "cas-deferred", "vertex-spinlock", "vertex-mutex", "graph-mutex")
}
PARALLEL_METHODS = {
    "auto": rq.shortest_paths,
    "shared": partial(rq.delta_stepping, strategy="shared"),
    "channels": partial(rq.delta_stepping, strategy="channels"),
    **{
        queue: partial(rq.multiqueue_dijkstra, queue=queue)
        for queue in ("lock-free", "try-lock", "decrease-key", "single-lock")
    },
    **BELLMAN_FORD,
}
METHODS = {
    "dijkstra": rq.dijkstra,
    **{name: partial(solve, threads=3) for name, solve in PARALLEL_METHODS.items()},
}
# Those that finish a large graph quickly.
FAST_METHODS = {name: METHODS[name] for name in METHODS if name not in list(BELLMAN_FORD)[1:]}


def each(methods):
    return pytest.mark.parametrize("solve", methods.values(), ids=methods)


def public(name):
    path = PUBLIC_DATA / name
    if not path.exists():
        pytest.skip(f"the public data is not at {PUBLIC_DATA}")
    return path


def graph_of(text, dtype=None, **options):
    """`0>1:5` is an edge from 0 to 1 of weight 5."""
    edges = [edge.replace(">", ":").split(":") for edge in text.split()]
    tails, heads = ([int(edge[side]) for edge in edges] for side in (0, 1))
    weights = [edge[2] if len(edge) > 2 else "1" for edge in edges]
    numbers = [int(weight) if weight.lstrip("-").isdigit() else float(weight) for weight in weights]
    return rq.Graph.from_edges(tails, heads, np.array(numbers, dtype), **options)


def edges_of(graph):
    tails = np.repeat(np.arange(graph.num_vertices), np.diff(graph.indptr))
    weights = np.ones(graph.num_edges, int) if graph.weights is None else graph.weights
    return list(zip(tails.tolist(), graph.indices.tolist(), weights.tolist(), strict=True))


def named_edges(graph):
    ids = graph.ids.tolist()
    return [(ids[tail], ids[head], weight) for tail, head, weight in edges_of(graph)]


def closure(graph):
    reach = np.eye(graph.num_vertices, dtype=bool)
    reach[np.repeat(np.arange(graph.num_vertices), np.diff(graph.indptr)), graph.indices] = True
    for middle in range(graph.num_vertices):
        reach[reach[:, middle].copy()] |= reach[middle]
    return reach


def random_dag(rng, most):
    """Shallow or deep, in shuffled numbering, with unsorted and repeated edges."""
    n = int(rng.integers(2, most))
    tails = rng.integers(0, n, int(n * rng.choice([0.7, 2, 4, 9])))
    heads = tails + rng.integers(1, rng.choice([3, 40, n]) + 1, tails.size)
    vertex = rng.permutation(n)
    return rq.Graph.from_edges(vertex[tails[heads < n]], vertex[heads[heads < n]], num_vertices=n)


def path_graph(n):
    return rq.Graph(np.r_[np.arange(n), n - 1], np.arange(1, n), np.ones(n - 1))


WEIGHTS = {
    "none": lambda rng, m: None,
    "small": lambda rng, m: rng.integers(0, 4, m, np.int32),
    "int32": lambda rng, m: rng.integers(0, 2**31, m, np.int32),
    "int64": lambda rng, m: rng.integers(0, 2 ** rng.integers(1, 44, m)),
    "float32": lambda rng, m: rng.random(m, np.float32),
    "float64": lambda rng, m: rng.random(m) * rng.integers(0, 3, m),
    "spread": lambda rng, m: np.where(rng.random(m) < 0.05, np.inf, 10 ** rng.uniform(-20, 20, m)),
}


def random_graph(rng, weights, most=300):
    """Loops, repeats, hubs and long chains, with either type of index."""
    n = int(rng.integers(1, most))
    m = int(n * rng.choice([0.8, 1.5, 4, 40]))
    tails = (rng.random(m) ** rng.choice([1, 4]) * n).astype(int)
    heads = (tails + rng.integers(0, rng.choice([3, n]), m)) % n
    graph = rq.Graph.from_edges(tails, heads, WEIGHTS[weights](rng, m), num_vertices=n)
    offset, index = rng.choice([np.int32, np.int64], 2)
    return rq.Graph(graph.indptr.astype(offset), graph.indices.astype(index), graph.weights)


def tilted(graph, rng, height=50):
    """Adds a height to each vertex, which changes the length of no cycle."""
    heights = rng.integers(0, height, graph.num_vertices)
    change = heights[graph.indices] - heights.repeat(np.diff(graph.indptr))
    weights = (graph.weights + change).astype(graph.weights.dtype)
    return rq.Graph(graph.indptr, graph.indices, weights), heights


def textbook_dijkstra(graph, sources):
    """In Python's own numbers: integers are exact."""
    rows = [[] for _ in range(graph.num_vertices)]
    for tail, head, weight in edges_of(graph):
        rows[tail].append((head, weight))
    distances, heap = [math.inf] * graph.num_vertices, [(0, int(source)) for source in sources]
    heapq.heapify(heap)
    while heap:
        distance, vertex = heapq.heappop(heap)
        if distance < distances[vertex]:
            distances[vertex] = distance
            for head, weight in rows[vertex]:
                heapq.heappush(heap, (distance + weight, head))
    return distances


def assert_forest(graph, sources, paths, tolerance=0):
    """Every reached vertex leads back to a source over edges that give it its distance."""
    lightest = {}
    for tail, head, weight in edges_of(graph):
        lightest[tail, head] = min(weight, lightest.get((tail, head), math.inf))
    parents, distances = paths.predecessors.tolist(), paths.distances.tolist()
    for vertex, reached in enumerate(paths.reached):
        if not reached or parents[vertex] == -1:
            assert parents[vertex] == -1
            assert not reached or (vertex in sources and distances[vertex] == 0)
            continue
        offer = distances[parents[vertex]] + lightest[parents[vertex], vertex]
        assert abs(offer - distances[vertex]) <= tolerance
        assert paths.path_to(vertex)[0] in sources


def run_python(code, *arguments, **options):
    """Runs `code` in a new interpreter, which must end well and quietly. Gives its output."""
    command = [sys.executable, "-W", "error", "-c", f"import relaxpq as rq, numpy as np\n{code}"]
    done = subprocess.run(
        [*command, *map(str, arguments)], capture_output=True, text=True, **options
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def assert_shortest_path_tree(graph, source, arcs):
    distances = rq.shortest_paths(graph, source).distances
    tight = {(u, v) for u, v, w in edges_of(graph) if distances[u] + w == distances[v] < np.inf}
    assert set(arcs) <= tight
    assert (
        sorted([source, *(head for _, head in arcs)]) == np.flatnonzero(distances < np.inf).tolist()
    )
