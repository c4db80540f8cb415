"""What each link carries, if every trip takes a shortest path."""

import argparse

import numpy as np

from relaxpq._cli.flags import MAPS, add_progress, add_table_output, add_threads
from relaxpq._cli.graph_argument import column, cycles_in_ids, input_path
from relaxpq._cli.id_arguments import IdPairs
from relaxpq._cli.maps.link_table import LinkRows, LinkWriter, arc_weights, suffix_of
from relaxpq._cli.maps.picture import Picture
from relaxpq._cli.network import add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.demand import read_demand
from relaxpq._graph.graph import Graph
from relaxpq._routing.loads import link_loads
from relaxpq._routing.results import LinkLoads
from relaxpq._support.aliases import Array


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    parser.add_argument(
        "demand", metavar="DEMAND", help="TNTP trips, or a table of source, target and amount"
    )
    add = parser.add_argument
    add("--amount-column", type=column, metavar="COLUMN", help="of DEMAND, if several have numbers")
    add("--origin-column", type=column, metavar="COLUMN", help="of DEMAND, where trips start")
    add("--destination-column", type=column, metavar="COLUMN", help="of DEMAND, where they end")
    add_progress(parser)
    add_threads(parser)
    columns = "link,source,target,load,forward,backward and any attributes"
    add_table_output(parser, f"{columns} as CSV, .geojson or .gpkg, or a map as .png", *MAPS)


def run(arguments: argparse.Namespace) -> None:
    if arguments.graph == arguments.demand == "-":
        raise UsageError("GRAPH and DEMAND cannot both be standard input")
    report = Report(arguments.output)
    network = load_network(arguments, report)
    graph = network.graph
    suffix = suffix_of(arguments.output)
    writer = LinkWriter(graph, suffix)
    picture = Picture(graph, arguments.weight_column) if suffix == ".png" else None
    with report.phase("demand"):
        source_ids, target_ids, amounts = _read_demand(arguments)
        pairs = IdPairs(arguments.demand, source_ids, target_ids).vertices(graph)
    with report.phase("solve"), cycles_in_ids(graph._ids):
        found = link_loads(
            network.searched,
            *pairs,
            amounts,
            progress=arguments.progress,
            no_through=network.no_through,
        )
    report.fact("demand", f"{amounts.sum():,.12g} between {len(amounts):,} pairs")
    report.fact("unrouted", f"{found.unrouted:,.12g}")
    report.fact("loaded", f"{np.count_nonzero(found.loads):,} of {graph.num_links:,} links")
    report.fact("total cost", f"{_total_cost(graph, found):,.12g}{_without_turns(graph)}")
    numbers = {"load": found.loads, "forward": found.forward, "backward": found.backward}
    if picture:
        with report.phase("draw"), report.open_output() as file:
            picture.loads(file, LinkRows.of_all(graph, {}).lines(graph, "A picture"), found.loads)
    elif arguments.output:
        writer.write("loads", LinkRows.of_all(graph, numbers), report)
    report.print()


def _read_demand(arguments: argparse.Namespace) -> tuple[Array, Array, Array]:
    try:
        return read_demand(
            input_path(arguments.demand),
            source_column=arguments.origin_column,
            target_column=arguments.destination_column,
            amount_column=arguments.amount_column,
        )
    except ValueError as error:
        # Here those two names are taken, for the graph's file.
        advice = error.args[0].replace("source_column", "origin_column")
        error.args = (advice.replace("target_column", "destination_column"), *error.args[1:])
        raise


def _without_turns(graph: Graph) -> str:
    costs = np.empty(0) if graph._turns is None else np.r_[graph._turns.costs, graph._turns.u_turns]
    return " on links, and more for turns" * bool(((costs > 0) & (costs < np.inf)).any())


def _total_cost(graph: Graph, found: LinkLoads) -> float:
    arcs = graph._streets.link_arcs
    directions = (arcs.forward, found.forward), (arcs.backward, found.backward)
    return sum(
        float(np.sum(arc_weights(graph, arc[loads != 0]) * loads[loads != 0]))
        for arc, loads in directions
    )
