"""Tells a file's format, and hands it to that format's reader."""

import re
from collections.abc import Callable
from typing import Any

from .. import _arguments, _core
from .._arrays import Array
from .._columns import ColumnOptions
from .._graph import Graph
from . import _adjacency, _container, _dimacs, _edge_list, _foreign, _matrix_market, _rpq, _tntp
from ._compression import Input, Path, open_input
from ._options import ReadOptions
from ._text import TextFile, open_text

_TEXT_READERS: dict[str, Callable[[TextFile, ReadOptions], Graph]] = {
    "dimacs": _dimacs.read,
    "edges": _edge_list.read,
    "csv": _edge_list.read,
    "mtx": _matrix_market.read,
    "metis": _adjacency.read_metis,
    "gra": _adjacency.read_gra,
    "tntp": _tntp.read,
}
_BINARY_READERS: dict[str, Callable[[Input, ReadOptions], Graph]] = {
    "rpq": _rpq.read,
    "npz": _foreign.read_npz,
    "parquet": _foreign.read_parquet,
    "graphml": _foreign.read_graphml,
}
FORMATS = (*_TEXT_READERS, *_BINARY_READERS)
_OTHER_NAMES = {
    "dimacs": ("gr",),
    "edges": ("el", "wel", "e", "edgelist"),
    "csv": ("tsv",),
    "mtx": ("mm", "matrix-market"),
    "metis": ("graph", "mgraph"),
}
_MAGIC = {
    _container.GRAPH.magic: "rpq",
    _container.INDEX.magic: "rpq",
    b"PAR1\x15": "parquet",
    b"PK\x03\x04": "npz",
}
_RECOGNISERS: dict[str, Callable[[list[str]], bool]] = {
    "mtx": _matrix_market.recognises,
    "tntp": _tntp.recognises,
    "gra": _adjacency.is_gra,
    "dimacs": _dimacs.recognises,
    "graphml": lambda lines: re.match(r"\s*<(\?xml|graphml|!--)", "".join(lines[:9])) is not None,
}


def format_called(name: str) -> str:
    """The format with this name or suffix; empty if there is none."""
    name = name.lower().removeprefix(".")
    return next((known for known in FORMATS if name in (known, *_OTHER_NAMES.get(known, ()))), "")


def read(
    path: Path,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    weight_column: str | int | None = None,
    num_vertices: int | None = None,
    coordinates: Path | None = None,
    encoding: str | None = None,
    threads: int | None = None,
) -> Graph:
    """Reads a graph. Format, compression, encoding and columns are told from the content.

    `directed` overrules the file: `False` stores both arcs of each edge. `weighted=False` ignores
    weights. Columns go by header or by position from 0. `num_vertices` declares that an edge list's
    ids are already vertices. `coordinates` is a DIMACS `.co` file.

    A damaged or ambiguous file is a `FormatError`, with the line. An option that the format has no
    use for is a `ValueError`.
    """
    return read_with_notes(**locals())[0]


def read_with_notes(
    path: Path,
    *,
    format: str | None = None,
    directed: bool | None = None,
    num_vertices: int | None = None,
    coordinates: Path | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    **columns: Any,
) -> tuple[Graph, dict[str, str]]:
    """Also gives what was detected."""
    if directed is not None:
        directed = _arguments.flag("directed", directed)
    if num_vertices is not None:
        num_vertices = _arguments.integer("num_vertices", num_vertices, 0, _core.MAX_VERTICES)
    if format is not None:
        known = format_called(_arguments.text("format", format))
        format = _arguments.choice("format", known or format, FORMATS)
    options = ReadOptions(
        _arguments.threads(threads), ColumnOptions(**columns), directed, num_vertices
    )
    with open_input(path) as raw:
        name = format or next(
            (name for magic, name in _MAGIC.items() if raw.head.startswith(magic)), ""
        )
        name = name or _detect(raw, encoding)
        notes = {"format": name + (f", in {raw.compression}" if raw.compression else "")}
        if name in _BINARY_READERS:
            if encoding is not None:
                raise ValueError(f"encoding does not apply to {name} files")
            graph = _BINARY_READERS[name](raw, options)
        else:
            file = TextFile(raw, encoding)
            graph = _TEXT_READERS[name](file, options)
            notes["encoding"] = file.encoding
    if coordinates is not None:
        with open_text(coordinates, encoding) as file:
            graph._coordinates = _coordinates(graph, file, options)
    return graph, notes | options.notes


def _coordinates(graph: Graph, file: TextFile, options: ReadOptions) -> Array:
    """The file numbers the vertices from 1: in their order, unless their ids are those numbers."""
    places = _dimacs.read_coordinates(file, graph.num_vertices, options.threads)
    ids = graph._ids.values
    if isinstance(ids, range) or not graph._ids.are_integers or not len(ids):
        return places
    return places[ids - 1] if (ids.min(), ids.max()) == (1, len(ids)) else places


def _detect(raw: Input, encoding: str | None) -> str:
    lines = TextFile.preview(raw, encoding)
    by_content = (name for name, recognises in _RECOGNISERS.items() if recognises(lines))
    return next(by_content, format_called(raw.suffix) or "edges")
