"""Depth-first labels of a DAG."""

import argparse

import numpy as np

from relaxpq import check
from relaxpq._cli.flags import add_common_arguments
from relaxpq._cli.graph_argument import add_graph_arguments, cycles_in_ids, load_graph
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError
from relaxpq._dag import dfs
from relaxpq._files.table import cells

_RANKS = ("inner", "outer", "preorder", "postorder")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    parser.add_argument(
        "--method", choices=dfs.METHODS, default="auto", help="default: auto, the faster"
    )
    add_common_arguments(parser, f"vertex,{','.join(_RANKS)},parent")


def run(arguments: argparse.Namespace) -> None:
    if arguments.method == "sequential" and (arguments.threads or 1) > 1:
        raise UsageError("--method sequential runs on one thread, so it cannot take --threads")
    report = Report(arguments.output)
    graph = load_graph(arguments, report, needs_weights=False)
    with report.phase("label"), cycles_in_ids(graph._ids):
        labels = dfs.dfs_labels(graph, method=arguments.method, threads=arguments.threads)
    deepest = np.max(labels.preorder - labels.outer + labels.subtree_size, initial=0)
    report.fact("tree", f"{np.count_nonzero(labels.parent < 0):,} roots, depth {deepest:,}")
    if arguments.check:
        with report.phase("check"):
            check.dfs_labels(graph, labels)
        report.fact("check", "passed")
    if arguments.output:
        ids = cells.names_of(graph._ids)
        ranks = {name: cells.numbers(getattr(labels, name)) for name in _RANKS}
        report.write_table(
            graph.num_vertices, {"vertex": ids(None), **ranks, "parent": ids(labels.parent)}
        )
    report.print()
