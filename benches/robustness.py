"""The default call on awkward weights and on a busy machine, and the memory that it takes."""

import subprocess
import sys
from functools import partial

import graphs
import numpy as np
from harness import Contest
from memory import peak_bytes

import relaxpq as rq
from sssp import ours


def weightings(graph: rq.Graph) -> dict[str, rq.Graph]:
    outlier = graph.weights.astype(np.result_type(graph.weights, np.int64))
    outlier[len(outlier) // 2] = 10**15
    heavy_tailed = np.random.default_rng(0).pareto(0.7, graph.num_edges)
    changed = {"as given": graph.weights, "heavy-tailed": heavy_tailed, "one of 10^15": outlier}
    return {name: rq.Graph(graph.indptr, graph.indices, w) for name, w in changed.items()}


def automatic_delta(contest: Contest, label: str, graph: rq.Graph, source: int) -> float:
    """Its time over that of the best fixed Δ, which is picked in a race of its own."""
    entry = partial(ours, rq.delta_stepping, graph, source, threads=contest.options.threads)
    is_right = partial(np.array_equal, rq.dijkstra(graph, source).distances)
    usual = entry().call().stats["delta"]
    fixed = {f"Δ={usual * 2.0**step:g}": entry(delta=usual * 2.0**step) for step in range(-3, 4)}
    sweep = contest.race(label, fixed, is_right)
    best = fixed[min(sweep, key=sweep.get)]
    final = contest.race(label, {"automatic": entry(), "best": best}, is_right)
    return final["automatic"] / final["best"]


def busy_core(contest: Contest, label: str, graph: rq.Graph, source: int) -> float:
    entry = partial(ours, rq.shortest_paths, graph, source)
    entries = {"default": entry(), "one thread": entry(threads=1)}
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
        try:
            is_right = partial(np.array_equal, rq.dijkstra(graph, source).distances)
            seconds = contest.race(f"{label}, busy", entries, is_right)
        finally:
            rival.kill()
    return seconds["default"] / seconds["one thread"]


def main() -> None:
    contest = Contest(__doc__, ["city", "road", "social", "neighbours"])
    for name in contest.start().graphs:
        label, graph = graphs.load(name)
        source = graphs.hub(graph)
        for weights, changed in weightings(graph).items():
            ratio = automatic_delta(contest, f"{label}, {weights}", changed, source)
            contest.note(f"automatic Δ / best Δ, weights {weights}", label, f"{ratio:.2f}")
        ratio = busy_core(contest, label, graph, source)
        contest.note("default / one thread, one core busy", label, f"{ratio:.2f}")
        if sys.platform == "linux":
            extra = peak_bytes(f"rq.shortest_paths(graph, {source})", graph=graph)
            contest.note(
                "bytes a vertex beyond the graph", label, f"{extra / graph.num_vertices:.1f}"
            )
    contest.finish()


if __name__ == "__main__":
    main()
