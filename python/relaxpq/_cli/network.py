"""What the commands for paths search, and the vertices that those paths may not cross."""

import argparse
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relaxpq._cli.graph_argument import add_graph_arguments, describe, is_generator, load
from relaxpq._cli.id_arguments import IDS_HELP, listed_vertices
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.reading import Loaded
from relaxpq._files.streams import container
from relaxpq._graph.graph import Graph
from relaxpq._index.distance_index import DistanceIndex
from relaxpq._support import arrays
from relaxpq._support.aliases import Array


class Network(NamedTuple):
    searched: Graph | DistanceIndex
    """What the calls take as their `graph`."""
    graph: Graph
    """For ids, links, attributes and coordinates."""
    no_through: Array | None


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add = parser.add_argument_group("vertices that a path may start or end at, but not cross")
    add.add_argument("--no-through", action="append", metavar="IDS", help=IDS_HELP)
    add.add_argument("--no-through-zones", action="store_true", help="those that the file bars")


def load_network(
    arguments: argparse.Namespace, report: Report, attributes: Sequence[str] = ()
) -> Network:
    """Reads `attributes` besides those that the flags ask for."""
    if attributes and arguments.attributes is not True and not is_generator(arguments.graph):
        arguments.attributes = list(dict.fromkeys([*(arguments.attributes or ()), *attributes]))
    loaded = load(arguments, report)
    graph = loaded.graph
    report.fact("graph", describe(graph))
    if not loaded.index_arrays:
        return Network(graph, graph, _no_through(arguments, graph, report))
    index = index_of(loaded, arguments, report)
    if arguments.no_through or arguments.no_through_zones:
        asked = _no_through(arguments, graph, Report(None))
        if asked is None or not np.array_equal(asked, index._barred):
            raise ValueError(
                "the index was not built to bar just those vertices: leave out --no-through and "
                "--no-through-zones, or build another with relaxpq index"
            )
    return Network(index, graph, index._barred if len(index._barred) else None)


def load_for_indexing(arguments: argparse.Namespace, report: Report) -> Network:
    """Of an index it takes the graph, and the barred vertices unless the flags name others."""
    graph, _, index_arrays = load(arguments, report)
    report.fact("graph", describe(graph))
    barred = _no_through(arguments, graph, report)
    return Network(graph, graph, index_arrays.get("barred") if barred is None else barred)


def index_of(loaded: Loaded, arguments: argparse.Namespace, report: Report) -> DistanceIndex:
    if arguments.weighted is False or arguments.directed is False:
        raise UsageError("an index has its weights and directions built in: convert it first")
    with container.damage_to(container.DISTANCE_INDEX, arguments.graph):
        index = DistanceIndex._restored(loaded.graph, loaded.index_arrays, time.perf_counter())
    describe_index(index, report)
    if len(index._barred):
        report.fact("no through", f"{len(index._barred):,} of the vertices")
    return index


def describe_index(index: DistanceIndex, report: Report) -> None:
    stats = index.stats
    report.fact("index", f"{stats['edges']:,} edges, in a tree of height {stats['height']:,}")


def _no_through(arguments: argparse.Namespace, graph: Graph, report: Report) -> Array | None:
    lists = [listed_vertices(graph, arguments.no_through)] if arguments.no_through else []
    if arguments.no_through_zones:
        lists.append(graph.no_through)
    elif zones := len(graph.no_through):
        report.fact("zones", f"the file bars {zones:,}; --no-through-zones would follow it")
    if not lists:
        return None
    barred = arrays.distinct(np.concatenate(lists))
    report.fact("no through", f"{len(barred):,} of the vertices")
    return barred
