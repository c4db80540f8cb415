"""The OUTPUT argument of the commands that write a graph or an index."""

import argparse
import sys

from relaxpq._cli.flags import add_threads
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files import writing
from relaxpq._graph.graph import Graph


def add_output_name(parser: argparse.ArgumentParser) -> None:
    where = "the file to write; - is standard output"
    parser.add_argument("file", nargs="?", metavar="OUTPUT", help=where)
    parser.add_argument("-o", "--output", metavar="FILE", help="the same as OUTPUT")


def add_output_arguments(
    parser: argparse.ArgumentParser, more_formats: tuple[str, ...] = ()
) -> None:
    add_output_name(parser)
    parser.add_argument(
        "--to", choices=[*writing.WRITERS, *more_formats], help="default: told from the suffix"
    )
    add_threads(parser)


def output_name(arguments: argparse.Namespace) -> str:
    if (arguments.file is None) == (arguments.output is None):
        raise UsageError("name one output file, as OUTPUT or with -o")
    return str(arguments.output or arguments.file)


def output_of(arguments: argparse.Namespace) -> tuple[str, str]:
    """The file and its format."""
    name = output_name(arguments)
    try:
        return name, writing.output_format(name, arguments.to)
    except ValueError as error:
        raise UsageError(str(error).replace("pass format as", "pass --to with")) from None


def write_graph(graph: Graph, name: str, format: str, report: Report) -> None:
    if lost := writing.losses(graph, format):
        print(f"relaxpq: warning: {lost}", file=sys.stderr)
    with report.phase("write"), report.open_output() as file:
        writing.WRITERS[format](graph, file)
    report.fact("written", f"{name}, as {format}")
