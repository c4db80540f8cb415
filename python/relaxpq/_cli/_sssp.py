"""Shortest paths from one source, or from the nearest of several."""

import argparse
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from .. import _core, _methods, _trace, check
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


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add = parser.add_argument
    add("--source", action="append", metavar="ID", help="may be repeated; default: the first id")
    add("--limit", type=number, metavar="DISTANCE", help="count anything further as unreachable")
    add(
        "--dtype",
        choices=("int64", "float64", "float32"),
        help="default: that which suits the weights",
    )
    add("--trace", action="store_true", help="list edges as they are selected and de-selected")
    add_common_arguments(parser, "vertex,distance,predecessor")
    add_method_arguments(parser, "auto", "auto, the fastest")


def add_method_arguments(parser: argparse.ArgumentParser, default: str | None, why: str) -> None:
    parser.add_argument(
        "--method", choices=_methods.METHODS, default=default, help=f"default: {why}"
    )
    add = parser.add_argument_group("--method delta-stepping").add_argument
    add("--delta", type=positive_number, metavar="WIDTH", help="default: adapts during the run")
    add("--strategy", choices=_methods.VARIANTS["strategy"], help="default: shared")

    add = parser.add_argument_group("--method multiqueue").add_argument
    add("--queue", choices=_methods.VARIANTS["queue"], help="default: lock-free")
    sub_queues = integer_from(1, _core.MAX_SUB_QUEUES)
    add("-k", "--k", type=sub_queues, metavar="K", help="sub-queues a thread; default: 4")
    add(
        "--reserve",
        type=integer_from(0, 2**62),
        metavar="N",
        help="room in each heap, which lock-free lacks; default: 256",
    )

    add = parser.add_argument_group("--method bellman-ford").add_argument
    add("--sync", choices=_methods.VARIANTS["sync"], help="how an edge is relaxed; default: cas")
    add(
        "--schedule",
        choices=_methods.VARIANTS["schedule"],
        help="what a round scans; default: frontier",
    )


def run(arguments: argparse.Namespace) -> None:
    options = method_options(arguments)
    if arguments.check and arguments.dtype == "float32":
        raise UsageError("--check is exact, so it cannot take --dtype float32")
    report = Report(arguments.output)
    graph = load_graph(arguments, report)
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source")
    sources = [vertex_of(graph, text) for text in arguments.source or ()] or [0]
    report.fact("source", ", ".join(id_of(graph, source) for source in sources))
    dtype = arguments.dtype or graph._exact_dtype
    with report.phase("solve"), cycles_in_ids(graph._ids), _trace.recording(arguments.trace):
        options |= {"limit": arguments.limit, "dtype": dtype}
        paths = _methods.solve(arguments.method, graph, sources, arguments.threads, **options)
    if arguments.trace:
        (sys.stderr if arguments.output == "-" else sys.stdout).writelines(
            _trace_lines(graph, paths)
        )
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


def _trace_lines(graph: Graph, paths: ShortestPaths) -> Iterator[str]:
    names = graph.ids.tolist() if graph._ids.are_integers else list(map(repr, graph.ids.tolist()))
    has_rounds = paths.stats["method"] == "bellman-ford"
    for step in _trace.selections(paths.stats.pop("trace"), graph._has_float_weights):
        stage = f", bucket {step.stage}" if step.delta else f", round {step.stage}" * has_rounds
        start, head = f"thread {step.thread}{stage}:", names[step.head]
        if step.replaces >= 0:
            yield f"{start} deselect {names[step.replaces]} -> {head}\n"
        yield f"{start} select {names[step.tail]} -> {head}, distance {step.distance}\n"
    yield "\n"


def method_options(arguments: argparse.Namespace) -> dict[str, Any]:
    for method, (_, options, _) in _methods.METHODS.items():
        if method != arguments.method and (misplaced := given(arguments, options)):
            raise UsageError(f"{flag_of(next(iter(misplaced)))} needs --method {method}")
    if arguments.method == "dijkstra" and (arguments.threads or 1) > 1:
        raise UsageError("--method dijkstra runs on one thread, so it cannot take --threads")
    if arguments.reserve is not None and arguments.queue in (None, "lock-free"):
        raise UsageError("--reserve is for heaps, and --queue lock-free has none")
    return given(arguments, _methods.METHODS[arguments.method].options)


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
