"""Times contestants in turn, checks every answer, and keeps the results as a pyperf suite.

pyperf's own runner finishes one benchmark before it starts the next, so a machine that drifts
would bias the ratios. Here every round takes one value from each contestant.
"""

import argparse
import os
import statistics
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyperf

LONGEST_REPEATING = 1.0
"""Seconds, with what is not timed."""


@dataclass
class Entry:
    call: Callable[[], Any]
    answer: Callable[[Any], Any] = lambda result: result
    """Puts the result in the form that the check takes. It is not timed."""
    seconds: Callable[[Any], float] | None = None
    """For a program that times itself."""


def timed_once(entry: Entry) -> Entry:
    """For a peer that is too slow to repeat. Every round gets this one result and time."""
    started = pyperf.perf_counter()
    result = entry.call()
    seconds = pyperf.perf_counter() - started
    return Entry(lambda: result, entry.answer, lambda _: seconds)


def settle_heap() -> None:
    """glibc sorts freed blocks during later allocations, which would bill the next contestant."""
    _ = [bytearray(4096) for _ in range(1000)]


def installed(makers: Mapping[str, Callable[..., Entry]], *arguments: Any) -> dict[str, Entry]:
    entries = {}
    for name, make in makers.items():
        try:
            entries[name] = make(*arguments)
        except ImportError:
            print(f"{name} is not installed", file=sys.stderr)
    return entries


class Timing(float):
    """The median of some seconds. It prints with half their range, as a share of it."""

    spread: float

    @classmethod
    def of(cls, values: list[float]) -> "Timing":
        timing = cls(statistics.median(values))
        timing.spread = (max(values) - min(values)) / (2 * timing)
        return timing

    def __str__(self) -> str:
        size = f"{self:.3g} s" if self >= 0.9995 else f"{1e3 * self:.3g} ms"
        return f"{size} ±{self.spread:.0%}" if self.spread else size


class Contest:
    def __init__(
        self, description: str | None, graphs: Iterable[str], *, prepares: bool = False
    ) -> None:
        """Unless it `prepares`, every round costs what a graph's first call does."""
        os.environ["RELAXPQ_PREPARE"] = "1" if prepares else "0"
        self.parser = argparse.ArgumentParser(description=description)
        add = self.parser.add_argument
        add("graphs", nargs="*", default=list(graphs), metavar="GRAPH", help="default: %(default)s")
        add("--rounds", type=int, default=7, help="default: %(default)s")
        add("--threads", type=int, default=2, help="default: %(default)s")
        add("-o", "--output", metavar="FILE", help="write the timings as pyperf JSON")
        self.shortest_value = 0.05
        """Seconds. A faster call is repeated."""
        self._runs: list[pyperf.Benchmark] = []
        self._table: dict[str, dict[str, str]] = {}

    def start(self) -> argparse.Namespace:
        self.options = self.parser.parse_args()
        return self.options

    def race(
        self, column: str, entries: Mapping[str, Entry], is_right: Callable[[Any], bool]
    ) -> dict[str, Timing]:
        """Gives the median seconds of each entry, after a round to warm up."""
        values: dict[str, list[float]] = {name: [] for name in entries}
        for _ in range(self.options.rounds + 1):
            for name, entry in entries.items():
                settle_heap()
                spent: list[float] = []
                until = pyperf.perf_counter() + LONGEST_REPEATING
                while sum(spent) < self.shortest_value and len(spent) < 1000:
                    started = pyperf.perf_counter()
                    result = entry.call()
                    seconds = pyperf.perf_counter() - started
                    spent.append(entry.seconds(result) if entry.seconds else seconds)
                    if not is_right(entry.answer(result)):
                        sys.exit(f"{name} is wrong on {column}")
                    del result
                    if pyperf.perf_counter() > until:
                        break
                values[name].append(statistics.mean(spent))
        for name, (warmup, *timed) in values.items():
            metadata = {"name": f"{column}: {name}", "unit": "second"}
            self._runs.append(pyperf.Benchmark([pyperf.Run(timed, [(1, warmup)], metadata)]))
        return {name: Timing.of(timed[1:]) for name, timed in values.items()}

    def tabulate(self, column: str, seconds: Mapping[str, Timing], baseline: str) -> None:
        """Notes each time, and how many times faster than `baseline` it is."""
        for name, value in seconds.items():
            self.note(name, column, f"{value!s}, {seconds[baseline] / value:.2f}×")

    def note(self, row: str, column: str, text: str) -> None:
        self._table.setdefault(row, {})[column] = text

    def finish(self) -> None:
        columns = list(dict.fromkeys(column for row in self._table.values() for column in row))
        print("| |", " | ".join(columns), "|\n|---|" + "---|" * len(columns))
        for name, row in self._table.items():
            print("|", name, "|", " | ".join(row.get(column, "") for column in columns), "|")
        if self.options.output:
            pyperf.BenchmarkSuite(self._runs).dump(self.options.output, replace=True)
