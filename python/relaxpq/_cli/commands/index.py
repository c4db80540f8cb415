"""Builds a distance index of a road network. Any command takes the file as its GRAPH."""

import argparse

from relaxpq._cli.flags import add_progress, add_threads
from relaxpq._cli.network import add_network_arguments, describe_index, load_for_indexing
from relaxpq._cli.output_argument import add_output_name, output_name
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._files.reading import format_called
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._index.distance_index import DistanceIndex


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add_output_name(parser)
    add_progress(parser)
    add_threads(parser)


def run(arguments: argparse.Namespace) -> None:
    name = output_name(arguments)
    suffix, compression = split_suffixes(name)
    if compression or format_called(suffix) not in ("", "rpq"):
        raise UsageError(f"an index cannot be written as {suffix}{compression}: name it .rpd")
    report = Report(name)
    network = load_for_indexing(arguments, report)
    with report.phase("build"):
        index = DistanceIndex(
            network.graph, no_through=network.no_through, progress=arguments.progress
        )
    describe_index(index, report)
    with report.phase("write"), report.open_output() as file:
        index._dump(file)
    report.fact("written", name)
    report.print()
