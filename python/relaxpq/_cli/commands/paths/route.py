"""The shortest route between two vertices or points, or the K shortest, link by link."""

import argparse
from contextlib import suppress
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._cli.end_arguments import (
    NamedEnds,
    add_one_end,
    add_snap_limit,
    check_point_flags,
    distance_dtype,
    one_end,
)
from relaxpq._cli.flags import MAPS, add_dtype, add_table_output, add_threads, integer_from
from relaxpq._cli.graph_argument import cycles_in_ids
from relaxpq._cli.maps.link_table import LinkRows, LinkWriter, arc_weights, suffix_of
from relaxpq._cli.maps.picture import Picture
from relaxpq._cli.network import Network, add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._graph.graph import Graph
from relaxpq._graph.written_ids import id_of
from relaxpq._maps.route_lines import run_backward, trails_of
from relaxpq._paths.route import Route
from relaxpq._routing.one_pair import k_shortest_paths, route
from relaxpq._support.aliases import Array
from relaxpq._support.errors import NoPathError

_MOST_ROUTES_SHOWN = 10
_MOST_IDS_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add_one_end(parser, "source", "where it starts")
    add_one_end(parser, "target", "where it ends")
    add_snap_limit(parser)
    count = integer_from(1, _core.MAX_VERTICES)
    most = "the most routes; default: 1"
    parser.add_argument("-k", "--k", type=count, default=1, metavar="K", help=most)
    add_dtype(parser)
    add_threads(parser)
    columns = "link,source,target,route,weight and any attributes"
    add_table_output(parser, f"{columns} as CSV, .geojson or .gpkg, or a map as .png", *MAPS)


def run(arguments: argparse.Namespace) -> None:
    report = Report(arguments.output)
    are_points = check_point_flags(arguments)
    network = load_network(arguments, report)
    suffix = suffix_of(arguments.output)
    graph = network.graph
    source, target = (one_end(graph, arguments, role, report) for role in ("source", "target"))
    writer = LinkWriter(graph, suffix)
    picture = Picture(graph, arguments.weight_column) if suffix == ".png" else None
    dtype = distance_dtype(graph, arguments, are_points)
    with report.phase("solve"), cycles_in_ids(graph._ids):
        routes = _find(network, source.ends[0], target.ends[0], arguments.k, dtype)
    if not routes:
        raise ValueError(f"no path leads from {_name(graph, source)} to {_name(graph, target)}")
    if arguments.k > 1:
        report.fact("routes", f"{len(routes):,} of the {arguments.k:,} asked for")
    for rank, found in enumerate(routes[:_MOST_ROUTES_SHOWN], 1):
        report.fact(f"route {rank}", _describe(graph, found))
    if picture:
        rows = _rows(graph, routes, are_points)
        lengths = [found.distance for found in routes]
        with report.phase("draw"), report.open_output() as file:
            ends = np.vstack([it.coordinates(graph) for it in (source, target)])
            picture.routes(
                file, rows.lines(graph, "A picture"), rows.numbers["route"], lengths, ends
            )
    elif arguments.output:
        writer.write("route", _rows(graph, routes, are_points), report)
    report.print()


def _name(graph: Graph, end: NamedEnds) -> str:
    return str(end.ids.array[0] if end.are_places else id_of(graph, int(end.positions[0])))


def _find(network: Network, source: Any, target: Any, k: int, dtype: Any) -> list[Route]:
    options: dict[str, Any] = {"dtype": dtype, "no_through": network.no_through}
    if k > 1:
        return k_shortest_paths(network.searched, source, target, k, **options)
    with suppress(NoPathError):
        return [route(network.searched, source, target, **options)]
    return []


def _describe(graph: Graph, found: Route) -> str:
    ids = list(map(str, graph._ids.take(found.vertices).tolist()))
    count = len(found.links)
    if len(ids) > _MOST_IDS_SHOWN:
        ids[_MOST_IDS_SHOWN // 2 : -_MOST_IDS_SHOWN // 2] = ["..."]
    passed = f": {' -> '.join(ids)}" * bool(ids)
    return f"distance {found.distance}, {count:,} link{'s' * (count != 1)}{passed}"


def _spans(graph: Graph, found: Route) -> Array:
    """The fractions of each link from which and to which it goes."""
    is_backward = run_backward(graph, trails_of([found]))
    first, last = (
        np.array([span] * (span[0] != span[1])).reshape(-1, 2) for _, *span in found._parts
    )
    return np.vstack([first, np.column_stack([is_backward, ~is_backward]), last])


def _rows(graph: Graph, routes: list[Route], are_points: bool) -> LinkRows:
    links = np.concatenate([found.links for found in routes])
    spans = np.concatenate([_spans(graph, found) for found in routes])
    ends = graph._streets.link_arcs
    tails, heads = (
        np.select([it == 0, it == 1], [ends.sources[links], ends.targets[links]], -1)
        for it in spans.T
    )
    arcs = np.where(spans[:, 0] < spans[:, 1], ends.forward[links], ends.backward[links])
    ranks = np.arange(1, len(routes) + 1).repeat([len(found.links) for found in routes])
    numbers = {"route": ranks, "weight": arc_weights(graph, arcs)}
    if are_points:
        shares = np.abs(spans[:, 1] - spans[:, 0])
        numbers |= {"weight": numbers["weight"] * shares, "share": shares}
    return LinkRows(links, tails, heads, numbers, spans)
