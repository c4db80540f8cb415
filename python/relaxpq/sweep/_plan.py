"""The configurations that each sweep measures."""

import importlib.util
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from relaxpq import _core
from relaxpq._files.queries import read_queries
from relaxpq._paths import methods, sssp
from relaxpq.sweep._graphs import Stage, Staged, expand
from relaxpq.sweep._peers import PEERS

SWEEPS = ("threads", "sync", "delta", "queue", "size", "dag")

_METHODS = ("delta-stepping", "delta-stepping:channels", "multiqueue", "bellman-ford")
_GRAPH = "road:n=200000"
_DAG = "dag:n=100000,max_degree=10"
_SIZES = [f"road:n={n}" for n in (2000, 20_000, 200_000, 2_000_000)]


@dataclass(frozen=True)
class Request:
    sweeps: list[str]
    """None stands for all that suit the graphs."""
    methods: list[str]
    threads: list[int]
    thins_threads: bool
    """Whether the longer sweeps may skip some counts, to be quick on a large machine too."""
    labels: list[int]
    queues: list[tuple[int, int]]
    peers: bool


@dataclass(frozen=True)
class Point:
    """One configuration, and its place in a sweep. Sweeps that have it in common share it."""

    sweep: str
    series: str
    graph: str
    """Empty for the queue on its own."""
    task: str
    threads: int
    options: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    """Of the graph."""

    @property
    def name(self) -> str:
        options = "".join(f" {key}={value}" for key, value in sorted(self.options.items()))
        return f"{self.graph or 'no graph'}: {self.task}{options} threads={self.threads}"


def read_queues(path: str) -> list[tuple[int, int]]:
    threads, ks = read_queries(path)
    if ks is None or threads.dtype.kind != "i" or not len(ks):
        raise ValueError(f"{path} must have two integers on each line: threads and k")
    pairs = list(zip(threads.tolist(), ks.tolist(), strict=True))
    for count, k in pairs:
        if not (1 <= count <= _core.MAX_THREADS and 1 <= k * count <= _core.MAX_SUB_QUEUES):
            raise ValueError(f"{path}: {count} threads with k = {k} is out of range")
    return pairs


def plan(request: Request, texts: list[str], stage: Stage) -> list[Point]:
    given = [stage.add(graph) for text in texts for graph in expand(text)]
    given = list({staged.label: staged for staged in given}.values())
    points: list[Point] = []
    for sweep in request.sweeps or SWEEPS:
        if not given:
            graphs = list(map(stage.add, {"size": _SIZES, "dag": [_DAG]}.get(sweep, [_GRAPH])))
        else:
            graphs = [
                staged
                for staged in given
                if _suits(sweep, staged, len(given), bool(request.sweeps))
            ]
        if not graphs:
            if request.sweeps:
                raise ValueError(f"the {sweep} sweep cannot take negative weights")
            continue
        points += (point for staged in graphs for point in _Sweeps(request, sweep, staged).points())
        if sweep == "queue":
            points += (
                Point(sweep, kind, "", "queue", threads, {"kind": kind, "k": k})
                for kind, threads, k in _queue_shapes(request)
                if kind != "decrease-key"
            )
    return points


def _suits(sweep: str, staged: Staged, count: int, asked: bool) -> bool:
    if sweep in ("delta", "queue") and staged.graph._csr.has_negative_weight:
        return False
    is_plain_dag = staged.graph.weights is None and staged.is_acyclic
    return asked or {"size": count > 1, "dag": staged.is_acyclic}.get(sweep, not is_plain_dag)


def _most_threads(request: Request) -> int:
    fitting = [count for count in request.threads if count <= _core.available_cores()]
    return max(fitting, default=request.threads[0])


def _queue_shapes(request: Request) -> Iterator[tuple[str, int, int]]:
    shapes = request.queues or [(_most_threads(request), k) for k in (1, 4, 16)]
    for kind in methods.VARIANTS["queue"]:
        # One heap has no k.
        own = (
            dict.fromkeys((threads, 4) for threads, _ in shapes)
            if kind == "single-lock"
            else shapes
        )
        yield from ((kind, threads, k) for threads, k in own)


class _Sweeps:
    def __init__(self, request: Request, sweep: str, staged: Staged) -> None:
        self.request = request
        self.sweep = sweep
        self.staged = staged
        self.negative = staged.graph._csr.has_negative_weight
        self.most = _most_threads(request)

    def points(self) -> list[Point]:
        return list(getattr(self, f"_{self.sweep}")())

    def _point(self, series: str, task: str, threads: int, **options: Any) -> Point:
        return Point(
            self.sweep, series, self.staged.label, task, threads, options, self.staged.facts
        )

    def _some_threads(self) -> list[int]:
        counts = self.request.threads
        step = len(counts) // 4 + 1 if self.request.thins_threads else 1
        return sorted({1, *counts[::-step]})

    def _baseline(self) -> Point:
        """The best sequential method."""
        return self._point("sequential", "auto" if self.negative else "dijkstra", 1)

    def _of_methods(self, default: tuple[str, ...], counts: list[int]) -> Iterator[Point]:
        for text in self.request.methods or (
            methods.TAKE_NEGATIVE_WEIGHTS if self.negative else default
        ):
            name, options = methods.parse(text)
            if self.negative and name not in methods.TAKE_NEGATIVE_WEIGHTS:
                raise ValueError(
                    f"{self.staged.label} has negative weights, which {name} cannot take"
                )
            if name != "dijkstra":
                yield from (self._point(text, name, count, **options) for count in counts)

    def _threads(self) -> Iterator[Point]:
        yield self._baseline()
        yield from self._of_methods(_METHODS, sorted({1, *self.request.threads}))
        if self.request.peers and not self.negative:
            yield from (
                self._point(name, name, 1) for name in PEERS if importlib.util.find_spec(name)
            )

    def _sync(self) -> Iterator[Point]:
        yield self._baseline()
        for sync in methods.VARIANTS["sync"]:
            for count in self._some_threads():
                yield self._point(sync, "bellman-ford", count, sync=sync)

    def _delta(self) -> Iterator[Point]:
        graph = self.staged.graph
        usual = sssp.delta_stepping(
            graph, self.staged.source, threads=1, dtype=graph._exact_dtype
        ).stats["delta"]
        yield self._baseline()
        yield self._point("automatic", "delta-stepping", self.most)
        yield from (
            self._point("fixed", "delta-stepping", self.most, delta=usual * 4.0**step)
            for step in range(-3, 4)
        )

    def _queue(self) -> Iterator[Point]:
        yield self._baseline()
        yield from (
            self._point(kind, "multiqueue", threads, queue=kind, k=k)
            for kind, threads, k in _queue_shapes(self.request)
        )

    def _size(self) -> Iterator[Point]:
        if (
            self.staged.graph.weights is None
            and self.staged.is_acyclic
            and not self.request.methods
        ):
            yield self._point("DFS, sequential", "dfs", 1, method="sequential")
            yield self._point("DFS, sweeps", "dfs", self.most, method="sweeps")
        else:
            yield self._baseline()
            yield from self._of_methods(("auto",), [self.most])

    def _dag(self) -> Iterator[Point]:
        counts = self._some_threads()
        if self.staged.is_acyclic:
            yield self._point("sequential", "dfs", 1, method="sequential")
            yield from (self._point("sweeps", "dfs", count, method="sweeps") for count in counts)
        # The labels matter most without filters, so those are what varies.
        shapes = [
            (f"GRAIL, {n} label{'s' * (n > 1)}", {"num_labels": n, "filters": False})
            for n in self.request.labels
        ]
        for series, options in [*shapes, ("with filters", {})]:
            yield from (
                self._point(series, task, count, **options)
                for task in ("index", "query")
                for count in counts
            )
