"""Writes a graph in another format."""

import argparse

import numpy as np

from relaxpq._cli.graph_argument import add_graph_arguments, load_graph
from relaxpq._cli.maps.link_table import LinkRows, LinkWriter, arc_weights, suffix_of
from relaxpq._cli.output_argument import add_output_arguments, output_name, output_of, write_graph
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._graph.graph import Graph
from relaxpq._graph.tables.to_frame import weights_or_inf
from relaxpq._support.warn import warn

_MAP_FORMATS = "geojson", "gpkg"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_output_arguments(parser, _MAP_FORMATS)


def run(arguments: argparse.Namespace) -> None:
    name = output_name(arguments)
    format = arguments.to or suffix_of(name).lstrip(".")
    report = Report(name)
    if format in _MAP_FORMATS:
        _write_map(load_graph(arguments, report), format, report)
        report.fact("written", f"{name}, as {format}")
    else:
        try:
            format = output_of(arguments)[1]
        except UsageError as error:
            raise UsageError(", ".join([str(error), *_MAP_FORMATS])) from None
        write_graph(load_graph(arguments, report), name, format, report)
    report.print()


def _write_map(graph: Graph, format: str, report: Report) -> None:
    writer = LinkWriter(graph, f".{format}")
    arcs = graph._streets.link_arcs
    lost = ["turns"] * (graph._turns is not None) + ["no_through"] * bool(len(graph.no_through))
    lost += ["isolated vertices"] * (not graph._has_edges().all())
    if lost:
        warn(f"{format} cannot hold {' or '.join(lost)}; .rpq holds everything")
    by_arc = arc_weights(graph, np.arange(graph.num_edges))
    weights = {
        "weight": weights_or_inf(by_arc, arcs.forward),
        "reverse_weight": weights_or_inf(by_arc, arcs.backward),
    }
    writer.write("links", LinkRows.of_all(graph, weights), report)
