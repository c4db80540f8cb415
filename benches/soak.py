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
from collections import Counter
from functools import partial
from pathlib import Path

import graphs
import numpy as np
from calls import Call, are_equal, calls

import relaxpq as rq
from relaxpq._paths import methods


def cases() -> dict[str, Call]:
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
        "narrow levels": partial(solve, "auto", rq.generate.road(300_000).with_weights(None)),
        **calls(30_000),
    }


def status(field: str) -> int:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def soak(runs: int) -> None:
    kernels, draw, counts, marks = cases(), random.Random(0), Counter(), []
    right = {name: case(1) for name, case in kernels.items()}
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    while counts["right"] < runs:
        faulthandler.dump_traceback_later(60, exit=True)
        name, threads = draw.choice(list(kernels)), round(2 ** draw.uniform(0, 6))
        try:
            signal.setitimer(signal.ITIMER_REAL, draw.uniform(1e-4, 0.05) * (draw.random() < 0.3))
            answer = kernels[name](threads)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            counts["interrupted"] += 1
            continue
        if not are_equal(answer, right[name]):
            sys.exit(f"{name} is wrong on {threads} threads")
        counts["right"] += 1
        if counts["right"] * 5 >= runs * (len(marks) + 1):
            marks.append(f"{status('VmRSS') >> 10} MiB, {status('Threads')} threads")
    faulthandler.cancel_dump_traceback_later()
    print(f"{len(kernels)} calls:", dict(counts), "after each fifth:", "; ".join(marks))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000, help="default: %(default)s")
    runs = parser.parse_args().runs
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
        try:
            soak(runs)
        finally:
            rival.kill()


if __name__ == "__main__":
    main()
