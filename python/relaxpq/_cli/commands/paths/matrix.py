"""Distances from many sources to many targets."""

import argparse
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from relaxpq._cli.end_arguments import (
    add_ends,
    add_snap_limit,
    check_point_flags,
    distance_dtype,
    many_ends,
)
from relaxpq._cli.flags import add_dtype, add_limit, add_progress, add_table_output, add_threads
from relaxpq._cli.graph_argument import cycles_in_ids
from relaxpq._cli.id_arguments import read_id_pairs
from relaxpq._cli.network import Network, add_network_arguments, load_network
from relaxpq._cli.report import Report, header_line
from relaxpq._cli.usage import UsageError
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._network.call import Call
from relaxpq._routing.between import between
from relaxpq._routing.matrix import pair_distances
from relaxpq._routing.routes import Routes, routes
from relaxpq._support import arrays, executors
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached
from relaxpq._support.progress import Progress

_ROUTES_AT_ONCE = 1 << 13


class Part(NamedTuple):
    """Some of the result. The arrays broadcast."""

    sources: Array
    targets: Array
    distances: Array
    sums: Sequence[Array] = ()


class Result(NamedTuple):
    shape: tuple[int, ...]
    parts: Iterator[Part]
    """In order. None holds the whole matrix."""
    source_ids: Ids
    target_ids: Ids
    """What the parts' sources and targets are positions in."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add = parser.add_argument
    add_ends(parser, "source")
    add_ends(parser, "target")
    add_snap_limit(parser)
    add("--pairs", metavar="FILE", help="'source target' lines, in place of sources and targets")
    summed = "a column to add up along each path; may be repeated"
    add("--sum", action="append", default=[], metavar="ATTRIBUTE", help=summed)
    add_limit(parser)
    add_dtype(parser)
    add_progress(parser)
    add_threads(parser)
    add_table_output(
        parser, "source,target,distance and the sums as CSV, or an array as .npy", ".npy"
    )


def _summed(graph: Graph, name: str) -> Array:
    """Checked before anything is written."""
    if name not in graph.attributes:
        known = ", ".join(map(repr, graph.attributes)) or "none"
        raise ValueError(f"--sum: the graph has no attribute {name!r}; it has {known}")
    try:
        graph._arc_values("--sum", name)
    except TypeError as error:
        raise ValueError(str(error)) from None
    return graph.attributes[name]


def _for_pairs(arguments: argparse.Namespace, network: Network, values: list[Array]) -> Result:
    sources, targets = read_id_pairs(arguments.pairs).vertices(network.graph)
    options: dict[str, Any] = {"dtype": arguments.dtype, "no_through": network.no_through}

    ids = network.graph._ids
    if not values:
        distances = pair_distances(
            network.searched, sources, targets, progress=arguments.progress, **options
        )
        return Result(sources.shape, iter([Part(sources, targets, distances)]), ids, ids)

    def sums() -> Iterator[Part]:
        for span in _blocks(len(sources), _ROUTES_AT_ONCE, "pairs", arguments.progress):
            found = routes(network.searched, sources[span], targets[span], **options)
            totals = [_sums_along(found, column) for column in values]
            yield Part(sources[span], targets[span], found.distances, totals)

    return Result(sources.shape, sums(), ids, ids)


def _sums_along(found: Routes, values: Array) -> Array:
    steps = found._steps
    lengths = steps.ends - steps.starts
    pairs = np.arange(len(found)).repeat(lengths)
    taken = arrays.runs(steps.starts, lengths)
    sums = np.bincount(pairs, values[steps.links(taken)].astype(np.float64), len(found))
    return np.where(is_reached(found.distances), sums, np.nan)


def _for_matrix(
    arguments: argparse.Namespace, network: Network, values: list[Array], report: Report
) -> Result:
    call = Call(
        network.searched,
        limit=arguments.limit,
        dtype=arguments.dtype,
        threads=arguments.threads,
        progress=arguments.progress,
        no_through=network.no_through,
    )
    sources = many_ends(network.graph, arguments, "source", report)
    targets = many_ends(network.graph, arguments, "target", report)
    chosen = targets.ends if arguments.targets or arguments.target_points else None
    by_arc = [network.graph._arc_values("--sum", column) for column in values] or None

    def parts() -> Iterator[Part]:
        solvers = between(sources.ends, chosen)
        table = solvers.table(call, sources.ends, chosen, by_arc, is_streamed=True)
        for span, (distances, *sums) in table.stream():
            yield Part(sources.positions[span, None], targets.positions, distances, sums)

    return Result((len(sources.ends), len(targets.ends)), parts(), sources.ids, targets.ids)


def _blocks(count: int, size: int, unit: str, shows_progress: bool) -> Iterator[slice]:
    with Progress(count, unit, shows_progress) as bar:
        for span in executors.spans(count, size):
            yield span
            bar.advance(span.stop - span.start)


def _write_header(file: BinaryIO, arguments: argparse.Namespace, shape: tuple[int, ...]) -> None:
    if _writes_array(arguments):
        header = {"descr": np.dtype(arguments.dtype).str, "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
    else:
        own = ["source", "target", "distance"]
        file.write(header_line([*own, *(f"sum_{n}" if n in own else n for n in arguments.sum)]))


def _writes_array(arguments: argparse.Namespace) -> bool:
    return str(arguments.output).lower().endswith(".npy")


def run(arguments: argparse.Namespace) -> None:
    are_points = check_point_flags(arguments)
    if arguments.pairs and are_points:
        raise UsageError("--pairs cannot take --source-points or --target-points")
    if arguments.pairs and (arguments.sources or arguments.targets or arguments.limit is not None):
        raise UsageError("--pairs cannot take --sources, --targets or --limit")
    if arguments.sum and (_writes_array(arguments) or not arguments.output):
        raise UsageError("--sum adds a column to the CSV: pass -o with a .csv file, or -o -")
    report = Report(arguments.output)
    network = load_network(arguments, report, arguments.sum)
    graph = network.graph
    values = [_summed(graph, name) for name in arguments.sum]
    arguments.dtype = distance_dtype(graph, arguments, are_points)
    reached = 0
    furthest: list[Any] = []
    with report.phase("solve"), cycles_in_ids(graph._ids), ExitStack() as stack:
        shape, parts, source_ids, target_ids = (
            _for_pairs(arguments, network, values)
            if arguments.pairs
            else _for_matrix(arguments, network, values, report)
        )
        name_sources = name_targets = cells.names_of(source_ids)
        if target_ids is not source_ids:
            name_targets = cells.names_of(target_ids)
        file = stack.enter_context(report.open_output()) if arguments.output else None
        if file:
            _write_header(file, arguments, shape)
        for part in parts:
            found = part.distances[is_reached(part.distances)]
            reached += found.size
            if found.size:
                furthest.append(found.max())
            if file and _writes_array(arguments):
                file.write(part.distances.tobytes())
            elif file:
                parts_of_rows = np.broadcast_arrays(
                    part.sources, part.targets, part.distances, *part.sums
                )
                sources, targets, distances, *sums = map(np.ravel, parts_of_rows)
                columns = [name_sources(sources), name_targets(targets), cells.distances(distances)]
                cells.write_rows(file, distances.size, [*columns, *map(cells.attribute, sums)])
    report.fact("reached", f"{reached:,} of {' x '.join(f'{size:,}' for size in shape)} pairs")
    if furthest:
        report.fact("furthest", str(max(furthest)))
    report.print()
