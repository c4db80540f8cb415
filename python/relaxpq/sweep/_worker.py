"""A worker process: it times one configuration, and checks every answer outside the timing."""

import json
import math
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyperf

from relaxpq import _core
from relaxpq._dag.dfs import dfs_labels
from relaxpq._dag.reachability import ReachabilityIndex
from relaxpq._files.reading import read
from relaxpq._paths import methods
from relaxpq._support.memory import peak_bytes
from relaxpq.sweep._graphs import as_rows
from relaxpq.sweep._measure import WRONG_ANSWER
from relaxpq.sweep._peers import PEERS
from relaxpq.sweep._plan import Point

QUEUE_HELD = 50_000
QUEUE_POPS = 100_000
QUEUE_BATCH = 16

Task = tuple[Callable[[], Any], Callable[[Any], bool]]
"""The call to time, and the check of its result."""


def _task(point: Point, job: dict[str, Any]) -> Task:
    graph = read(job["graph"], threads=1)
    right = np.load(job["answers"], mmap_mode="r")
    threads = point.threads
    options = point.options
    if point.task == "dfs":
        return partial(dfs_labels, graph, threads=threads, **options), lambda found: np.array_equal(
            as_rows(found), right
        )
    if point.task in ("index", "query"):
        sources, targets, answers = np.array(right)
        build = partial(ReachabilityIndex, graph, threads=threads, **options)
        if point.task == "index":
            return build, lambda index: np.array_equal(
                index.reaches(sources[:500], targets[:500]), answers[:500]
            )
        return partial(build().reaches, sources, targets, threads=threads), partial(
            np.array_equal, answers
        )
    if point.task in PEERS:
        call, as_array = PEERS[point.task](graph, job["source"])
        rounded = right if right.dtype.kind == "f" else np.where(right == 2**63 - 1, np.inf, right)
        return call, lambda found: np.allclose(as_array(found), rounded, rtol=1e-12, atol=0)
    call = partial(
        methods.solve, point.task, graph, job["source"], threads, dtype=right.dtype, **options
    )
    if graph._has_float_weights and graph._csr.has_negative_weight:
        slack = 1e-12 * np.abs(right[np.isfinite(right)]).max()
        return call, lambda paths: np.allclose(paths.distances, right, rtol=0, atol=slack)
    return call, lambda paths: np.array_equal(paths.distances, right)


def _timer(point: Point, job: dict[str, Any], notes: dict[str, Any]) -> Callable[[], float]:
    """Each call gives the seconds of one run. What the runs report goes to `notes`."""
    if point.task == "queue":
        shape = point.threads, point.options["k"], point.options["kind"]
        trial = _core.QueueTrial(
            *shape, max(QUEUE_HELD, QUEUE_BATCH * point.threads), QUEUE_POPS, QUEUE_BATCH
        )
        notes["mean_rank_error"], notes["worst_rank_error"] = trial.rank_errors()
        return lambda: 1 / trial.throughput()
    call, is_right = _task(point, job)

    def run() -> float:
        started = time.perf_counter()
        result = call()
        seconds = time.perf_counter() - started
        notes.setdefault("peak_bytes", peak_bytes())
        if not is_right(result):
            print("the answer is wrong", file=sys.stderr)
            sys.exit(WRONG_ANSWER)
        notes.update(
            {
                k: v
                for k, v in getattr(result, "stats", {}).items()
                if k in ("relaxations", "rounds", "delta")
            }
        )
        return seconds

    return run


def main() -> None:
    job = json.loads(sys.argv[1])
    output = sys.argv[2]
    point = Point(**job["point"])
    # Otherwise a configuration that is fast enough to be repeated often would get a better graph.
    os.environ["RELAXPQ_PREPARE"] = "0"
    notes = {
        "effort": job["effort"],
        "input": point.facts.get("input", "none"),
        "relaxpq": _core.VERSION,
    }
    notes["cores"] = _core.available_cores()
    run = _timer(point, job, notes)
    loops = (
        math.ceil(job["least"] / max(run(), 1e-5)) if job["least"] and point.task != "queue" else 1
    )

    def mean_seconds() -> float:
        return sum(run() for _ in range(loops)) / loops

    # Not `pyperf.Runner`: it pins the process to any isolated CPUs, whatever the threads, and asks
    # Windows for real-time priority, at which spinning threads starve the system.
    warmups = [(loops, mean_seconds()) for _ in range(job["warmups"])]
    values = [mean_seconds() for _ in range(job["values"])]
    metadata = {"name": point.name, "unit": "second", "loops": loops, **notes}
    pyperf.Benchmark([pyperf.Run(values, warmups or None, metadata)]).dump(output)


if __name__ == "__main__":
    main()
