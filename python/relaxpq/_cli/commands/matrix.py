"""Distances from many sources to many targets."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, NamedTuple

import numpy as np

from relaxpq._cli.flags import add_dtype, add_limit, add_table_output, add_threads
from relaxpq._cli.graph_argument import add_graph_arguments, cycles_in_ids, load_graph
from relaxpq._cli.id_arguments import listed_vertices, read_id_pairs
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._routing.job import Job
from relaxpq._routing.matrix import matrix_rows, pair_distances
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached


class Part(NamedTuple):
    """Some of the result. The three arrays broadcast."""

    sources: Array
    targets: Array
    distances: Array


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add, which = parser.add_argument, "a file of ids, or ids with commas between; default: all"
    add("--sources", action="append", metavar="IDS", help=which)
    add("--targets", action="append", metavar="IDS", help=which)
    add("--pairs", metavar="FILE", help="'source target' lines, instead of those two")
    add_limit(parser)
    add_dtype(parser)
    add("--progress", action="store_true", help="show a bar")
    add_threads(parser)
    add_table_output(parser, "source,target,distance as CSV, or an array as .npy")


def _parts(
    arguments: argparse.Namespace, graph: Graph, dtype: str
) -> tuple[tuple[int, ...], Iterator[Part]]:
    """The shape of the result, and its parts in order. None holds the whole matrix."""
    if arguments.pairs:
        sources, targets = read_id_pairs(arguments.pairs).vertices(graph)
        found = pair_distances(graph, sources, targets, dtype=dtype, progress=arguments.progress)
        return found.shape, iter([Part(sources, targets, found)])
    job = Job(
        graph,
        limit=arguments.limit,
        dtype=dtype,
        threads=arguments.threads,
        progress=arguments.progress,
    )
    sources, targets = (
        listed_vertices(graph, arguments.sources),
        listed_vertices(graph, arguments.targets),
    )

    def rows() -> Iterator[Part]:
        for span, found in matrix_rows(job, sources, targets if arguments.targets else None):
            yield Part(sources[span, None], targets, found)

    return (len(sources), len(targets)), rows()


def run(arguments: argparse.Namespace) -> None:
    if arguments.pairs and (arguments.sources or arguments.targets or arguments.limit is not None):
        raise UsageError("--pairs cannot take --sources, --targets or --limit")
    report = Report(arguments.output)
    graph = load_graph(arguments, report)
    dtype = arguments.dtype or graph._exact_dtype
    as_array, ids = (arguments.output or "").lower().endswith(".npy"), cells.names_of(graph._ids)
    reached = 0
    furthest: list[Any] = []
    with report.phase("solve"), cycles_in_ids(graph._ids), ExitStack() as stack:
        shape, parts = _parts(arguments, graph, dtype)
        file = stack.enter_context(report.open_output()) if arguments.output else None
        if file and as_array:
            header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        elif file:
            file.write(b"source,target,distance\n")
        for part in parts:
            found = part.distances[is_reached(part.distances)]
            reached += found.size
            if found.size:
                furthest.append(found.max())
            if file and as_array:
                file.write(part.distances.tobytes())
            elif file:
                sources, targets, distances = map(np.ravel, np.broadcast_arrays(*part))
                columns = [ids(sources), ids(targets), cells.distances(distances)]
                cells.write_rows(file, distances.size, columns)
    report.fact("reached", f"{reached:,} of {' x '.join(f'{size:,}' for size in shape)} pairs")
    if furthest:
        report.fact("furthest", str(max(furthest)))
    report.print()
