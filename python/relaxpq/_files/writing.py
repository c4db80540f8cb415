"""Writes graphs, and says what a format leaves out."""

from __future__ import annotations

import bz2
import lzma
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from relaxpq._files.formats.binary import rpq
from relaxpq._files.formats.text import dimacs, edge_list, gra, matrix_market
from relaxpq._files.reading import format_called
from relaxpq._files.streams.atomic import replace_file
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._files.streams.gzip_writer import GzipWriter
from relaxpq._files.table.cells import has_an_arc_for_each_link
from relaxpq._files.table.numerals import is_number
from relaxpq._graph.as_graph import Indexed, as_graph
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments
from relaxpq._support.aliases import FilePath
from relaxpq._support.warn import warn

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": GzipWriter,
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}


def write(graph: Any, path: FilePath, *, format: str | None = None) -> None:
    """Write a graph to a file, whole or not at all.

    Parameters
    ----------
    graph : Graph or scipy sparse array or matrix
        What to write.
    path : str or path-like
        The file. A last suffix of ``.gz``, ``.bz2`` or ``.xz`` compresses it.
    format : {"rpq", "dimacs", "gra", "mtx", "csv"}, optional
        By default it comes from the suffix.

    Raises
    ------
    ValueError
        If the format is unknown, or cannot write one of the ids.
    OSError
        If the file cannot be written.

    Warns
    -----
    UserWarning
        Says what the format leaves out. Only "rpq" holds everything.

    Examples
    --------
    >>> import relaxpq as rq
    >>> rq.write(rq.Graph.from_edges([0], [1], [2.5]), "example.csv.gz")
    >>> rq.read("example.csv.gz")
    <Graph: 2 vertices, 1 arcs, float64 weights>
    """
    ready = as_graph(graph, arguments.threads())
    name = arguments.path(path)
    chosen = output_format(name, format)
    if lost := losses(ready, chosen):
        warn(f"{name}: {lost}")
    if isinstance(graph, Indexed) and len(graph._barred):
        warn(f"{name} gets the graph, without what the index bars: index.save keeps that")
    with open_output(name) as file:
        WRITERS[chosen](ready, file)


def output_format(name: str, format: str | None) -> str:
    wanted = split_suffixes(name).format if format is None else arguments.text("format", format)
    chosen = format_called(wanted)
    if chosen not in WRITERS or wanted.lstrip(".").lower() in ("tsv", "txt", "el", "wel", "e"):
        start = (
            f"the suffix of {name} is not enough: pass format as"
            if format is None
            else "format must be"
        )
        raise ValueError(f"{start} one of {', '.join(WRITERS)}")
    return chosen


@contextmanager
def open_output(name: str) -> Iterator[BinaryIO]:
    """Compresses as the suffix says."""
    compression = split_suffixes(name).compression
    if compression and compression not in _COMPRESSORS:
        raise ValueError(f"{compression} cannot be written, but {', '.join(_COMPRESSORS)} can")
    with ExitStack() as stack:
        file = stack.enter_context(replace_file(name))
        yield stack.enter_context(_COMPRESSORS[compression](file)) if compression else file


def losses(graph: Graph, format: str) -> str | None:
    if format == "rpq":
        return None
    ids = graph._ids
    count = graph.num_vertices
    lost = []
    if format == "csv":
        used = graph._has_edges()
        names = [] if ids.are_integers else ids.array[used].tolist()
        if any(str(name) == "" or "\0" in str(name) for name in names):
            raise ValueError("csv cannot hold an id that is empty or has a zero byte; .rpq can")
        lost += [f"{count - used.sum()} isolated vertices"] * (not used.all())
        retyped = any(not isinstance(name, str) for name in names) or (
            names and all(map(is_number, names))
        )
        lost += ["the type of the ids"] * bool(retyped)
    else:
        first = int(format != "gra")
        kept = (range(count), range(first, first + count))
        same = (
            ids.values in kept
            if isinstance(ids.values, range)
            else ids.are_integers
            and any(np.array_equal(ids.values, np.arange(r.start, r.stop)) for r in kept)
        )
        lost += [f"ids (vertices are numbered from {first})"] * (not same)
    lost += ["weights"] * (format == "gra" and graph.weights is not None)
    lost += ["coordinates"] * (graph.coordinates is not None)
    lost += ["lines"] * (graph._lines is not None) + ["turns"] * (graph._turns is not None)
    lost += _losses_of_links(graph, format)
    advice = ", and graph.with_turns(None) has no turns" * (graph._turns is not None)
    return (
        f"{format} cannot hold {' or '.join(lost)}; .rpq holds everything{advice}" if lost else None
    )


def _losses_of_links(graph: Graph, format: str) -> list[str]:
    lost = []
    if not has_an_arc_for_each_link(graph):
        lost.append("two-way, backward or closed links (each arc becomes a link)")
    elif format == "gra" and not graph._links.in_arc_order:
        lost.append("the order of the links")
    if format == "gra" and graph.weights is not None and np.isinf(graph.weights.max(initial=0)):
        lost.append("closed arcs (those of weight inf become open)")
    if graph.attributes:
        lost.append(f"attributes ({', '.join(map(repr, graph.attributes))})")
    return lost + ["no_through"] * bool(len(graph.no_through))


WRITERS: dict[str, Callable[[Graph, BinaryIO], None]] = {
    "rpq": rpq.write,
    "dimacs": dimacs.write,
    "gra": gra.write,
    "mtx": matrix_market.write,
    "csv": edge_list.write_csv,
}
