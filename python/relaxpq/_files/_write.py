"""Writes graphs, and says what a format leaves out."""

import bz2
import gzip
import lzma
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from .. import _arguments, _core
from .._graph import Graph, as_graph
from . import _cells, _rpq
from ._adjacency import BANNER
from ._atomic import replace_file
from ._compression import Path, split_suffixes
from ._read import format_called
from ._sample import is_number

_COMPRESSORS: dict[str, Callable[[BinaryIO], Any]] = {
    ".gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),
    ".bz2": partial(bz2.BZ2File, mode="wb"),
    ".xz": partial(lzma.LZMAFile, mode="wb"),
}


def write(graph: Any, path: Path, *, format: str | None = None) -> None:
    """Writes `graph`, whole or not at all, as `rpq`, `dimacs`, `gra`, `mtx` or `csv`.

    The format comes from the suffix, after which `.gz`, `.bz2` or `.xz` compresses. Only `.rpq`
    holds everything: with any other, a `UserWarning` says what is left out.
    """
    ready, name = as_graph(graph, _arguments.threads()), _arguments.path(path)
    chosen = output_format(name, format)
    if lost := losses(ready, chosen):
        warnings.warn(f"{name}: {lost}", stacklevel=2)
    with open_output(name) as file:
        WRITERS[chosen](ready, file)


def output_format(name: str, format: str | None) -> str:
    wanted = split_suffixes(name)[0] if format is None else _arguments.text("format", format)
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
    compression = split_suffixes(name)[1]
    if compression and compression not in _COMPRESSORS:
        raise ValueError(f"{compression} cannot be written, but {', '.join(_COMPRESSORS)} can")
    with ExitStack() as stack:
        file = stack.enter_context(replace_file(name))
        yield stack.enter_context(_COMPRESSORS[compression](file)) if compression else file


def losses(graph: Graph, format: str) -> str | None:
    if format == "rpq":
        return None
    ids, count, lost = graph._ids, graph.num_vertices, []
    if format == "csv":
        used = np.diff(graph.indptr) > 0
        used[graph.indices] = True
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
    return f"{format} cannot hold {' or '.join(lost)}; .rpq holds everything" if lost else None


def _weights(graph: Graph) -> list[_cells.Column]:
    return [] if graph.weights is None else [_cells.numbers(graph.weights)]


def _from_one(graph: Graph) -> list[_cells.Column]:
    return [_cells.numbers(graph._tails(), 1), _cells.numbers(graph.indices, 1)]


def _write_dimacs(graph: Graph, file: BinaryIO) -> None:
    file.write(f"p sp {graph.num_vertices} {graph.num_edges}\n".encode())
    weights = _weights(graph) or [_cells.numbers(np.broadcast_to(1, graph.num_edges))]
    _cells.write_rows(file, graph.num_edges, _from_one(graph) + weights, " ", "a ")


def _write_matrix_market(graph: Graph, file: BinaryIO) -> None:
    field = (
        "pattern" if graph.weights is None else "real" if graph._has_float_weights else "integer"
    )
    size = f"{graph.num_vertices} {graph.num_vertices} {graph.num_edges}"
    file.write(f"%%MatrixMarket matrix coordinate {field} general\n{size}\n".encode())
    _cells.write_rows(file, graph.num_edges, _from_one(graph) + _weights(graph), " ")


def _write_csv(graph: Graph, file: BinaryIO) -> None:
    file.write(b"source,target" + b",weight" * (graph.weights is not None) + b"\n")
    ends = map(_cells.names_of(graph._ids), (graph._tails(), graph.indices))
    _cells.write_rows(file, graph.num_edges, [*ends, *_weights(graph)])


def _write_gra(graph: Graph, file: BinaryIO) -> None:
    count = graph.num_vertices
    file.write(f"{BANNER}\n{count}\n".encode())
    step = (1 << 22) * count // (count + graph.num_edges + 1) + 1
    for first in range(0, count, step):
        rows = min(step, count - first)
        file.writelines(_core.format_adjacency(graph._csr, first, rows, _arguments.threads()))


WRITERS: dict[str, Callable[[Graph, BinaryIO], None]] = {
    "rpq": _rpq.write,
    "dimacs": _write_dimacs,
    "gra": _write_gra,
    "mtx": _write_matrix_market,
    "csv": _write_csv,
}
