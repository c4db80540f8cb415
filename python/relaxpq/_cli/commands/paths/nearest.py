"""The targets that are nearest to each source."""

import argparse

import numpy as np

from relaxpq import _core
from relaxpq._cli.end_arguments import (
    add_ends,
    add_snap_limit,
    check_point_flags,
    distance_dtype,
    many_ends,
)
from relaxpq._cli.flags import (
    add_dtype,
    add_limit,
    add_progress,
    add_table_output,
    add_threads,
    integer_from,
)
from relaxpq._cli.network import add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._files.table import cells
from relaxpq._routing.nearest import nearest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add = parser.add_argument
    add_ends(parser, "target", required=True)
    add_ends(parser, "source")
    add_snap_limit(parser)
    count = integer_from(1, _core.MAX_VERTICES)
    add("-k", "--k", type=count, default=1, metavar="K", help="how many for each; default: 1")
    add_limit(parser)
    add_dtype(parser)
    add_progress(parser)
    add_threads(parser)
    add_table_output(parser, "source,rank,target,distance as CSV", ".csv")


def run(arguments: argparse.Namespace) -> None:
    report = Report(arguments.output)
    are_points = check_point_flags(arguments)
    network = load_network(arguments, report)
    graph = network.graph
    sources, targets = (many_ends(graph, arguments, role, report) for role in ("source", "target"))
    k = min(arguments.k, max(len(targets.ends), 1))
    with report.phase("solve"):
        positions, distances = nearest(
            network.searched,
            sources.ends,
            targets.ends,
            k,
            limit=arguments.limit,
            dtype=distance_dtype(graph, arguments, are_points),
            progress=arguments.progress,
            no_through=network.no_through,
        )
    is_found = positions >= 0
    served = f"{np.count_nonzero(is_found[:, 0]):,} of {len(sources.ends):,} sources"
    report.fact("reached", f"{served} reach one of {len(targets.ends):,} targets")
    if is_found.any():
        report.fact("furthest", str(distances[is_found].max()))
    if arguments.output:
        columns = {
            "source": sources.namer()(sources.positions.repeat(k)),
            "rank": cells.numbers(np.tile(np.arange(1, k + 1), len(sources.ends))),
            # Position -1 is the one that is appended.
            "target": targets.namer()(
                np.r_[targets.positions.astype(np.int64), -1][positions.ravel()]
            ),
            "distance": cells.distances(distances.ravel()),
        }
        report.write_table(positions.size, columns)
    report.print()
