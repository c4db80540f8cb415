"""Other libraries' searches from one source, each on its own ready graph."""

import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
from harness import Entry

import relaxpq as rq
from relaxpq.sweep._peers import PEERS


def library(name: str, graph: rq.Graph, source: int, **options: str) -> Entry:
    return Entry(*PEERS[name](graph, source, **options))


def gap(
    program: str, graph: rq.Graph, source: int, threads: int, folder: Path
) -> tuple[int, Entry]:
    """The GAP suite's `sssp` at its best Δ, and that Δ. It times and verifies itself."""
    path = _write_for_gap(graph, folder / "graph.wsg", np.c_[graph.indices, graph.weights])

    def seconds(delta: int, *flags: str) -> float:
        return _gap_seconds([program, "-f", path, "-r", source, "-d", delta, *flags], threads)

    mean = float(np.mean(graph.weights))
    best = min({max(1, int(mean * 2.0**power)) for power in range(-7, 7)}, key=seconds)
    right = rq.dijkstra(graph, source).distances
    return best, Entry(partial(seconds, best, "-v"), lambda _: right, lambda timed: timed)


def gap_bfs(program: str, graph: rq.Graph, source: int, threads: int, folder: Path) -> Entry:
    """The GAP suite's `bfs`, on an undirected graph. It times and verifies itself."""
    path = _write_for_gap(graph, folder / "graph.sg", graph.indices)
    call = partial(_gap_seconds, [program, "-f", path, "-r", source, "-v"], threads)
    return Entry(call, seconds=lambda timed: timed)


def _write_for_gap(graph: rq.Graph, path: Path, edges: np.ndarray) -> Path:
    with path.open("wb") as file:
        file.write(b"\0")
        np.r_[graph.num_edges, graph.num_vertices, graph.indptr].astype(np.int64).tofile(file)
        edges.astype(np.int32).tofile(file)
    return path


def _gap_seconds(command: list[object], threads: int) -> float:
    """The best of three trials."""
    settings = {**os.environ, "OMP_NUM_THREADS": str(threads)}
    output = subprocess.check_output([*map(str, command), "-n", "3"], env=settings, text=True)
    if "FAIL" in output:
        sys.exit("GAP failed its own verification")
    return min(map(float, re.findall(r"Trial Time: *(\S+)", output)))
