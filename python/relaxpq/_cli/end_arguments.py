"""The sources and the targets of a command: vertices by their ids, or points."""

import argparse
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relaxpq._cli.flags import positive_number
from relaxpq._cli.graph_argument import input_path
from relaxpq._cli.id_arguments import IDS_HELP, listed_vertices
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.points import read_points
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.space.crs import DEGREES, WGS84, Surface
from relaxpq._graph.space.locator import are_millionths
from relaxpq._graph.space.places import Places
from relaxpq._graph.space.snapping import FAR, Points
from relaxpq._graph.written_ids import vertex_of
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn

_MOST_NAMED = 20


class NamedEnds(NamedTuple):
    ends: Array | Places
    ids: Ids
    positions: Array
    """Of each end among `ids`."""

    @property
    def are_places(self) -> bool:
        return isinstance(self.ends, Places)

    def namer(self) -> Callable[[Array | None], cells.Column]:
        return cells.names_of(self.ids)

    def coordinates(self, graph: Graph) -> Array:
        if isinstance(self.ends, Places):
            return self.ends.coordinates
        assert graph.coordinates is not None
        return graph.coordinates[self.ends]


def point(text: str) -> tuple[float, float]:
    try:
        first, second = map(float, text.split(","))
        if math.isfinite(first + second):
            return first, second
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be LON,LAT, as in 9.19,45.46, not {text!r}")


def add_one_end(parser: argparse.ArgumentParser, role: str, help: str) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(f"--{role}", metavar="ID", help=help)
    where = "the same, as a point; X,Y if the graph has other coordinates"
    add(f"--{role}-point", type=point, metavar="LON,LAT", help=where)


def add_ends(
    parser: argparse.ArgumentParser, role: str, *, required: bool = False
) -> argparse._MutuallyExclusiveGroup:
    group = parser.add_mutually_exclusive_group(required=required)
    ids = IDS_HELP + "; default: all" * (not required)
    group.add_argument(f"--{role}s", action="append", metavar="IDS", help=ids)
    file = "a table with lon and lat or x and y, or a GIS file"
    group.add_argument(f"--{role}-points", metavar="FILE", help=file)
    return group


def add_snap_limit(parser: argparse.ArgumentParser) -> None:
    help = f"a point that is further from every link has no path; default: {FAR}"
    parser.add_argument("--snap-limit", type=positive_number, metavar="METRES", help=help)


def check_point_flags(arguments: argparse.Namespace) -> bool:
    """Refuses the flags that do not go with points, or that need them. Gives whether any are."""
    given = [
        getattr(arguments, f"{role}_{kind}", None)
        for role in ("source", "target")
        for kind in ("point", "points")
    ]
    if not any(given) and arguments.snap_limit is not None:
        raise UsageError("--snap-limit is for points, and none are given")
    if any(given) and getattr(arguments, "dtype", None) == "int64":
        raise UsageError("--dtype int64 contradicts points, whose distances are floats")
    if [*given, arguments.graph].count("-") > 1:
        raise UsageError("only one file can be standard input")
    return any(given)


def distance_dtype(graph: Graph, arguments: argparse.Namespace, are_points: bool) -> str:
    """That of `--dtype`, or else the one that rounds nothing."""
    return arguments.dtype or ("float64" if are_points else graph._exact_dtype)


def one_end(graph: Graph, arguments: argparse.Namespace, role: str, report: Report) -> NamedEnds:
    if (given := getattr(arguments, f"{role}_point")) is None:
        vertex = np.array([vertex_of(graph, getattr(arguments, role))], np.uint32)
        return NamedEnds(vertex, graph._ids, vertex)
    coordinates = np.array([given])
    name = "{:.10g},{:.10g}".format(*given)
    is_lon_lat = WGS84.fits(coordinates) and (
        graph.crs is not None or are_millionths(graph.coordinates)
    )
    points = Points(coordinates, DEGREES if is_lon_lat else None)
    places, cause = _snapped(graph, points, arguments)
    if cause:
        raise ValueError(f"the point {name} is {cause}")
    report.fact(
        role, f"{name}, moved by {_moved(graph, points, places.gaps[0])} to link {places.links[0]}"
    )
    return NamedEnds(places, Ids(np.array([name], object)), np.zeros(1, np.intp))


def many_ends(graph: Graph, arguments: argparse.Namespace, role: str, report: Report) -> NamedEnds:
    if (file := getattr(arguments, f"{role}_points")) is None:
        vertices = listed_vertices(graph, getattr(arguments, f"{role}s"))
        return NamedEnds(vertices, graph._ids, vertices)
    with report.phase(f"{role}s"):
        names, points, id_column = read_points(input_path(file))
        places, cause = _snapped(graph, points, arguments)
    is_blank = ~np.isfinite(points.coordinates).all(axis=1)
    _name_the_lost(file, names[is_blank], "without coordinates")
    _name_the_lost(file, names[(places.links < 0) & ~is_blank], cause)
    gaps = places.gaps[places.links >= 0]
    moved = f"moved by at most {_moved(graph, points, gaps.max(initial=0))}"
    named = "by row" if id_column is None else f"by column {id_column!r}"
    report.fact(
        f"{role}s", f"{len(gaps):,} of {len(names):,} points are on links, {moved}; named {named}"
    )
    return NamedEnds(places, Ids(names), np.arange(len(names)))


def _snapped(graph: Graph, points: Points, arguments: argparse.Namespace) -> tuple[Places, str]:
    """Gives the places, and why some points got none. That is empty if all did."""
    snapper = graph._snapper(with_islands=False)
    has_metres = _has_metres(graph, points)
    # Where the unit is not known, what is further than the graph is wide is a mistake.
    width = 0 if has_metres else np.ptp(graph._streets.required_lines("snap").points, axis=0).max()
    limit = arguments.snap_limit or (FAR if has_metres else float(width))
    places = snapper.snap(points, limit)
    far = points.coordinates[(places.links < 0) & np.isfinite(points.coordinates).all(axis=1)]
    if not far.size:
        return places, ""
    if has_metres:
        advice = snapper.likely_mistake(far, points.crs) or "--snap-limit would let them go further"
        return places, f"over {limit:,g} m from every open link. {advice}"
    advice = "The graph has no CRS, so points and --snap-limit must be in its own coordinates"
    return places, f"over {limit:,g} units from every open link. {advice}"


def _has_metres(graph: Graph, points: Points) -> bool:
    return graph.crs is not None or Surface.of(points.crs).is_curved


def _moved(graph: Graph, points: Points, gap: float) -> str:
    return f"{gap:,.4g} {'m' if _has_metres(graph, points) else 'units'}"


def _name_the_lost(file: str, names: Array, cause: str) -> None:
    if len(names):
        listed = ", ".join(map(repr, names[:_MOST_NAMED].tolist()))
        more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
        warn(f"{file}: no path leads to or from {listed}{more}: {cause}")
