"""The areas that are reached from each source within some limits."""

import argparse

import numpy as np

from relaxpq._cli.end_arguments import (
    add_ends,
    add_snap_limit,
    check_point_flags,
    many_ends,
    one_end,
    point,
)
from relaxpq._cli.flags import MAPS, add_threads, positive_number
from relaxpq._cli.maps.features import FeatureWriter
from relaxpq._cli.maps.link_table import suffix_of
from relaxpq._cli.maps.picture import Picture
from relaxpq._cli.network import add_network_arguments, load_network
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._maps.isochrones import Outline, areas_of
from relaxpq._network.call import Call


def _limits(text: str) -> list[float]:
    return [positive_number(part) for part in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    sources = add_ends(parser, "source", required=True)
    sources.add_argument("--source-point", type=point, metavar="LON,LAT", help="just one")
    add_snap_limit(parser)
    add = parser.add_argument
    margin = Outline().margin
    add("--limits", type=_limits, required=True, help="in the weights' unit, as in 300,600")
    beside = f"how far an area reaches beside a street; default: {margin}"
    add("--margin", type=positive_number, default=margin, metavar="METRES", help=beside)
    add("--holes", action="store_true", help="leave out what an area encloses")
    add("--together", action="store_true", help="one area for each limit, from all the sources")
    add_threads(parser)
    where = "write source,limit and the area as .geojson or .gpkg, or a map as .png; - is GeoJSON"
    add("-o", "--output", required=True, metavar="FILE", help=where)


def run(arguments: argparse.Namespace) -> None:
    suffix = ".geojson" if arguments.output == "-" else suffix_of(arguments.output)
    if suffix not in MAPS:
        raise UsageError(f"areas are written as {', '.join(MAPS)}, not as {suffix or 'CSV'}")
    check_point_flags(arguments)
    report = Report(arguments.output)
    network = load_network(arguments, report)
    graph = network.graph
    is_picture = suffix == ".png"
    writer = Picture(graph, arguments.weight_column) if is_picture else FeatureWriter(graph, suffix)
    sources = (one_end if arguments.source_point else many_ends)(graph, arguments, "source", report)
    outline = Outline(float(arguments.margin), arguments.holes, arguments.together)
    with report.phase("solve"):
        call = Call(network.searched, no_through=network.no_through)
        table = areas_of(call, sources.ends, arguments.limits, outline)
    report.fact("areas", f"{len(table):,}, of which {table.is_empty.sum():,} are empty")
    with report.phase("write"), report.open_output() as file:
        if isinstance(writer, Picture):
            writer.areas(file, table, sources.coordinates(graph))
        else:
            columns = {"limit": table["limit"].to_numpy()}
            if not outline.together:
                names = sources.ids.take(sources.positions[table["source"].to_numpy()])
                columns = {"source": names, **columns}
            writer.write(file, "isochrones", np.array(table.geometry), columns)
    report.print()
