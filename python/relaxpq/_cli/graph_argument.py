"""The GRAPH argument: a file, a data set, or a generator with its parameters."""

import argparse
import inspect
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from relaxpq import _core, generate
from relaxpq._cli.flags import integer_from
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError, flag_of, given
from relaxpq._files import downloads
from relaxpq._files.formats.maps.profiles import PROFILES
from relaxpq._files.reading import FORMATS, Loaded, read_with_notes
from relaxpq._files.streams.compression import STANDARD_INPUT
from relaxpq._graph.as_graph import without_turns
from relaxpq._graph.cycles import describe_cycle
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support.aliases import FilePath
from relaxpq._support.arguments import number
from relaxpq._support.errors import CycleError, NegativeCycleError

_COLUMNS = ("source_column", "target_column", "weight_column")
_COLUMNS_OF_DIRECTION = ("reverse_weight_column", "direction_column")
READ_OPTIONS = (
    "format",
    "directed",
    "weighted",
    *_COLUMNS,
    *_COLUMNS_OF_DIRECTION,
    "direction_values",
    "attributes",
    "vertices",
    "num_vertices",
    "coordinates",
    "encoding",
    "delimiter",
    *("profile", "speeds", "turns", "bounds", "layer", "split", "tolerance"),
)
GRAPH_HELP = (
    "a file or a saved index, - for standard input, a data set such as NY, or a generator such as "
    f"geometric:n=100000,degree=5 ({', '.join(generate.__all__)})"
)


def add_graph_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    text = f"{GRAPH_HELP}; default: {default}" if default else GRAPH_HELP
    parser.add_argument(
        "graph", nargs="?" if default else None, default=default, metavar="GRAPH", help=text
    )
    add_read_arguments(parser)


def column(text: str) -> str | int:
    return int(text) if text.isdecimal() else text


def add_read_arguments(parser: argparse.ArgumentParser) -> None:
    def names(text: str) -> list[str | int] | bool:
        return True if text == "all" else [column(name.strip()) for name in text.split(",")]

    def meanings_of(text: str) -> dict[str, str]:
        return {
            cell: word.strip() for cell, _, word in (it.rpartition("=") for it in text.split(","))
        }

    def delimiter(text: str) -> str:
        return "\t" if text in (r"\t", "tab") else text

    add = parser.add_argument_group("reading a file").add_argument
    switch = argparse.BooleanOptionalAction
    add("--format", choices=FORMATS, help="default: told from the content")
    add("--directed", action=switch, help="overrules the file; --no-directed stores both arcs")
    add("--weighted", action=switch, help="--no-weighted ignores weights")
    for option in _COLUMNS:
        add(flag_of(option), type=column, metavar="COLUMN", help="a header, or a position from 0")
    meanings = "the cost of going back; a negative one closes that way", "such as oneway or dir"
    for option, meaning in zip(_COLUMNS_OF_DIRECTION, meanings, strict=True):
        add(flag_of(option), type=column, metavar="COLUMN", help=meaning)
        undo = flag_of(f"no_{option}")
        add(undo, action="store_const", const=False, dest=option, help="do not look for one")
    add(
        "--direction-values",
        type=meanings_of,
        metavar="A=forward,...",
        help="also backward, both or closed",
    )
    add("--attributes", type=names, metavar="A,B", help="columns to keep for each link, or all")
    add("--vertices", metavar="FILE", help="a table of the vertices: ids, and perhaps coordinates")
    count = integer_from(0, _core.MAX_VERTICES)
    add("--num-vertices", type=count, metavar="N", help="the ids of an edge list are 0 to N-1")
    add("--coordinates", metavar="FILE", help="a DIMACS .co file")
    add("--encoding", metavar="NAME", help="default: told from the content")
    add(
        "--delimiter",
        type=delimiter,
        metavar="CHAR",
        help="of a table; ' ' is any blanks, \\t a tab",
    )
    _add_map_arguments(parser)


def _add_map_arguments(parser: argparse.ArgumentParser) -> None:
    def speeds(text: str) -> dict[str, float]:
        pairs = (setting.partition("=") for setting in text.split(","))
        return {kind.strip(): float(speed) for kind, _, speed in pairs}

    def bounds(text: str) -> list[float]:
        return [float(side) for side in text.split(",")]

    add = parser.add_argument_group("reading a map").add_argument
    switch = argparse.BooleanOptionalAction
    add("--profile", choices=list(PROFILES), help="for OpenStreetMap; default: car")
    add("--speeds", type=speeds, metavar="KIND=KMH,...", help="by highway; 0 closes that kind")
    add("--turns", action=switch, help="--no-turns leaves out the turn restrictions")
    add("--bounds", type=bounds, metavar="W,S,E,N", help="keep the links with a point inside")
    add("--layer", metavar="NAME", help="of a GIS file; default: the only one with lines")
    add("--split", action=switch, help="also cut lines at the inner points that they share")
    add("--tolerance", type=float, metavar="METRES", help="join the ends of lines that are so near")


def input_path(text: str) -> FilePath:
    path: FilePath = STANDARD_INPUT if text == "-" else text
    return path


def open_graph(text: str, options: dict[str, Any], needs_weights: bool = True) -> Loaded:
    if is_generator(text):
        if options:
            raise UsageError(f"{flag_of(next(iter(options)))} is for files, not for a generator")
        return Loaded(generate_graph(text), {}, {})
    options = {"needs_weights": needs_weights, "welcomes_progress": sys.stderr.isatty(), **options}
    if downloads.find(text) and not os.path.isfile(text):
        path, *coordinates = downloads.fetch(text)
        return read_with_notes(path, **{"coordinates": next(iter(coordinates), None), **options})
    return read_with_notes(input_path(text), **options)


def load(arguments: argparse.Namespace, report: Report, *, needs_weights: bool = True) -> Loaded:
    with report.phase("generate" if is_generator(arguments.graph) else "read"):
        return open_graph(arguments.graph, given(arguments, READ_OPTIONS), needs_weights)


def load_graph(
    arguments: argparse.Namespace, report: Report, *, needs_weights: bool = True
) -> Graph:
    loaded = load(arguments, report, needs_weights=needs_weights)
    report.fact("graph", describe(loaded.graph))
    if loaded.index_arrays:
        report.fact("index", "this command uses only its graph")
    return loaded.graph


def load_graph_to_search(arguments: argparse.Namespace, report: Report) -> Graph:
    graph, _, index_arrays = load(arguments, report)
    report.fact("graph", describe(graph))
    if len(index_arrays.get("barred", ())):
        raise ValueError("this command cannot bar the vertices that the index does: pass its graph")
    if not graph.num_vertices:
        raise ValueError("the graph has no vertices, so there is no source")
    return without_turns(graph)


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


@contextmanager
def cycles_in_ids(ids: Ids) -> Iterator[None]:
    """Tells of a cycle in full, and in the file's own ids."""
    try:
        yield
    except (CycleError, NegativeCycleError) as error:
        raise ValueError(describe_cycle(error, ids, len(error.cycle))) from None
