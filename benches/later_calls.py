"""The first search of a graph and its later ones, beside another release. Ratios are to that."""

import sys
import tempfile
import zlib
from pathlib import Path

import graphs
import numpy as np
from beside import Interpreter
from harness import Contest

import relaxpq as rq

WARM_UP = 72
SOURCES = 4
SETUP = """
import time, zlib
arrays = [np.load(f"{folder}/{name}.npy") for name in ("indptr", "indices", "weights")]
def fresh(with_weights=True):
    return rq.Graph(*arrays[: 2 + with_weights])
def timed(call, graph, sources):
    seconds, checks = 0, []
    for source in sources:
        started = time.perf_counter()
        found = call(graph, source)
        seconds += time.perf_counter() - started
        checks.append(zlib.crc32(found.distances))
    return seconds / len(sources), checks
def default(graph, source):
    return rq.shortest_paths(graph, source, threads=threads)
def with_predecessors(graph, source):
    found = default(graph, source)
    assert found.predecessors[source] == -1
    return found
def multiqueue(graph, source):
    return rq.multiqueue_dijkstra(graph, source, threads=threads)
def multiqueue_alone(graph, source):
    return rq.multiqueue_dijkstra(graph, source, threads=1)
used = fresh()
def warm(source):
    started = time.perf_counter()
    found = default(used, source)
    return time.perf_counter() - started, (zlib.crc32(found.distances), "layout" in found.stats)
"""
ROWS = {
    "`shortest_paths`, a first call": "timed(default, fresh(), sources[:1])",
    "later calls": "timed(default, used, sources)",
    "the same with `predecessors`": "timed(with_predecessors, used, sources)",
    "lock-free MultiQueue, a first call": "timed(multiqueue, fresh(), sources[:1])",
    "the same on 1 thread": "timed(multiqueue_alone, fresh(), sources[:1])",
    "lock-free MultiQueue, later calls": "timed(multiqueue, used, sources)",
    "by hops, a first call": "timed(default, fresh(False), sources[:1])",
}


def warm_up(interpreters: dict[str, Interpreter], sources: list[int]) -> str:
    """Call by call in turns, as the machine's speed drifts. Gives how ours did until prepared."""
    totals = dict.fromkeys(interpreters, 0.0)
    calls = 0
    is_waiting = True
    for source in sources:
        found = {who: it.entry(f"warm({source})").call()[1] for who, it in interpreters.items()}
        (ours, is_prepared), (theirs, _) = found["ours"][1], found["theirs"][1]
        if ours != theirs:
            sys.exit(f"the releases differ from source {source}")
        is_waiting &= not is_prepared
        if is_waiting:
            calls += 1
            totals = {who: total + found[who][0] for who, total in totals.items()}
    return f"{calls} calls, {totals['theirs'] / totals['ours']:.2f}×"


def run(contest: Contest, label: str, graph: rq.Graph, folder: str) -> None:
    for name in "indptr", "indices", "weights":
        np.save(Path(folder, name), getattr(graph, name))
    joined = np.flatnonzero(rq.shortest_paths(graph, graphs.hub(graph)).reached)
    picked = np.random.default_rng(0).choice(joined, WARM_UP + SOURCES).tolist()
    given = {"folder": folder, "threads": contest.options.threads}
    given["sources"] = picked[WARM_UP:]
    interpreters = {"ours": Interpreter(), "theirs": Interpreter(contest.options.beside)}
    for interpreter in interpreters.values():
        interpreter.run(f"globals().update({given})\n{SETUP}")
        interpreter.entry("None").call()
    contest.note("all calls until it is prepared", label, warm_up(interpreters, picked[:WARM_UP]))
    for row, expression in ROWS.items():
        if not any(word in row for word in contest.options.only or [""]):
            continue
        searched = graph.with_weights(None) if "hops" in row else graph
        right = zlib.crc32(rq.dijkstra(searched, picked[WARM_UP]).distances)
        entries = {who: it.self_timed(expression) for who, it in interpreters.items()}
        seconds = contest.race(f"{label}, {row}", entries, lambda checks, it=right: it in checks)
        ratio = seconds["theirs"] / seconds["ours"]
        contest.note(row, label, f"{seconds['ours']!s}, {ratio:.2f}×")


def main() -> None:
    contest = Contest(__doc__, ["city", "road", "social", "neighbours"], prepares=True)
    contest.parser.add_argument("--beside", required=True, metavar="PYTHON", help="has the other")
    contest.parser.add_argument("--only", action="append", metavar="WORD", help="rows that have it")
    for name in contest.start().graphs:
        with tempfile.TemporaryDirectory() as folder:
            run(contest, *graphs.load(name), folder)
    contest.finish()


if __name__ == "__main__":
    main()
