"""Distances from many sources to many targets."""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import numpy as np

from .._arrays import Array
from .._files import _cells
from .._files._query_file import read_ids, read_queries
from .._graph import Graph
from .._many import Job, pair_distances
from .._paths import is_reached
from .._progress import Progress
from ._graphs import (
    add_graph_arguments,
    cycles_in_ids,
    input_path,
    load_graph,
    vertex_of,
    vertices_of,
)
from ._report import Report
from ._usage import UsageError, add_threads, number, table_file

Block = tuple[Array, Array, Array]
"""Sources, targets and their distances, which broadcast."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add, which = parser.add_argument, "a file of ids, or ids with commas between; default: all"
    add("--sources", action="append", metavar="IDS", help=which)
    add("--targets", action="append", metavar="IDS", help=which)
    add("--pairs", metavar="FILE", help="'source target' lines, instead of those two")
    add("--limit", type=number, metavar="DISTANCE", help="count anything further as unreachable")
    add(
        "--dtype",
        choices=("int64", "float64", "float32"),
        help="default: that which suits the weights",
    )
    add("--progress", action="store_true", help="show a bar")
    add_threads(parser)
    add(
        "-o",
        "--output",
        type=table_file,
        metavar="FILE",
        help="write source,target,distance as CSV, or an array as .npy; - is standard output",
    )


def _listed(graph: Graph, texts: list[str] | None) -> Array:
    if texts is None:
        return np.arange(graph.num_vertices, dtype=np.uint32)
    return np.concatenate([_vertices_in(graph, text) for text in texts])


def _vertices_in(graph: Graph, text: str) -> Array:
    if text == "-" or os.path.exists(text):
        return vertices_of(graph, read_ids(input_path(text)), text).astype(np.uint32)
    try:
        return np.array([vertex_of(graph, name.strip()) for name in text.split(",")], np.uint32)
    except ValueError as error:
        raise ValueError(f"there is no file {text}, and {error}") from None


def _blocks(
    arguments: argparse.Namespace, graph: Graph, dtype: str
) -> tuple[tuple[int, ...], Iterator[Block]]:
    """The shape of the result, and its parts in order. None holds the whole matrix."""
    if arguments.pairs:
        starts, ends = read_queries(input_path(arguments.pairs))
        if ends is None:
            raise ValueError(f"{arguments.pairs} has sources but no targets")
        sources, targets = (vertices_of(graph, ids, arguments.pairs) for ids in (starts, ends))
        found = pair_distances(graph, sources, targets, dtype=dtype, progress=arguments.progress)
        return found.shape, iter([(sources, targets, found)])
    job = Job(graph, arguments.limit, dtype, arguments.threads)
    sources, targets = _listed(graph, arguments.sources), _listed(graph, arguments.targets)
    job.prepare(sources)

    def rows() -> Iterator[Block]:
        with Progress(len(sources), "sources", arguments.progress) as bar:
            for span, found in job.rows(sources, targets if arguments.targets else None):
                yield sources[span, None], targets, found
                bar.advance(len(found))

    return (len(sources), len(targets)), rows()


def run(arguments: argparse.Namespace) -> None:
    if arguments.pairs and (arguments.sources or arguments.targets or arguments.limit is not None):
        raise UsageError("--pairs cannot take --sources, --targets or --limit")
    report = Report(arguments.output)
    graph = load_graph(arguments, report)
    dtype = arguments.dtype or graph._exact_dtype
    as_array, ids = (arguments.output or "").lower().endswith(".npy"), _cells.names_of(graph._ids)
    reached = 0
    furthest: list[Any] = []
    with report.phase("solve"), cycles_in_ids(graph._ids), ExitStack() as stack:
        shape, blocks = _blocks(arguments, graph, dtype)
        file = stack.enter_context(report.open_output()) if arguments.output else None
        if file and as_array:
            header = {"descr": np.dtype(dtype).str, "fortran_order": False, "shape": shape}
            np.lib.format.write_array_header_1_0(file, header)
        elif file:
            file.write(b"source,target,distance\n")
        for block in blocks:
            found = block[2][is_reached(block[2])]
            reached, furthest = (
                reached + found.size,
                [*furthest, *([found.max()] if found.size else [])],
            )
            if file and as_array:
                file.write(block[2].tobytes())
            elif file:
                sources, targets, distances = (part.ravel() for part in np.broadcast_arrays(*block))
                columns = [ids(sources), ids(targets), _cells.distances(distances)]
                _cells.write_rows(file, distances.size, columns)
    report.fact("reached", f"{reached:,} of {' x '.join(f'{size:,}' for size in shape)} pairs")
    if furthest:
        report.fact("furthest", str(max(furthest)))
    report.print()
