"""One figure for each sweep and graph. Bars show one standard deviation."""

from collections.abc import Callable, Iterator
from typing import Any

from relaxpq._support.extras import require
from relaxpq.sweep._graphs import QUERIES
from relaxpq.sweep._peers import PEERS
from relaxpq.sweep._results import Result, Results, baseline, grouped

Value = Callable[[Result], float]
_MARKERS = "osD^vP*X"
_GUIDE = {"color": "0.4", "linewidth": 1}


def _milliseconds(result: Result) -> float:
    return 1e3 * result.seconds


def _thread_count(result: Result) -> float:
    return result.point.threads


def _lines(
    axes: Any,
    results: list[Result],
    x: Value,
    y: Value,
    label: str,
    timed: bool = True,
    key: Any = None,
) -> None:
    """A line for each series. `timed` is whether `y` varies as the time does."""
    for at, (series, group) in enumerate(
        grouped(results, key or (lambda point: point.series)).items()
    ):
        group.sort(key=x)
        errors = (
            [y(result) * result.deviation / result.seconds for result in group] if timed else None
        )
        style = {"marker": _MARKERS[at % len(_MARKERS)], "markersize": 5, "capsize": 3}
        axes.errorbar(list(map(x, group)), list(map(y, group)), errors, label=series, **style)
    axes.set_ylabel(label)
    axes.grid(alpha=0.25)


def _doubling_axis(axes: Any, values: set[float], label: str) -> None:
    axes.set_xscale("log", base=2)
    axes.set_xticks(
        sorted(values),
        [
            f"{value:.4g}" if value < 1e3 else f"{value:,.0f}" if value < 1e6 else f"{value:.1e}"
            for value in sorted(values)
        ],
    )
    axes.minorticks_off()
    axes.set_xlabel(label)


def _by_threads(axes: Any, results: list[Result], y: Value, label: str, timed: bool = True) -> None:
    alone = [r for r in results if r.point.series == "sequential" or r.point.task in PEERS]
    _lines(axes, [r for r in results if r not in alone], _thread_count, y, label, timed)
    for at, result in enumerate(alone):
        name = (
            f"sequential {result.point.task}"
            if result.point.series == "sequential"
            else result.point.task
        )
        axes.axhline(y(result), label=name, linestyle=(0, (6, 2, *(1, 2) * at)), **_GUIDE)
    counts: set[float] = {result.point.threads for result in results}
    _doubling_axis(axes, counts, "threads")
    if any(result.is_oversubscribed for result in results):
        axes.axvspan(
            results[0].notes["cores"] * 1.05,
            max(counts) * 1.05,
            color="0.92",
            label="oversubscribed",
            zorder=0,
        )


def _over_one_thread(axes: Any, results: list[Result]) -> None:
    parallel = [r for r in results if r.point.series != "sequential" and r.point.task not in PEERS]
    alone = {
        result.point.series: result.seconds for result in parallel if result.point.threads == 1
    }
    parallel = [result for result in parallel if result.point.series in alone]
    most = min(max(map(_thread_count, results)), results[0].notes["cores"])
    counts = [most ** (step / 20) for step in range(21)]
    axes.plot(counts, counts, ":", label="ideal", **_GUIDE)
    _by_threads(
        axes, parallel, lambda r: alone[r.point.series] / r.seconds, "speed-up over one thread (×)"
    )


def _threads(figure: Any, results: list[Result], sequential: Result) -> None:
    time, speed_up, scaling = figure.subplots(1, 3)
    _by_threads(time, results, _milliseconds, "time (ms)")
    _by_threads(
        speed_up, results, lambda r: sequential.seconds / r.seconds, "speed-up over sequential (×)"
    )
    _over_one_thread(scaling, results)


def _sync(figure: Any, results: list[Result], _: Result) -> None:
    time, scaling = figure.subplots(1, 2)
    _by_threads(time, results, _milliseconds, "time (ms)")
    _over_one_thread(scaling, results)


def _work(sequential: Result) -> Value:
    return lambda result: float(
        result.notes["relaxations"] / max(sequential.notes["relaxations"], 1)
    )


def _delta(figure: Any, results: list[Result], sequential: Result) -> None:
    series = grouped(results, lambda point: point.series)
    panels = [
        (_milliseconds, "time (ms)", True),
        (_work(sequential), "relaxations / sequential (×)", False),
    ]
    for axes, (y, label, timed) in zip(figure.subplots(1, 2), panels, strict=True):
        _lines(
            axes,
            series.get("fixed", []),
            lambda result: result.notes["delta"],
            y,
            label,
            timed,
            lambda _: "fixed Δ",
        )
        for result in series.get("automatic", []):
            axes.plot(
                result.notes["delta"],
                y(result),
                "*",
                markersize=15,
                color="crimson",
                label="automatic Δ",
                zorder=4,
            )
        axes.axhline(y(sequential), label="sequential dijkstra", linestyle="--", **_GUIDE)
        _doubling_axis(
            axes,
            {r.notes["delta"] for r in series.get("fixed", [])},
            "Δ, in the unit of the weights",
        )


def _by_k(axes: Any, results: list[Result], y: Value, label: str, timed: bool = True) -> None:
    def k(result: Result) -> float:
        return float(result.point.options["k"])

    def series(point: Any) -> str:
        return f"{point.series}, {point.threads} thread{'s' * (point.threads > 1)}"

    _lines(axes, results, k, y, label, timed, series)
    _doubling_axis(axes, set(map(k, results)), "k: sub-queues for each thread")


def _queue(figure: Any, results: list[Result], sequential: Result) -> None:
    left, right = figure.subplots(1, 2)
    if not results[0].point.graph:
        _by_k(
            left,
            results,
            lambda result: 1e-6 / result.seconds,
            "pushes and pops (millions a second)",
        )
        _by_k(
            right,
            results,
            lambda result: result.notes["mean_rank_error"],
            "mean rank error (items)",
            False,
        )
        return
    parallel = [result for result in results if result is not sequential]
    _by_k(left, parallel, _milliseconds, "time (ms)")
    left.axhline(_milliseconds(sequential), label="sequential dijkstra", linestyle="--", **_GUIDE)
    _by_k(right, parallel, _work(sequential), "relaxations / sequential (×)", False)


def _dag(figure: Any, results: list[Result], _: Result) -> None:
    titles = {"dfs": "DFS labels", "index": "building the index", "query": f"{QUERIES:,} queries"}
    tasks = grouped(results, lambda point: point.task)
    figure.set_figheight(7.5)
    for (time, memory), task in zip(
        figure.subplots(2, len(tasks), squeeze=False).T, tasks, strict=True
    ):
        for axes in (time, memory) if task == "dfs" else ():
            axes.set_prop_cycle(color=["black"])
        _by_threads(time, tasks[task], _milliseconds, "time (ms)")
        _by_threads(
            memory,
            tasks[task],
            lambda r: r.notes["peak_bytes"] / 2**20,
            "peak memory of the process (MiB)",
            False,
        )
        time.set_title(titles[task])


def _size(figure: Any, results: list[Result], caches: dict[str, int]) -> None:
    axes = figure.subplots()
    _lines(
        axes,
        results,
        lambda result: result.point.facts["bytes"] / 2**20,
        lambda result: 1e9 * result.seconds / max(result.point.facts["arcs"], 1),
        "time for each arc (ns)",
    )
    for level, size in caches.items():
        axes.axvline(size / 2**20, linestyle=":", **_GUIDE)
        axes.text(
            size / 2**20, 0.98, f" {level} cache", transform=axes.get_xaxis_transform(), va="top"
        )
    axes.set(xscale="log", xlabel="size of the graph (MiB)")


_DRAW = {"threads": _threads, "sync": _sync, "delta": _delta, "queue": _queue, "dag": _dag}


def figures(results: Results) -> Iterator[tuple[tuple[str, str], Any]]:
    """Each with its sweep and graph. That of the size sweep goes with its first graph."""
    new_figure = require("matplotlib.figure", "Plotting").Figure
    groups = grouped(
        results.measured(),
        lambda point: (point.sweep, "" if point.sweep == "size" else point.graph),
    )
    for (sweep, graph), group in groups.items():
        figure = new_figure(figsize=(12, 4.6), layout="constrained")
        if sweep == "size":
            _size(figure, group, results.machine["caches"])
        else:
            _DRAW[sweep](figure, group, baseline(group) or group[0])
        legend: dict[str, Any] = {}
        for axes in figure.axes:
            axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
            handles, labels = axes.get_legend_handles_labels()
            legend |= dict(zip(labels, handles, strict=True))
        figure.legend(
            legend.values(),
            legend,
            loc="outside lower center",
            ncols=min(len(legend), 6) or 1,
            frameon=False,
        )
        subject = graph or ("all graphs" if sweep == "size" else "the queue alone")
        figure.suptitle(
            f"{subject}, on {results.machine['processor']} with {results.machine['cores']} cores",
            parse_math=False,
        )
        yield (sweep, group[0].point.graph), figure
