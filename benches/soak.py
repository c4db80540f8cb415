"""Runs every parallel kernel again and again, on 1 to 64 threads, a busy machine and random Ctrl-C.

It fails if an answer differs from the same call's on one thread, at a hang or a lost Ctrl-C, and if
memory grows. It needs Linux, with glibc.
"""

import argparse
import faulthandler
import random
import signal
import subprocess
import sys
import traceback
import types
from collections import Counter
from functools import partial

import graphs
import numpy as np
from calls import Call, are_equal, calls
from memory import give_back_free_pages, heap_in_use, status

import relaxpq as rq
from relaxpq._paths import methods

RIVAL = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: pass"
"""Keeps a core busy, and ends with us even if a hang gets us killed."""
DROPPING_LIBRARIES = "pandas", "pyogrio"
"""Their compiled code clears some errors unread, a `KeyboardInterrupt` too."""
MOST_GROWTH = 1.25
"""Of memory, from the second fifth of the runs to the last. The first fills caches and pools."""


def cases() -> dict[str, Call]:
    def solve(text: str, graph: rq.Graph, threads: int) -> np.ndarray:
        name, options = methods.parse(text)
        return methods.solve(name, graph, graphs.hub(graph), threads, **options).distances

    variants = methods.VARIANTS
    signed = ["auto", *(f"bellman-ford:{sync}" for sync in variants["sync"]), "bellman-ford:sweep"]
    others = [f"delta-stepping:{s}" for s in variants["strategy"]] + [
        f"multiqueue:{q}" for q in variants["queue"]
    ]
    road = rq.generate.road(20_000)
    social = rq.generate.kronecker(15, degree=4)
    dag = rq.generate.dag(40_000, 12)
    hills = graphs.hills(5000)
    pairs = np.random.default_rng(0).integers(0, 40_000, (2, 20_000))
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


class Interrupter:
    """Ctrl-C by a timer. It knows whether one was raised."""

    def __init__(self) -> None:
        self.was_raised = False
        self.was_in_a_library = False
        signal.signal(signal.SIGALRM, self._raise)
        sys.unraisablehook = self._dropped

    def set(self, seconds: float) -> None:
        """Zero sets none."""
        self.was_raised = False
        signal.setitimer(signal.ITIMER_REAL, seconds)

    def _raise(self, _: int, frame: types.FrameType | None) -> None:
        self.was_raised = True
        callers = (
            caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame)
        )
        self.was_in_a_library = any(name.startswith(DROPPING_LIBRARIES) for name in callers)
        raise KeyboardInterrupt

    def _dropped(self, what: "sys.UnraisableHookArgs") -> None:
        # Python itself drops what is raised while it closes a generator or runs a finaliser.
        if isinstance(what.object, types.GeneratorType | types.FunctionType):
            self.was_raised = False


def soak(runs: int) -> None:
    kernels = cases()
    draw = random.Random(0)
    counts = Counter()
    marks = []
    right = {name: case(1) for name, case in kernels.items()}
    interrupter = Interrupter()
    while counts["right"] < runs:
        faulthandler.dump_traceback_later(60, exit=True)
        name = draw.choice(list(kernels))
        threads = round(2 ** draw.uniform(0, 6))
        try:
            interrupter.set(draw.uniform(1e-4, 0.05) * (draw.random() < 0.3))
            answer = kernels[name](threads)
            signal.setitimer(signal.ITIMER_REAL, 0)
        except KeyboardInterrupt:
            counts["interrupted"] += 1
            continue
        if interrupter.was_raised and interrupter.was_in_a_library:
            counts["interrupts dropped by a library"] += 1
        elif interrupter.was_raised:
            sys.exit(f"{name} lost a Ctrl-C on {threads} threads")
        if not are_equal(answer, right[name]):
            sys.exit(f"{name} is wrong on {threads} threads")
        counts["right"] += 1
        if counts["right"] * 5 >= runs * (len(marks) + 1):
            marks.append((status("VmRSS") >> 10, heap_in_use() >> 20, status("Threads")))
    faulthandler.cancel_dump_traceback_later()
    print(
        f"{len(kernels)} calls:",
        dict(counts),
        "\nMiB resident, MiB allocated and threads after each fifth:",
        marks,
    )
    if not counts["interrupted"]:
        sys.exit("no call was interrupted")
    give_back_free_pages()
    print("MiB resident without the free pages that malloc keeps:", status("VmRSS") >> 10)
    if any(marks[-1][at] > MOST_GROWTH * marks[1][at] for at in (0, 1)):
        sys.exit("memory grew")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=10_000, help="default: %(default)s")
    runs = parser.parse_args().runs
    with subprocess.Popen([sys.executable, "-c", RIVAL]) as rival:
        try:
            soak(runs)
        finally:
            rival.kill()


if __name__ == "__main__":
    main()
