"""One search after a pause, which is how people really call it. It needs Linux.

Beside each time are the page faults of the call, and the time to touch as much fresh memory as its
result takes, after the same pause.
"""

import argparse
import resource
import statistics
import time
from collections.abc import Callable

import graphs
import numpy as np

import relaxpq as rq


def after(pause: float, call: Callable[[], object]) -> tuple[float, int]:
    """Milliseconds and faults."""
    time.sleep(pause)
    faults, started = resource.getrusage(resource.RUSAGE_SELF).ru_minflt, time.perf_counter()
    call()
    seconds = time.perf_counter() - started
    return 1e3 * seconds, resource.getrusage(resource.RUSAGE_SELF).ru_minflt - faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("graph", nargs="?", default="neighbours")
    parser.add_argument("--pauses", nargs="+", type=float, default=[0, 1, 5], metavar="SECONDS")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    graph = graphs.load(options.graph)[1]
    source = graphs.hub(graph)
    rq.check.shortest_paths(graph, source, rq.shortest_paths(graph, source).distances)
    calls = {
        "2 threads": lambda: rq.shortest_paths(graph, source, threads=2),
        "1 thread": lambda: rq.shortest_paths(graph, source, threads=1),
        "fresh memory": lambda: np.ones(graph.num_vertices),
    }
    print("| Pause |", " | ".join(calls), "|\n|---|---|---|---|")
    for pause in options.pauses:
        cells = []
        for call in calls.values():
            times, faults = zip(*(after(pause, call) for _ in range(options.rounds)), strict=True)
            cells.append(
                f"{min(times):.0f} to {max(times):.0f} ms, {statistics.median(faults):.0f} faults"
            )
        print(f"| {pause:g} s |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
