"""Runs every parallel kernel again and again, on 1 to 64 threads, a busy machine and random Ctrl-C.

It stops at a wrong answer or a hang, and reports how memory and threads grew. It needs Linux.
"""

import argparse
import faulthandler
import random
import re
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

import graphs
import numpy as np

import relaxpq as rq
from relaxpq._paths import methods

Case = Callable[[int], np.ndarray]
"""Takes the number of threads."""


def cases() -> dict[str, Case]:
    def solve(text: str, graph: rq.Graph, threads: int) -> np.ndarray:
        name, options = methods.parse(text)
        return methods.solve(name, graph, graphs.hub(graph), threads, **options).distances

    variants = methods.VARIANTS
    signed = ["auto", *(f"bellman-ford:{sync}" for sync in variants["sync"]), "bellman-ford:sweep"]
    others = [f"delta-stepping:{s}" for s in variants["strategy"]] + [
        f"multiqueue:{q}" for q in variants["queue"]
    ]
    road, social, dag = (
        rq.generate.road(20_000),
        rq.generate.kronecker(15, degree=4),
        rq.generate.dag(40_000, 12),
    )
    hills, pairs = graphs.hills(5000), np.random.default_rng(0).integers(0, 40_000, (2, 20_000))
    return {
        **{f"{text} on roads": partial(solve, text, road) for text in ["auto", *others]},
        **{f"{text} on hubs": partial(solve, text, social) for text in [*others, "bellman-ford"]},
        **{f"{text} on hills": partial(solve, text, hills) for text in signed},
        "sweeps": lambda threads: rq.dfs_labels(dag, method="sweeps", threads=threads).inner,
        "index": lambda threads: rq.ReachabilityIndex(dag, threads=threads).reaches(
            *pairs, threads=threads
        ),
        "matrix": lambda threads: rq.distance_matrix(road, range(0, 900, 90), threads=threads),
    }


def status(field: str) -> int:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def soak(seconds: float) -> None:
    kernels, draw, counts, marks = cases(), random.Random(0), Counter(), []
    right, started = {name: case(1) for name, case in kernels.items()}, time.monotonic()
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    while (spent := time.monotonic() - started) < seconds:
        faulthandler.dump_traceback_later(60, exit=True)
        name, threads = draw.choice(list(kernels)), round(2 ** draw.uniform(0, 6))
        try:
            signal.setitimer(signal.ITIMER_REAL, draw.uniform(1e-4, 0.05) * (draw.random() < 0.3))
            answer = kernels[name](threads)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            counts["interrupted"] += 1
            continue
        if not np.array_equal(answer, right[name]):
            sys.exit(f"{name} is wrong on {threads} threads")
        counts["right"] += 1
        if spent > seconds * len(marks) / 5:
            marks.append(f"{status('VmRSS') >> 10} MiB, {status('Threads')} threads")
    faulthandler.cancel_dump_traceback_later()
    print(dict(counts), "in fifths of the time:", "; ".join(marks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=240, help="default: %(default)s")
    seconds = parser.parse_args().seconds
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
        try:
            soak(seconds)
        finally:
            rival.kill()


if __name__ == "__main__":
    main()
