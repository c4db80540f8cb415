"""What can be known of scaling to many cores, on a machine with few.

The first table counts: each kernel runs on 2 to 64 threads, however many cores there are. The
second is a model. The runtime's meter splits a call into what is serial, lists of items, and jobs
that threads share as they go. On p cores, the serial part takes as long as it does, a list at least
as long as its longest item, and a shared job its time over p, times the extra work counted at p
threads, but no less than its rounds take. Memory bandwidth is left out, so it is an upper bound.
"""

import argparse
import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import graphs
import numpy as np

import relaxpq as rq
from relaxpq import _core

THREADS = [2, 4, 16, 64]
CORES = [16, 64]
# A round waits for at least three cache misses in a row.
ROUND_SECONDS = 300e-9
SEARCHES: dict[str, Callable[..., rq.ShortestPaths]] = {
    # `shortest_paths` runs the same, but never on more threads than cores.
    "default search": rq.delta_stepping,
    "channels": partial(rq.delta_stepping, strategy="channels"),
    "lock-free queue": rq.multiqueue_dijkstra,
    "bellman_ford": rq.bellman_ford,
}


@dataclass
class Metered:
    result: Any
    serial: float
    lists: list[list[float]]
    """The seconds of each item of each list."""
    shared: float
    ticks: list[int]
    """Each thread's work in the longest shared job."""

    @property
    def seconds(self) -> float:
        return self.serial + sum(map(sum, self.lists)) + self.shared

    @property
    def serial_fraction(self) -> float:
        """Counting what a list's longest item adds on 16 cores."""
        uneven = sum(max(0.0, max(items) - sum(items) / 16) for items in self.lists)
        return (self.serial + uneven) / self.seconds

    def bound(self, cores: int, extra_work: float = 1.0, rounds: int = 0) -> float:
        lists = sum(max(sum(items) / cores, *items) for items in self.lists)
        shared = max(self.shared * extra_work / cores, rounds * ROUND_SECONDS)
        return self.seconds / (self.serial + lists + shared)


def metered(call: Callable[[], Any]) -> Metered:
    _core.switch_meter(True)
    started = time.perf_counter()
    result = call()
    seconds = time.perf_counter() - started
    jobs = _core.switch_meter(False)
    shared = [(spent, ticks) for spent, items, ticks in jobs if not items]
    return Metered(
        result,
        serial=max(0.0, seconds - sum(spent for spent, _, _ in jobs)),
        lists=[items for _, items, _ in jobs if items],
        shared=sum(spent * len(ticks) for spent, ticks in shared),
        ticks=max(shared, default=(0, []))[1],
    )


def quietest(call: Callable[[], Any]) -> Metered:
    return min((metered(call) for _ in range(3)), key=lambda run: run.seconds)


def row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def model_row(name: str, run: Metered, bounds: list[float]) -> str:
    return row(name, f"{run.serial_fraction:.1%}", *(f"{bound:.0f}×" for bound in bounds))


def count_searches(label: str, graph: rq.Graph, kernels: list[str]) -> list[str]:
    """Prints the counts, and gives the rows of the model."""
    source = graphs.hub(graph)
    models = []
    exact = rq.dijkstra(graph, source)
    for name in kernels:
        solve = partial(SEARCHES[name], graph, source)
        cells = []
        counts = {}
        for threads in THREADS:
            run = metered(partial(solve, threads=threads))
            assert np.array_equal(run.result.distances, exact.distances)
            stats = run.result.stats
            extra = stats["relaxations"] / exact.stats["relaxations"]
            counts[threads] = extra, stats.get("rounds", 0)
            others = [f"{stats[key]:,}" if key in stats else "-" for key in ("rounds", "steals")]
            share = f"{max(run.ticks) / sum(run.ticks):.0%}"
            cells.append("; ".join([f"{extra:.2f}", *others, share]))
        print(row(f"{label}, {name}", *cells), flush=True)
        alone = quietest(partial(solve, threads=1))
        bounds = [alone.bound(cores, *counts[cores]) for cores in CORES]
        models.append(model_row(f"{label}, {name}", alone, bounds))
    return models


def search_often(graph: rq.Graph, sources: np.ndarray) -> None:
    fresh = rq.Graph(graph.indptr, graph.indices, graph.weights)
    with mock.patch.dict(os.environ, RELAXPQ_PREPARE="1"):
        for source in sources:
            rq.shortest_paths(fresh, source, threads=2)


def search_by_hops(graph: rq.Graph) -> None:
    rq.shortest_paths(rq.Graph(graph.indptr, graph.indices), graphs.hub(graph), threads=2)


def other_calls(graph: rq.Graph, dag: rq.Graph, folder: Path) -> dict[str, Callable[[], Any]]:
    """On two threads, since one thread takes short cuts that many cannot."""
    rq.write(graph, edges := folder / "graph.csv")
    index = rq.ReachabilityIndex(dag)
    rng = np.random.default_rng(0)
    pairs = rng.integers(0, dag.num_vertices, (2, 200_000))
    sources = rng.integers(0, graph.num_vertices, 4096)
    limit = float(np.sort(rq.shortest_paths(graph, graphs.hub(graph)).distances)[1000])
    return {
        "48 searches, with the copy": partial(search_often, graph, sources[:48]),
        "by hops, a first call": partial(search_by_hops, graph),
        "betweenness, 64 sources": partial(rq.betweenness, graph, sources=sources[:64], threads=2),
        "read an edge list": partial(rq.read, edges, threads=2),
        "within, 4,096 sources": partial(rq.within, graph, sources, limit, threads=2),
        "DFS sweeps": partial(rq.dfs_labels, dag, method="sweeps", threads=2),
        "build the reachability index": partial(rq.ReachabilityIndex, dag, threads=2),
        "200,000 reachability queries": partial(index.reaches, *pairs, threads=2),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graphs", nargs="*", default=["city", "road", "social", "neighbours"])
    parser.add_argument("--kernels", nargs="*", default=list(SEARCHES), choices=SEARCHES)
    parser.add_argument("--others", nargs=2, default=["road", "dag"], metavar=("ROADS", "DAG"))
    options = parser.parse_args()
    os.environ["RELAXPQ_PREPARE"] = "0"
    print(row("extra work; rounds; steals; busiest thread", *(f"{n} threads" for n in THREADS)))
    print(row(*["---"] * (1 + len(THREADS))))
    models = []
    for name in options.graphs:
        models += count_searches(*graphs.load(name), options.kernels)
    with tempfile.TemporaryDirectory() as folder:
        roads, dag = (graphs.load(name)[1] for name in options.others)
        for name, call in other_calls(roads, dag, Path(folder)).items():
            run = quietest(call)
            models.append(model_row(name, run, [run.bound(cores) for cores in CORES]))
    print("\n" + row("model", "serial", *(f"at most, on {cores} cores" for cores in CORES)))
    print(row(*["---"] * (2 + len(CORES))), *models, sep="\n")


if __name__ == "__main__":
    main()
