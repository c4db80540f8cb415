"""Writes a graph in another format."""

import argparse
import sys

from .._files import _write
from .._graph import Graph
from ._graphs import add_graph_arguments, load_graph
from ._report import Report
from ._usage import UsageError, add_threads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_output_arguments(parser)


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    where = "the file to write; - is standard output"
    parser.add_argument("file", nargs="?", metavar="OUTPUT", help=where)
    parser.add_argument("-o", "--output", metavar="FILE", help="the same as OUTPUT")
    parser.add_argument("--to", choices=_write.WRITERS, help="default: told from the suffix")
    add_threads(parser)


def output_of(arguments: argparse.Namespace) -> tuple[str, str]:
    """The file and its format."""
    if (arguments.file is None) == (arguments.output is None):
        raise UsageError("name one output file, as OUTPUT or with -o")
    name = arguments.output or arguments.file
    try:
        return name, _write.output_format(name, arguments.to)
    except ValueError as error:
        raise UsageError(str(error).replace("pass format as", "pass --to with")) from None


def write_graph(graph: Graph, name: str, format: str, report: Report) -> None:
    if lost := _write.losses(graph, format):
        print(f"relaxpq: warning: {lost}", file=sys.stderr)
    with report.phase("write"), report.open_output() as file:
        _write.WRITERS[format](graph, file)
    report.fact("written", f"{name}, as {format}")


def run(arguments: argparse.Namespace) -> None:
    name, format = output_of(arguments)
    report = Report(name)
    write_graph(load_graph(arguments, report), name, format, report)
    report.print()
