"""Tells a file's format, and hands it to that format's reader."""

from collections.abc import Callable
from typing import Any, NamedTuple

from relaxpq import _core
from relaxpq._files.formats.binary import npz, parquet, rpq
from relaxpq._files.formats.markup import graphml
from relaxpq._files.formats.text import dimacs, edge_list, gra, matrix_market, metis, tntp
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams import container
from relaxpq._files.streams.compression import Input, open_input
from relaxpq._files.streams.text import TextFile, open_text
from relaxpq._graph.columns import ColumnOptions
from relaxpq._graph.graph import Graph
from relaxpq._support import arguments
from relaxpq._support.aliases import Array, FilePath

_TEXT_READERS: dict[str, Callable[[TextFile, ReadOptions], Graph]] = {
    "dimacs": dimacs.read,
    "edges": edge_list.read,
    "csv": edge_list.read,
    "mtx": matrix_market.read,
    "metis": metis.read,
    "gra": gra.read,
    "tntp": tntp.read,
}
_BYTE_READERS: dict[str, Callable[[Input, ReadOptions], Graph]] = {
    "rpq": rpq.read,
    "npz": npz.read,
    "parquet": parquet.read,
    "graphml": graphml.read,
}
FORMATS = (*_TEXT_READERS, *_BYTE_READERS)
_OTHER_NAMES = {
    "dimacs": ("gr",),
    "edges": ("el", "wel", "e", "edgelist"),
    "csv": ("tsv",),
    "mtx": ("mm", "matrix-market"),
    "metis": ("graph", "mgraph"),
}
_MAGIC = {
    container.GRAPH.magic: "rpq",
    container.INDEX.magic: "rpq",
    b"PAR1\x15": "parquet",
    b"PK\x03\x04": "npz",
}
_RECOGNISERS: dict[str, Callable[[list[str]], bool]] = {
    "mtx": matrix_market.recognises,
    "tntp": tntp.recognises,
    "gra": gra.recognises,
    "dimacs": dimacs.recognises,
    "graphml": graphml.recognises,
}


class Loaded(NamedTuple):
    graph: Graph
    notes: dict[str, str]
    """What was detected."""


def format_called(name: str) -> str:
    """The format with this name or suffix; empty if there is none."""
    name = name.lower().removeprefix(".")
    return next((known for known in FORMATS if name in (known, *_OTHER_NAMES.get(known, ()))), "")


def read(
    path: FilePath,
    *,
    format: str | None = None,
    directed: bool | None = None,
    weighted: bool | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    weight_column: str | int | None = None,
    num_vertices: int | None = None,
    coordinates: FilePath | None = None,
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
    return read_with_notes(**locals()).graph


def read_with_notes(
    path: FilePath,
    *,
    format: str | None = None,
    directed: bool | None = None,
    num_vertices: int | None = None,
    coordinates: FilePath | None = None,
    encoding: str | None = None,
    threads: int | None = None,
    **columns: Any,
) -> Loaded:
    if directed is not None:
        directed = arguments.flag("directed", directed)
    if num_vertices is not None:
        num_vertices = arguments.integer("num_vertices", num_vertices, 0, _core.MAX_VERTICES)
    if format is not None:
        known = format_called(arguments.text("format", format))
        format = arguments.choice("format", known or format, FORMATS)
    options = ReadOptions(
        arguments.threads(threads), ColumnOptions(**columns), directed, num_vertices
    )
    with open_input(path) as raw:
        name = format or next(
            (name for magic, name in _MAGIC.items() if raw.head.startswith(magic)), ""
        )
        name = name or _detect(raw, encoding)
        notes = {"format": name + (f", in {raw.compression}" if raw.compression else "")}
        if name in _BYTE_READERS:
            if encoding is not None:
                raise ValueError(f"encoding does not apply to {name} files")
            graph = _BYTE_READERS[name](raw, options)
        else:
            file = TextFile(raw, encoding)
            graph = _TEXT_READERS[name](file, options)
            notes["encoding"] = file.encoding
    if coordinates is not None:
        with open_text(coordinates, encoding) as file:
            graph._coordinates = _coordinates(graph, file, options)
    return Loaded(graph, notes | options.notes)


def _coordinates(graph: Graph, file: TextFile, options: ReadOptions) -> Array:
    """The file numbers the vertices from 1: in their order, unless their ids are those numbers."""
    places = dimacs.read_coordinates(file, graph.num_vertices, options.threads)
    ids = graph._ids.values
    if isinstance(ids, range) or not graph._ids.are_integers or not len(ids):
        return places
    return places[ids - 1] if (ids.min(), ids.max()) == (1, len(ids)) else places


def _detect(raw: Input, encoding: str | None) -> str:
    lines = TextFile.preview(raw, encoding)
    by_content = (name for name, recognises in _RECOGNISERS.items() if recognises(lines))
    return next(by_content, format_called(raw.suffix) or "edges")
