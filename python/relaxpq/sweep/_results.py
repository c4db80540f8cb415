"""What a sweep has measured. It is saved after every configuration, so that it can go on."""

import io
import json
import statistics
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import pyperf

from relaxpq._files.streams.atomic import replace_file
from relaxpq.sweep import _machine
from relaxpq.sweep._plan import Point

_VERSION = 1


@dataclass(frozen=True)
class Result:
    point: Point
    seconds: float
    deviation: float
    values: int
    notes: dict[str, Any]
    """pyperf's metadata, with what the runs reported."""

    @property
    def is_oversubscribed(self) -> bool:
        return bool(self.point.threads > self.notes["cores"])


class Results:
    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.points: list[Point] = []
        self.benchmarks: dict[str, Any] = {}
        self.machine = _machine.describe()

    def path(self, name: str) -> Path:
        return Path(self.folder or "") / name

    @classmethod
    def load(cls, folder: Path) -> "Results":
        results = cls(folder)
        try:
            plan = json.loads(results.path("plan.json").read_bytes())
            if plan["version"] > _VERSION:
                raise ValueError("they are from a newer relaxpq")
            results.points = [Point(**p) for p in plan["points"]]
            results.machine = plan["machine"]
            if results.path("results.json").exists():
                suite = pyperf.BenchmarkSuite.load(str(results.path("results.json")))
                results.benchmarks = {benchmark.get_name(): benchmark for benchmark in suite}
        except (ValueError, LookupError, TypeError) as error:
            raise ValueError(
                f"the results in {folder} cannot be read ({error}): pass another -o"
            ) from None
        return results

    @classmethod
    def resume(cls, folder: Path, restart: bool) -> "Results":
        fresh = cls(folder)
        folder.mkdir(parents=True, exist_ok=True)
        if not fresh.path("results.json").exists():
            return fresh
        if not fresh.path("plan.json").exists():
            raise ValueError(f"{folder} has a results.json that no sweep wrote: pass another -o")
        if restart:
            fresh.path("results.json").unlink()
            return fresh
        results = cls.load(folder)
        if results.machine != fresh.machine:
            raise ValueError(
                f"{folder} is from another machine or release: pass another -o, or --restart"
            )
        return results

    def adopt(self, points: list[Point]) -> None:
        self.points = points
        if self.folder:
            plan = {
                "version": _VERSION,
                "machine": self.machine,
                "points": list(map(asdict, points)),
            }
            with replace_file(self.path("plan.json")) as file:
                file.write(json.dumps(plan).encode())

    def has(self, point: Point, effort: str | None = None) -> bool:
        notes = self.benchmarks[point.name].get_metadata() if point.name in self.benchmarks else {}
        return notes.get("input") == point.facts.get("input", "none") and effort in (
            None,
            notes["effort"],
        )

    def add(self, benchmark: Any) -> None:
        self.benchmarks[benchmark.get_name()] = benchmark
        if self.folder:
            pyperf.BenchmarkSuite(list(self.benchmarks.values())).dump(text := io.StringIO())
            with replace_file(self.path("results.json")) as file:
                file.write(text.getvalue().encode())

    def measured(self) -> list[Result]:
        return [self._result(point) for point in self.points if self.has(point)]

    def _result(self, point: Point) -> Result:
        benchmark = self.benchmarks[point.name]
        values = benchmark.get_values()
        notes = benchmark.get_runs()[-1].get_metadata()
        deviation = statistics.stdev(values) if len(values) > 1 else 0.0
        return Result(point, statistics.median(values), deviation, len(values), notes)


def grouped(results: list[Result], key: Callable[[Point], Any]) -> dict[Any, list[Result]]:
    groups: dict[Any, list[Result]] = {}
    for result in results:
        groups.setdefault(key(result.point), []).append(result)
    return groups


def baseline(results: list[Result]) -> Result | None:
    return next((result for result in results if result.point.series == "sequential"), None)
