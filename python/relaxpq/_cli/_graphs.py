"""The GRAPH argument: a file, or a generator with its parameters."""

import argparse
import inspect
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .. import generate
from .._errors import CycleError, NegativeCycleError
from .._files import read
from .._files._read import FORMATS
from .._files._text import STANDARD_INPUT
from .._graph import Graph
from ._report import Report
from ._usage import UsageError, flag_of, given, number

_READ_OPTIONS = ("format", "directed", "weighted", "coordinates", "encoding")


def add_graph_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "graph",
        metavar="GRAPH",
        help="a file, - for standard input, or a generator such as geometric:n=100000,degree=5 "
        f"({', '.join(generate.__all__)})",
    )
    group = parser.add_argument_group("reading a file")
    switch = argparse.BooleanOptionalAction
    group.add_argument("--format", choices=FORMATS, help="default: told from the content")
    group.add_argument("--directed", action=switch, help="--no-directed stores both arcs")
    group.add_argument("--weighted", action=switch, help="--no-weighted ignores weights")
    group.add_argument("--coordinates", metavar="FILE", help="a DIMACS .co file")
    group.add_argument("--encoding", metavar="NAME", help="default: told from the content")


def load_graph(arguments: argparse.Namespace, report: Report) -> Graph:
    text, options = arguments.graph, given(arguments, _READ_OPTIONS)
    if is_generator(text):
        if options:
            raise UsageError(f"{flag_of(next(iter(options)))} is for files, not for a generator")
        with report.phase("generate"):
            graph = generate_graph(text, arguments.threads)
    else:
        with report.phase("read"):
            path = STANDARD_INPUT if text == "-" else text
            graph = read(path, threads=arguments.threads, **options)
    report.fact("graph", f"{graph.num_vertices:,} vertices, {graph.num_edges:,} arcs")
    return graph


def is_generator(text: str) -> bool:
    return text.partition(":")[0] in generate.__all__ and not os.path.isfile(text)


def generate_graph(text: str, threads: int | None = None) -> Graph:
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
        parameters[key] = int(parsed) if float(parsed).is_integer() else parsed
    if threads is not None:
        # Generators have no argument for it.
        os.environ["RELAXPQ_THREADS"] = str(threads)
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


def id_of(graph: Graph, vertex: int) -> str:
    return str(graph._ids.take(np.array([vertex]))[0])


@contextmanager
def cycles_in_ids(graph: Graph) -> Iterator[None]:
    """Tells of a cycle in full, and in the file's own ids."""
    try:
        yield
    except (CycleError, NegativeCycleError) as error:
        ids = graph._ids.take(np.r_[error.cycle, error.cycle[:1]]).tolist()
        raise ValueError(f"{str(error).partition(':')[0]}: {' -> '.join(map(str, ids))}") from None
