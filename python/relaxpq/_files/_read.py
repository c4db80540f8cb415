"""Tells a file's format, and hands it to that format's reader."""

from collections.abc import Callable
from dataclasses import dataclass

from .. import _arguments
from .._graph import Graph
from . import _dimacs
from ._options import ReadOptions
from ._text import Path, TextFile, open_text


@dataclass(frozen=True)
class _Format:
    recognises: Callable[[list[str]], bool]
    """Judges the file's first lines."""
    read: Callable[[TextFile, ReadOptions], Graph]


FORMATS = {
    "dimacs": _Format(_dimacs.recognises, _dimacs.read),
}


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
    """Reads a graph. Format, compression and encoding are told from the content.

    `directed=False` stores both arcs of each edge, and `weighted=False` ignores weights.
    `coordinates` is a DIMACS `.co` file. An option that the format has no use for is a
    `ValueError`, and a damaged file is a `FormatError` with the line.
    """
    options = ReadOptions(
        threads=_arguments.threads(threads),
        directed=None if directed is None else _arguments.flag("directed", directed),
        weighted=None if weighted is None else _arguments.flag("weighted", weighted),
        source_column=source_column,
        target_column=target_column,
        weight_column=weight_column,
        num_vertices=num_vertices,
    )
    name = None if format is None else _arguments.choice("format", format, FORMATS)
    with open_text(path, encoding) as file:
        graph = FORMATS[name or _detect(file)].read(file, options)
    if coordinates is not None:
        with open_text(coordinates, encoding) as file:
            graph._coordinates = _dimacs.read_coordinates(file, graph.num_vertices, options.threads)
    return graph


def _detect(file: TextFile) -> str:
    lines = file.peek_lines()
    for name, candidate in FORMATS.items():
        if candidate.recognises(lines):
            return name
    if not any(line.strip() for line in lines):
        raise file.error("the file is empty", line=1)
    raise file.error(f"this is in no known format ({', '.join(FORMATS)})", line=1)
