"""Writes a generated graph, and with a .gra file its queries."""

import argparse

from relaxpq import generate
from relaxpq._cli.flags import add_seed, integer_from
from relaxpq._cli.graph_argument import describe, generate_graph
from relaxpq._cli.output_argument import add_output_arguments, output_of, write_graph
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._dag import random_queries
from relaxpq._files.streams.atomic import replace_file
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._files.table import cells
from relaxpq._graph.ids import Ids
from relaxpq._support.arguments import number

_DEFAULT_QUERIES = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "graph",
        metavar="GENERATOR",
        help=f"such as dag:n=1000,max_degree=8 ({', '.join(generate.__all__)})",
    )
    add_output_arguments(parser)
    add(
        "--queries",
        type=integer_from(0, 2**31),
        metavar="N",
        help=f"write N beside the graph, as .que; default: {_DEFAULT_QUERIES} for .gra, else 0",
    )
    add(
        "--reachable",
        type=number,
        metavar="SHARE",
        help="of the queries, from 0 to 1; default: 0.5",
    )
    add_seed(parser, "the queries")


def run(arguments: argparse.Namespace) -> None:
    name, format = output_of(arguments)
    count = arguments.queries
    if count is None:
        count = _DEFAULT_QUERIES * (format == "gra" and name != "-")
    share = 0.5 if arguments.reachable is None else arguments.reachable
    if not 0 <= share <= 1:
        raise UsageError(f"--reachable must be from 0 to 1, not {share}")
    if not count and (arguments.reachable is not None or arguments.seed is not None):
        raise UsageError(
            "--reachable and --seed need --queries; the graph's seed goes in GENERATOR"
        )
    if count and format == "csv":
        raise UsageError("queries cannot go with csv, which leaves out isolated vertices")
    if count and name == "-":
        raise UsageError("queries go beside a file, not to standard output")
    if arguments.graph.partition(":")[0] not in generate.__all__:
        raise UsageError(
            f"GENERATOR must be one of {', '.join(generate.__all__)}, with its parameters"
        )
    report = Report(name)
    with report.phase("generate"):
        graph = generate_graph(arguments.graph)
    report.fact("graph", describe(graph))
    if count:
        with report.phase("draw"):
            pairs = random_queries.draw(graph, count, share, arguments.seed or 0)
    write_graph(graph, name, format, report)
    if count:
        beside = name[: len(name) - len("".join(split_suffixes(name)))] + ".que"
        first = int(format in ("dimacs", "mtx"))
        ids = cells.names_of(Ids(range(first, first + graph.num_vertices)))
        with replace_file(beside) as file:
            cells.write_rows(file, count, list(map(ids, pairs)), " ")
        report.fact("queries", f"{beside}: {count:,}, of which {round(count * share):,} reachable")
    report.print()
