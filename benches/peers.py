"""Other libraries' searches from one source, each on its own ready graph."""

import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from graphs import float_matrix, tails
from harness import Entry
from scipy.sparse import csgraph

import relaxpq as rq


def scipy(graph: rq.Graph, source: int) -> Entry:
    return Entry(partial(csgraph.dijkstra, float_matrix(graph), indices=source))


def edsger(graph: rq.Graph, source: int, algorithm: str = "Dijkstra") -> Entry:
    import edsger.path
    import pandas

    columns = {"tail": tails(graph), "head": graph.indices, "weight": float_matrix(graph).data}
    edges = pandas.DataFrame(columns).astype({"tail": "uint32", "head": "uint32"})
    search = getattr(edsger.path, algorithm)(edges, orientation="out", check_edges=False)
    # It leaves out trailing vertices that have no edge.
    return Entry(
        partial(search.run, vertex_idx=source, return_inf=True),
        lambda found: np.r_[found, np.full(graph.num_vertices - len(found), np.inf)],
    )


def networkit(graph: rq.Graph, source: int) -> Entry:
    import networkit

    ends = tails(graph).astype(np.uint64), graph.indices.astype(np.uint64)
    ready = networkit.Graph(graph.num_vertices, weighted=True, directed=True)
    ready.addEdges((float_matrix(graph).data, ends))

    def search() -> np.ndarray:
        dijkstra = networkit.distance.Dijkstra(ready, source, storePaths=False)
        return np.array(dijkstra.run().getDistances(asarray=True))

    return Entry(search, lambda found: np.where(found > 1e308, np.inf, found))


def rustworkx(graph: rq.Graph, source: int) -> Entry:
    import rustworkx

    ready = rustworkx.PyDiGraph()
    ready.add_nodes_from(range(graph.num_vertices))
    columns = tails(graph), graph.indices, float_matrix(graph).data
    for start in range(0, graph.num_edges, 1 << 20):
        part = (column[start : start + (1 << 20)].tolist() for column in columns)
        ready.add_edges_from(list(zip(*part, strict=True)))

    def as_array(found: Any) -> np.ndarray:
        distances = np.full(graph.num_vertices, np.inf)
        distances[list(found.keys())], distances[source] = list(found.values()), 0
        return distances

    return Entry(partial(rustworkx.dijkstra_shortest_path_lengths, ready, source, float), as_array)


def igraph(graph: rq.Graph, source: int) -> Entry:
    import igraph

    ready = igraph.Graph(graph.num_vertices, np.c_[tails(graph), graph.indices], directed=True)
    ready.es["weight"] = float_matrix(graph).data.tolist()
    return Entry(partial(ready.distances, source, weights="weight"), lambda rows: np.array(rows[0]))


LIBRARIES = {peer.__name__: peer for peer in (scipy, edsger, networkit, rustworkx, igraph)}


def gap(
    program: str, graph: rq.Graph, source: int, threads: int, folder: Path
) -> tuple[int, Entry]:
    """The GAP suite's `sssp` at its best Δ, and that Δ. It times and verifies itself."""
    path = folder / "graph.wsg"
    with path.open("wb") as file:
        file.write(b"\0")
        np.r_[graph.num_edges, graph.num_vertices, graph.indptr].astype(np.int64).tofile(file)
        np.c_[graph.indices, graph.weights].astype(np.int32).tofile(file)

    def seconds(delta: int, *flags: str) -> float:
        command = [program, "-f", path, "-r", str(source), "-d", str(delta), "-n", "3", *flags]
        settings = {**os.environ, "OMP_NUM_THREADS": str(threads)}
        output = subprocess.check_output(command, env=settings, text=True)
        if "FAIL" in output:
            sys.exit("GAP failed its own verification")
        return min(map(float, re.findall(r"Trial Time: *(\S+)", output)))

    mean = float(np.mean(graph.weights))
    best = min({max(1, int(mean * 2.0**power)) for power in range(-7, 7)}, key=seconds)
    right = rq.dijkstra(graph, source).distances
    return best, Entry(partial(seconds, best, "-v"), lambda _: right, lambda timed: timed)
