"""Shortest paths from one source, or from the nearest of several."""

import argparse
import sys
from collections.abc import Iterator

import numpy as np

from relaxpq import check
from relaxpq._cli.flags import (
    add_common_arguments,
    add_dtype,
    add_limit,
)
from relaxpq._cli.graph_argument import cycles_in_ids
from relaxpq._cli.method_flags import add_method_arguments, method_options
from relaxpq._cli.network import add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.table import cells
from relaxpq._graph.as_graph import without_turns
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import id_of, vertex_of
from relaxpq._paths import methods, tracing
from relaxpq._paths.tree import ShortestPaths


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add = parser.add_argument
    add("--source", action="append", metavar="ID", help="may be repeated; default: the first id")
    add_limit(parser)
    add_dtype(parser)
    add("--trace", action="store_true", help="list edges as they are selected and de-selected")
    add_common_arguments(parser, "vertex,distance,predecessor")
    add_method_arguments(parser, "auto", "auto, the fastest")


def run(arguments: argparse.Namespace) -> None:
    options = method_options(arguments)
    if arguments.check and arguments.dtype == "float32":
        raise UsageError("--check is exact, so it cannot take --dtype float32")
    if (arguments.no_through or arguments.no_through_zones) and (
        arguments.method != "auto" or arguments.trace
    ):
        raise UsageError("--no-through and --no-through-zones need --method auto, and no --trace")
    report = Report(arguments.output)
    network = load_network(arguments, report)
    graph = network.graph
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source")
    if arguments.trace:
        without_turns(graph)
    if network.no_through is not None:
        if arguments.method != "auto" or arguments.trace:
            raise UsageError("an index that bars vertices needs --method auto, and no --trace")
        options["no_through"] = network.no_through
    sources = [vertex_of(graph, text) for text in arguments.source or ()] or [0]
    report.fact("source", ", ".join(id_of(graph, source) for source in sources))
    dtype = arguments.dtype or graph._exact_dtype
    with report.phase("solve"), cycles_in_ids(graph._ids), tracing.recording(arguments.trace):
        options |= {"limit": arguments.limit, "dtype": dtype}
        paths = methods.solve(
            arguments.method, network.searched, sources, arguments.threads, **options
        )
    if arguments.trace:
        (sys.stderr if arguments.output == "-" else sys.stdout).writelines(
            _trace_lines(graph, paths)
        )
    _describe(graph, paths, report)
    distances = paths.distances
    if arguments.check:
        with report.phase("check"):
            check.shortest_paths(
                network.searched,
                sources,
                distances,
                limit=arguments.limit,
                no_through=network.no_through,
            )
        report.fact("check", "passed")
    if arguments.output:
        ids = cells.names_of(graph._ids)
        columns = {"vertex": ids(None), "distance": cells.distances(distances)}
        if graph._turns is None:
            columns["predecessor"] = ids(paths.predecessors)
        else:
            report.fact("predecessors", "none, as with turns a path may pass a vertex twice")
        report.write_table(graph.num_vertices, columns)
    report.print()


def _trace_lines(graph: Graph, paths: ShortestPaths) -> Iterator[str]:
    names = graph.ids.tolist() if graph._ids.are_integers else list(map(repr, graph.ids.tolist()))
    has_rounds = paths.stats["method"] == "bellman-ford"
    for step in tracing.selections(paths.stats.pop("trace"), graph._has_float_weights):
        stage = f", bucket {step.stage}" if step.delta else f", round {step.stage}" * has_rounds
        start = f"thread {step.thread}{stage}:"
        head = names[step.head]
        if step.replaces >= 0:
            yield f"{start} deselect {names[step.replaces]} -> {head}\n"
        yield f"{start} select {names[step.tail]} -> {head}, distance {step.distance}\n"
    yield "\n"


def _describe(graph: Graph, paths: ShortestPaths, report: Report) -> None:
    stats = dict(paths.stats)
    reached = paths.reached
    del stats["seconds"]
    method = stats.pop("method")
    threads = stats.pop("threads")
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
