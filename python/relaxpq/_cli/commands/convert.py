"""Writes a graph in another format."""

import argparse

from relaxpq._cli.graph_argument import add_graph_arguments, load_graph
from relaxpq._cli.output_argument import add_output_arguments, output_of, write_graph
from relaxpq._cli.report import Report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    name, format = output_of(arguments)
    report = Report(name)
    write_graph(load_graph(arguments, report), name, format, report)
    report.print()
