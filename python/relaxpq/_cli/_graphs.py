"""The GRAPH argument: a file, a data set, or a generator with its parameters."""

import argparse
import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .. import _core, _downloads, generate
from .._arrays import Array
from .._errors import CycleError, NegativeCycleError
from .._files._compression import STANDARD_INPUT, Path
from .._files._read import FORMATS, read_with_notes
from .._graph import Graph
from .._ids import Ids
from ._report import Report
from ._usage import UsageError, flag_of, given, integer_from, number

_COLUMNS = ("source_column", "target_column", "weight_column")
READ_OPTIONS = (
    "format",
    "directed",
    "weighted",
    *_COLUMNS,
    "num_vertices",
    "coordinates",
    "encoding",
)
GRAPH_HELP = (
    "a file, - for standard input, a data set such as NY, or a generator such as "
    f"geometric:n=100000,degree=5 ({', '.join(generate.__all__)})"
)


def add_graph_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    text = f"{GRAPH_HELP}; default: {default}" if default else GRAPH_HELP
    parser.add_argument(
        "graph", nargs="?" if default else None, default=default, metavar="GRAPH", help=text
    )
    add_read_arguments(parser)


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    def column(text: str) -> str | int:
        return int(text) if text.isdecimal() else text

    add, switch = (
        parser.add_argument_group("reading a file").add_argument,
        argparse.BooleanOptionalAction,
    )
    add("--format", choices=FORMATS, help="default: told from the content")
    add("--directed", action=switch, help="overrules the file; --no-directed stores both arcs")
    add("--weighted", action=switch, help="--no-weighted ignores weights")
    for option in _COLUMNS:
        add(flag_of(option), type=column, metavar="COLUMN", help="a header, or a position from 0")
    count = integer_from(0, _core.MAX_VERTICES)
    add("--num-vertices", type=count, metavar="N", help="the ids of an edge list are 0 to N-1")
    add("--coordinates", metavar="FILE", help="a DIMACS .co file")
    add("--encoding", metavar="NAME", help="default: told from the content")


def input_path(text: str) -> Path:
    path: Path = STANDARD_INPUT if text == "-" else text
    return path


def open_graph(
    text: str, options: dict[str, Any], needs_weights: bool = True
) -> tuple[Graph, dict[str, str]]:
    """The graph, and what was detected."""
    if is_generator(text):
        if options:
            raise UsageError(f"{flag_of(next(iter(options)))} is for files, not for a generator")
        return generate_graph(text), {}
    if not needs_weights and "weight_column" not in options:
        options = {"weighted": False, **options}
    if _downloads.find(text) and not os.path.isfile(text):
        path, *coordinates = _downloads.fetch(text)
        return read_with_notes(path, **{"coordinates": next(iter(coordinates), None), **options})
    return read_with_notes(input_path(text), **options)


def load_graph(
    arguments: argparse.Namespace,
    report: Report,
    *,
    needs_weights: bool = True,
    with_notes: bool = False,
) -> Graph:
    with report.phase("generate" if is_generator(arguments.graph) else "read"):
        graph, notes = open_graph(arguments.graph, given(arguments, READ_OPTIONS), needs_weights)
    for name in notes if with_notes else ():
        report.fact(name, notes[name])
    report.fact("graph", describe(graph))
    return graph


def describe(graph: Graph) -> str:
    return f"{graph.num_vertices:,} vertices, {graph.num_edges:,} arcs"


def is_generator(text: str) -> bool:
    return text.partition(":")[0] in generate.__all__ and not os.path.isfile(text)


def generate_graph(text: str) -> Graph:
    name, _, settings = text.partition(":")
    generator = getattr(generate, name)
    signature = inspect.signature(generator)
    parameters: dict[str, Any] = {}
    for setting in filter(None, settings.split(",")):
        key, _, value = setting.partition("=")
        key = key.strip().replace("-", "_")
        if key not in signature.parameters:
            raise UsageError(f"{name} takes {', '.join(signature.parameters)}, not {key!r}")
        try:
            parsed = number(value)
        except ValueError:
            raise UsageError(f"{name} needs a number for {key}, not {value!r}") from None
        parameters[key] = int(parsed) if parsed % 1 == 0 else parsed
    try:
        signature.bind(**parameters)
        graph: Graph = generator(**parameters)
    except (TypeError, ValueError) as error:
        raise UsageError(f"{name}: {error}") from None
    return graph


def vertex_of(graph: Graph, text: str) -> int:
    """The vertex whose id is written as `text`."""
    try:
        return int(graph.index_of(number(text) if graph._ids.are_integers else text))
    except (KeyError, ValueError):
        ids = graph._ids.values
        known = f": its ids are {ids[0]} to {ids[-1]}" if isinstance(ids, range) and ids else ""
        raise ValueError(f"the graph has no vertex with id {text}{known}") from None


def vertices_of(graph: Graph, ids: Array, file: str) -> Array:
    """The vertices of `ids` from a file, where digits may have been taken for numbers."""
    if graph._ids.are_integers == (ids.dtype.kind == "i"):
        with suppress(KeyError):
            return graph.index_of(ids)
    vertices = np.empty(len(ids), np.int64)
    for at, name in enumerate(ids.tolist()):
        try:
            vertices[at] = vertex_of(graph, str(name))
        except ValueError as error:
            raise ValueError(f"{file}, query {at + 1}: {error}") from None
    return vertices


def id_of(graph: Graph, vertex: int) -> str:
    return str(graph._ids.take(np.array([vertex]))[0])


@contextmanager
def cycles_in_ids(ids: Ids) -> Iterator[None]:
    """Tells of a cycle in full, and in the file's own ids."""
    try:
        yield
    except (CycleError, NegativeCycleError) as error:
        names = ids.take(np.r_[error.cycle, error.cycle[:1]]).tolist()
        raise ValueError(
            f"{str(error).partition(':')[0]}: {' -> '.join(map(str, names))}"
        ) from None
