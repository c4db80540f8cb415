"""Runs one configuration in worker processes."""

import json
import subprocess
import sys
from dataclasses import asdict
from typing import Any

import pyperf

from relaxpq._support.errors import CheckError
from relaxpq._support.warn import warn
from relaxpq.sweep._graphs import Stage
from relaxpq.sweep._peers import PEERS
from relaxpq.sweep._plan import Point

WRONG_ANSWER = 3

# Processes, warm-ups and values in each, and the least seconds for a value.
_EFFORTS = {
    "full": (2, 1, 4, 0.015),
    "fast": (1, 1, 3, 0.005),
    "once": (1, 0, 1, 0.0),
    "check-only": (1, 0, 1, 0.0),
}
_ANSWERS = {"dfs": "labels", "index": "reachability", "query": "reachability"}


def measure(point: Point, stage: Stage, effort: str) -> Any:
    """A `pyperf.Benchmark`, or `None` for a peer that cannot run."""
    processes, warmups, values, least = _EFFORTS[effort]
    job = {
        "point": asdict(point),
        "effort": effort,
        "least": least,
        "warmups": warmups,
        "values": values,
    }
    if point.graph:
        staged = stage.labelled(point.graph)
        answers = staged.answers(_ANSWERS.get(point.task, "distances"))
        job |= {"graph": str(staged.path), "source": staged.source, "answers": str(answers)}
    runs = []
    output = stage.folder / "run.json"
    for _ in range(processes):
        output.unlink(missing_ok=True)
        command = [sys.executable, "-m", "relaxpq.sweep._worker", json.dumps(job), str(output)]
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if done.returncode:
            cause = (
                done.stderr.strip().rpartition("\n")[2]
                or f"its process ended with {done.returncode}"
            )
            if point.task in PEERS:
                warn(f"{point.task} is left out on {point.graph}: {cause}")
                return None
            raise (CheckError if done.returncode == WRONG_ANSWER else OSError)(
                f"{point.name}: {cause}"
            )
        runs += pyperf.Benchmark.load(str(output)).get_runs()
    return pyperf.Benchmark(runs)
