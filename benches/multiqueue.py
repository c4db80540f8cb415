"""The MultiQueue: under Dijkstra, against scipy, and on its own with a million items held."""

import sys
from functools import partial

import graphs
import numpy as np
import peers
from harness import Contest, Entry
from memory import peak_bytes

import relaxpq as rq
from relaxpq._core import QueueTrial
from sssp import ours

KINDS = ("lock-free", "try-lock", "single-lock")
HELD = 1_000_000
POPS = 4_000_000
BATCH = 64


def dijkstra(contest: Contest, name: str) -> None:
    label, graph = graphs.load(name)
    source = graphs.hub(graph)
    threads = contest.options.threads
    entry = partial(ours, rq.multiqueue_dijkstra, graph, source)
    entries = {queue: entry(queue=queue, threads=threads) for queue in (*KINDS, "decrease-key")}
    entries[f"lock-free, {4 * threads} threads"] = entry(threads=4 * threads)
    entries["lock-free, 1 thread"] = entry(threads=1)
    entries["dijkstra"] = ours(rq.dijkstra, graph, source)
    entries["scipy"] = peers.library("scipy", graph, source)
    exact = rq.dijkstra(graph, source)
    seconds = contest.race(label, entries, partial(np.array_equal, exact.distances))
    contest.tabulate(label, seconds, "scipy")
    for queue in KINDS[:2]:
        work = np.median([entries[queue].call().stats["relaxations"] for _ in range(3)])
        extra = work / exact.stats["relaxations"]
        contest.note(f"{queue}: relaxations / dijkstra's", label, f"{extra:.2f}")


def queue_alone(contest: Contest) -> None:
    trial = partial(QueueTrial, contest.options.threads, 4)
    label = "push and pop"
    # A trial times itself, and fails if the queue does not end with as many items as it began.
    entries = {
        kind: Entry(trial(kind, HELD, POPS, BATCH).throughput, seconds=lambda rate: 2 * POPS / rate)
        for kind in KINDS
    }
    contest.tabulate(label, contest.race(label, entries, lambda rate: rate > 0), "single-lock")
    for kind in KINDS:
        mean, worst = trial(kind, HELD, HELD, BATCH).rank_errors()
        contest.note(kind, "rank error: mean, worst", f"{mean:.0f}, {worst}")
    if sys.platform == "linux":
        for power in (7, 8):
            shape = contest.options.threads, 4, "lock-free", HELD, 10**power // 2, BATCH
            peak = peak_bytes(f"rq._core.QueueTrial{shape}.throughput()")
            contest.note("lock-free", f"peak in 10^{power} operations", f"{peak >> 20} MiB")


def main() -> None:
    contest = Contest(__doc__, ["city", "road", "social", "neighbours", "queue"])
    for name in contest.start().graphs:
        if name == "queue":
            queue_alone(contest)
        else:
            dijkstra(contest, name)
    contest.finish()


if __name__ == "__main__":
    main()
