"""The shortest route between two vertices, or the K shortest, link by link."""

import argparse
from contextlib import suppress

import numpy as np

from relaxpq import _core
from relaxpq._cli.flags import add_dtype, add_table_output, add_threads, integer_from
from relaxpq._cli.graph_argument import cycles_in_ids
from relaxpq._cli.link_table import LinkArcs, LinkRows, LinkWriter, arc_weights
from relaxpq._cli.network import Network, add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import id_of, vertex_of
from relaxpq._paths.route import Route
from relaxpq._routing.one_pair import k_shortest_paths, route
from relaxpq._support.errors import NoPathError

_MOST_ROUTES_SHOWN = 10
_MOST_IDS_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add = parser.add_argument
    add("--source", required=True, metavar="ID", help="where it starts")
    add("--target", required=True, metavar="ID", help="where it ends")
    count = integer_from(1, _core.MAX_VERTICES)
    add("-k", "--k", type=count, default=1, metavar="K", help="the most routes; default: 1")
    add_dtype(parser)
    add_threads(parser)
    add_table_output(
        parser, "link,source,target,route,weight and any attributes as CSV or .geojson", ".geojson"
    )


def run(arguments: argparse.Namespace) -> None:
    report = Report(arguments.output)
    network = load_network(arguments, report)
    graph = network.graph
    source, target = vertex_of(graph, arguments.source), vertex_of(graph, arguments.target)
    writer = LinkWriter(graph, arguments.output)
    with report.phase("solve"), cycles_in_ids(graph._ids):
        routes = _find(network, source, target, arguments)
    if not routes:
        raise ValueError(f"no path leads from {id_of(graph, source)} to {id_of(graph, target)}")
    if arguments.k > 1:
        report.fact("routes", f"{len(routes):,} of the {arguments.k:,} asked for")
    for rank, found in enumerate(routes[:_MOST_ROUTES_SHOWN], 1):
        report.fact(f"route {rank}", _describe(graph, found))
    if arguments.output:
        writer.write(_rows(graph, routes), report)
    report.print()


def _find(network: Network, source: int, target: int, arguments: argparse.Namespace) -> list[Route]:
    dtype, barred = arguments.dtype or network.graph._exact_dtype, network.no_through
    if arguments.k > 1:
        return k_shortest_paths(
            network.searched, source, target, arguments.k, dtype=dtype, no_through=barred
        )
    with suppress(NoPathError):
        return [route(network.searched, source, target, dtype=dtype, no_through=barred)]
    return []


def _describe(graph: Graph, found: Route) -> str:
    ids, count = list(map(str, graph._ids.take(found.vertices).tolist())), len(found.links)
    if len(ids) > _MOST_IDS_SHOWN:
        ids[_MOST_IDS_SHOWN // 2 : -_MOST_IDS_SHOWN // 2] = ["..."]
    return f"distance {found.distance}, {count:,} link{'s' * (count != 1)}: {' -> '.join(ids)}"


def _rows(graph: Graph, routes: list[Route]) -> LinkRows:
    links = np.concatenate([found.links for found in routes])
    tails = np.concatenate([found.vertices[:-1] for found in routes])
    heads = np.concatenate([found.vertices[1:] for found in routes])
    ranks = np.arange(1, len(routes) + 1).repeat([len(found.links) for found in routes])
    weights = arc_weights(graph, LinkArcs(graph).leaving(tails, links))
    return LinkRows(links, tails, heads, {"route": ranks, "weight": weights})
