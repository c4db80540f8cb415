"""What the commands for paths search, and the vertices that those paths may not cross."""

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from relaxpq._cli.graph_argument import add_graph_arguments, is_generator, load_graph
from relaxpq._cli.id_arguments import IDS_HELP, listed_vertices
from relaxpq._cli.report import Report
from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array


class Network(NamedTuple):
    searched: Any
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
    graph = load_graph(arguments, report)
    return Network(graph, graph, _no_through(arguments, graph, report))


def _no_through(arguments: argparse.Namespace, graph: Graph, report: Report) -> Array | None:
    lists = [listed_vertices(graph, arguments.no_through)] if arguments.no_through else []
    if arguments.no_through_zones:
        lists.append(graph.no_through)
    elif zones := len(graph.no_through):
        report.fact("zones", f"the file bars {zones:,}; --no-through-zones would follow it")
    if not lists:
        return None
    barred = np.unique(np.concatenate(lists))
    report.fact("no through", f"{len(barred):,} of the vertices")
    return barred
