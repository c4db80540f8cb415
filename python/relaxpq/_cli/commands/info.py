"""What was detected in a file, and what is in the graph."""

import argparse

import numpy as np

from relaxpq._cli.flags import add_threads
from relaxpq._cli.graph_argument import add_graph_arguments, describe, load
from relaxpq._cli.network import index_of
from relaxpq._cli.report import Report
from relaxpq._dag.components import strong_components
from relaxpq._graph.graph import Graph


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add_threads(parser)


def run(arguments: argparse.Namespace) -> None:
    report = Report(None)
    loaded = load(arguments, report)
    graph = loaded.graph
    for name, note in loaded.notes.items():
        report.fact(name, note)
    report.fact("graph", describe(graph))
    if loaded.index_arrays:
        index_of(loaded, arguments, report)
    if graph.num_vertices:
        with report.phase("inspect"):
            _inspect(graph, report)
    report.print()


def _inspect(graph: Graph, report: Report) -> None:
    if graph._ids.are_integers:
        report.fact("ids", f"integers from {graph.ids.min()} to {graph.ids.max()}")
    else:
        report.fact("ids", f"text, such as {', '.join(map(repr, graph.ids[:3].tolist()))}")
    weights = graph.weights
    if weights is None or not weights.size:
        report.fact("weights", "none")
    else:
        odd = f"{np.count_nonzero(weights < 0):,} negative, {np.count_nonzero(weights == 0):,} zero"
        report.fact("weights", f"{weights.dtype} from {weights.min()} to {weights.max()}; {odd}")
    degrees = np.diff(graph.indptr)
    tails = graph._tails()
    isolated = f"{np.count_nonzero(~graph._has_edges()):,} isolated vertices"
    report.fact("degrees", f"mean {degrees.mean():.2f}, most {degrees.max():,} out; {isolated}")
    arcs = np.sort(tails.astype(np.int64) << 32 | graph.indices)
    loops = np.count_nonzero(tails == graph.indices)
    repeats = np.count_nonzero(np.diff(arcs) == 0)
    report.fact("arcs", f"{loops:,} self loops, {repeats:,} parallel to an earlier one")
    _inspect_links(graph, report)
    sizes = np.bincount(strong_components(graph.with_turns(None)))
    if sizes.max() == 1 and not loops:
        report.fact("cycles", "none: it is a DAG")
    else:
        report.fact("cycles", f"{sizes.size:,} strong components, the largest of {sizes.max():,}")
    report.fact("coordinates", "none" if graph.coordinates is None else "yes")
    if graph.crs is not None:
        report.fact("crs", graph.crs[:200])
    if graph._turns is not None:
        report.fact("turns", f"{len(graph._turns.sizes):,} rules, which the components leave out")


def _inspect_links(graph: Graph, report: Report) -> None:
    arcs_of_link = np.bincount(graph.links, minlength=graph.num_links)
    closed, _, two_way = np.bincount(arcs_of_link, minlength=3)[:3]
    report.fact("links", f"{graph.num_links:,}: {two_way:,} two-way, {closed:,} closed")
    kinds = [
        f"{name!r} ({values.dtype if values.dtype.kind in 'biuf' else 'text'})"
        for name, values in graph.attributes.items()
    ]
    report.fact("attributes", ", ".join(kinds) or "none")
    if len(graph.no_through):
        report.fact("zones", f"{len(graph.no_through):,} that the file bars paths from crossing")
