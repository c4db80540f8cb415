"""Negative weights, against edsger's Bellman-Ford; and how a sweep scales where there are none."""

import sys
from functools import partial

import graphs
import numpy as np
import peers
from harness import Contest, Entry, installed
from memory import peak_bytes

import relaxpq as rq
from sssp import ours


def with_far_cycle(graph: rq.Graph, distances: np.ndarray) -> rq.Graph:
    """Makes the way out of the furthest vertex and back again negative."""
    furthest = np.argmax(np.where(np.isfinite(distances), distances, -np.inf))
    out = graph.indptr[furthest]
    back = (graphs.tails(graph) == graph.indices[out]) & (graph.indices == furthest)
    weights = graph.weights.copy()
    weights[out] = -weights[back].min() - 1
    return rq.Graph(graph.indptr, graph.indices, weights)


def negative(contest: Contest, label: str, graph: rq.Graph, source: int) -> None:
    threads = contest.options.threads
    right = rq.bellman_ford(graph, source).distances
    rq.check.shortest_paths(graph, source, right)
    spoilt = with_far_cycle(graph, right)
    entries = {}
    for solve in (rq.shortest_paths, rq.bellman_ford):

        def finds_cycle(solve=solve) -> bool:
            try:
                solve(spoilt, source, threads=threads)
            except rq.NegativeCycleError:
                return True
            return False

        entries[solve.__name__] = ours(solve, graph, source, threads=threads)
        entries[f"{solve.__name__}, to a far cycle"] = Entry(finds_cycle, lambda ok: ok * right)
    entries["shortest_paths, 1 thread"] = ours(rq.shortest_paths, graph, source, threads=1)
    entries |= installed(
        {"edsger": partial(peers.library, "edsger", algorithm="BellmanFord")}, graph, source
    )
    seconds = contest.race(label, entries, partial(np.array_equal, right))
    contest.tabulate(label, seconds, "edsger" if "edsger" in seconds else "bellman_ford")
    if sys.platform == "linux":
        extra = peak_bytes(f"rq.shortest_paths(graph, {source})", graph=graph)
        contest.note("bytes a vertex beyond the graph", label, f"{extra / graph.num_vertices:.1f}")


def sweep(contest: Contest, label: str, graph: rq.Graph, source: int) -> None:
    entry = partial(ours, rq.bellman_ford, graph, source, schedule="sweep")
    entries = {"sweep, 1 thread": entry(threads=1), "sweep": entry(threads=contest.options.threads)}
    is_right = partial(np.array_equal, rq.dijkstra(graph, source).distances)
    contest.tabulate(label, contest.race(label, entries, is_right), "sweep, 1 thread")
    for name, timed in entries.items():
        contest.note(f"{name}: rounds", label, str(timed.call().stats["rounds"]))


def main() -> None:
    contest = Contest(__doc__, ["hills", "city"])
    for name in contest.start().graphs:
        label, graph = graphs.load(name)
        (negative if graph.weights.min() < 0 else sweep)(contest, label, graph, graphs.hub(graph))
    contest.finish()


if __name__ == "__main__":
    main()
