"""The targets that are nearest to each source."""

import argparse

import numpy as np

from relaxpq import _core
from relaxpq._cli.flags import (
    add_dtype,
    add_limit,
    add_progress,
    add_table_output,
    add_threads,
    integer_from,
)
from relaxpq._cli.id_arguments import IDS_HELP, listed_vertices
from relaxpq._cli.network import add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._files.table import cells
from relaxpq._routing.nearest import nearest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add = parser.add_argument
    add("--targets", action="append", required=True, metavar="IDS", help=IDS_HELP)
    add("--sources", action="append", metavar="IDS", help=f"{IDS_HELP}; default: all")
    count = integer_from(1, _core.MAX_VERTICES)
    add("-k", "--k", type=count, default=1, metavar="K", help="how many for each; default: 1")
    add_limit(parser)
    add_dtype(parser)
    add_progress(parser)
    add_threads(parser)
    add_table_output(parser, "source,rank,target,distance as CSV", ".csv")


def run(arguments: argparse.Namespace) -> None:
    report = Report(arguments.output)
    network = load_network(arguments, report)
    graph = network.graph
    sources = listed_vertices(graph, arguments.sources)
    targets = listed_vertices(graph, arguments.targets)
    k = min(arguments.k, max(len(targets), 1))
    with report.phase("solve"):
        positions, distances = nearest(
            network.searched,
            sources,
            targets,
            k,
            limit=arguments.limit,
            dtype=arguments.dtype or graph._exact_dtype,
            progress=arguments.progress,
            no_through=network.no_through,
        )
    is_found = positions >= 0
    served = f"{np.count_nonzero(is_found[:, 0]):,} of {len(sources):,} sources"
    report.fact("reached", f"{served} reach one of {len(targets):,} targets")
    if is_found.any():
        report.fact("furthest", str(distances[is_found].max()))
    if arguments.output:
        ids = cells.names_of(graph._ids)
        columns = {
            "source": ids(sources.repeat(k)),
            "rank": cells.numbers(np.tile(np.arange(1, k + 1), len(sources))),
            # Position -1 is the one that is appended.
            "target": ids(np.r_[targets.astype(np.int64), -1][positions.ravel()]),
            "distance": cells.distances(distances.ravel()),
        }
        report.write_table(positions.size, columns)
    report.print()
