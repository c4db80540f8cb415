"""Shortest paths from one source, against the peers that are installed. Ratios are to scipy."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import graphs
import numpy as np
import peers
from harness import Contest, Entry, installed

import relaxpq as rq
from relaxpq.sweep._peers import PEERS


def ours(solve: Callable[..., rq.ShortestPaths], *arguments: object, **options: object) -> Entry:
    return Entry(partial(solve, *arguments, **options), lambda paths: paths.distances)


def methods(graph: rq.Graph, source: int, threads: int) -> dict[str, Entry]:
    parallel = partial(ours, graph=graph, source=source, threads=threads)

    def with_predecessors() -> rq.ShortestPaths:
        paths = rq.shortest_paths(graph, source, threads=threads)
        assert paths.predecessors[source] == -1
        return paths

    return {
        "shortest_paths": parallel(rq.shortest_paths),
        "shortest_paths and predecessors": ours(with_predecessors),
        "shortest_paths, 1 thread": ours(rq.shortest_paths, graph, source, threads=1),
        "dijkstra": ours(rq.dijkstra, graph, source),
        "delta_stepping, channels": parallel(rq.delta_stepping, strategy="channels"),
    }


def main() -> None:
    contest = Contest(__doc__, ["city", "road", "social", "neighbours", "tiny", "path"])
    contest.parser.add_argument("--gap", metavar="PATH", help="the GAP suite's sssp program")
    contest.parser.add_argument("--scipy-only", action="store_true", help="skip the other peers")
    options = contest.start()
    libraries = {
        name: partial(peers.library, name) for name in (["scipy"] if options.scipy_only else PEERS)
    }
    for name in options.graphs:
        label, graph = graphs.load(name)
        source = graphs.hub(graph)
        entries = methods(graph, source, options.threads) | installed(libraries, graph, source)
        with tempfile.TemporaryDirectory() as folder:
            if options.gap and graph.weights is not None and graph.weights.dtype == np.int32:
                delta, entries["GAP"] = peers.gap(
                    options.gap, graph, source, options.threads, Path(folder)
                )
                contest.note("GAP's best Δ", label, str(delta))
            seconds = contest.race(label, entries, partial(np.array_equal, entries["scipy"].call()))
        contest.tabulate(label, seconds, "scipy")
    contest.finish()


if __name__ == "__main__":
    main()
