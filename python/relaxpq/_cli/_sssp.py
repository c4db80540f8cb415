"""Shortest paths from one source, or from the nearest of several."""

import argparse
from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _core, _sssp, check
from .._files import _cells
from .._graph import Graph
from .._paths import ShortestPaths
from ._graphs import add_graph_arguments, cycles_in_ids, id_of, load_graph, vertex_of
from ._report import Report
from ._usage import (
    UsageError,
    add_common_arguments,
    flag_of,
    given,
    integer_from,
    number,
    positive_number,
)

# Each method with the options that are its alone.
_METHODS: dict[str, tuple[Callable[..., ShortestPaths], tuple[str, ...]]] = {
    "auto": (_sssp.shortest_paths, ()),
    "dijkstra": (_sssp.dijkstra, ()),
    "delta-stepping": (_sssp.delta_stepping, ("delta", "strategy")),
    "multiqueue": (_sssp.multiqueue_dijkstra, ("queue", "k", "reserve")),
    "bellman-ford": (_sssp.bellman_ford, ("sync", "schedule")),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add = parser.add_argument
    add("--source", action="append", metavar="ID", help="may be repeated; default: the first id")
    add("--method", choices=_METHODS, default="auto", help="default: auto, the fastest")
    add("--limit", type=number, metavar="DISTANCE", help="count anything further as unreachable")
    add("--dtype", choices=("int64", "float64"), help="default: that which suits the weights")
    add_common_arguments(parser, "vertex,distance,predecessor")

    add = parser.add_argument_group("--method delta-stepping").add_argument
    add("--delta", type=positive_number, metavar="WIDTH", help="default: adapts during the run")
    add("--strategy", choices=_sssp.STRATEGIES, help="default: shared")

    add = parser.add_argument_group("--method multiqueue").add_argument
    add("--queue", choices=_sssp.QUEUES, help="default: lock-free")
    sub_queues = integer_from(1, _core.MAX_SUB_QUEUES)
    add("-k", "--k", type=sub_queues, metavar="K", help="sub-queues a thread; default: 4")
    add(
        "--reserve",
        type=integer_from(0, 2**62),
        metavar="N",
        help="room in each heap; default: 256",
    )

    add = parser.add_argument_group("--method bellman-ford").add_argument
    add("--sync", choices=_sssp.SYNCS, help="how an edge is relaxed; default: cas")
    add("--schedule", choices=_sssp.SCHEDULES, help="what a round scans; default: frontier")


def run(arguments: argparse.Namespace) -> None:
    solve, options = _METHODS[arguments.method][0], _method_options(arguments)
    report = Report(arguments.output)
    graph = load_graph(arguments, report)
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source")
    sources = [vertex_of(graph, text) for text in arguments.source or ()] or [0]
    report.fact("source", ", ".join(id_of(graph, source) for source in sources))
    dtype = arguments.dtype or ("float64" if graph._has_float_weights else "int64")
    with report.phase("solve"), cycles_in_ids(graph):
        paths = solve(graph, sources, limit=arguments.limit, dtype=dtype, **options)
    _describe(graph, paths, report)
    distances = paths.distances
    if arguments.check:
        with report.phase("check"):
            check.shortest_paths(graph, sources, distances, limit=arguments.limit)
        report.fact("check", "passed")
    if arguments.output:
        ids = _cells.names_of(graph._ids)
        columns = {"vertex": ids(None), "distance": _cells.distances(distances)}
        report.write_table(graph.num_vertices, {**columns, "predecessor": ids(paths.predecessors)})
    report.print()


def _method_options(arguments: argparse.Namespace) -> dict[str, Any]:
    for method, (_, options) in _METHODS.items():
        if method != arguments.method and (misplaced := given(arguments, options)):
            raise UsageError(f"{flag_of(next(iter(misplaced)))} needs --method {method}")
    if arguments.method == "dijkstra" and (arguments.threads or 1) > 1:
        raise UsageError("--method dijkstra runs on one thread, so it cannot take --threads")
    threads = () if arguments.method == "dijkstra" else ("threads",)
    return given(arguments, _METHODS[arguments.method][1] + threads)


def _describe(graph: Graph, paths: ShortestPaths, report: Report) -> None:
    stats, reached = dict(paths.stats), paths.reached
    del stats["seconds"]
    method, threads = stats.pop("method"), stats.pop("threads")
    report.fact("method", f"{method} on {threads} thread{'s' * (threads > 1)}")
    shown = {
        name: f"{value:,}" if isinstance(value, int) else value for name, value in stats.items()
    }
    report.fact("work", "; ".join(f"{name.replace('_', ' ')} {shown[name]}" for name in shown))
    report.fact("reached", f"{np.count_nonzero(reached):,} of {graph.num_vertices:,} vertices")
    if reached.any():
        furthest = paths.distances.max(where=reached, initial=paths.distances.min())
        vertex = int(np.argmax(paths.distances == furthest))
        report.fact("furthest", f"id {id_of(graph, vertex)}, at distance {furthest}")
