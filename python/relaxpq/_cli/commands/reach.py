"""Whether the source of each query reaches its target."""

import argparse

import numpy as np

from relaxpq import _core, check
from relaxpq._cli.flags import add_common_arguments, add_seed, integer_from
from relaxpq._cli.graph_argument import add_graph_arguments, load_graph
from relaxpq._cli.id_arguments import read_id_pairs
from relaxpq._cli.report import Report
from relaxpq._cli.usage import UsageError, given
from relaxpq._dag.reachability import ReachabilityIndex
from relaxpq._files.table import cells
from relaxpq._graph.graph import Graph
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq.check._reachability import SOURCES_AT_ONCE

# Vertices and edges that the checker may go through, which takes it some seconds.
_CHECK_BUDGET = 30_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_graph_arguments(parser)
    add = parser.add_argument
    add("queries", metavar="QUERIES", help="a file of 'source target' lines, in ids")
    labels = integer_from(1, _core.MAX_LABELS)
    add(
        "-l",
        "--num-labels",
        type=labels,
        metavar="N",
        help="default: 2, or 5 for a large dense graph",
    )
    add("--filters", action=argparse.BooleanOptionalAction, help="--no-filters is GRAIL alone")
    add_seed(parser, "the labels")
    add(
        "--sample",
        type=integer_from(1, 2**62),
        metavar="N",
        help="with --check: check this many of each answer",
    )
    add_common_arguments(parser, "source,target,reaches")


def run(arguments: argparse.Namespace) -> None:
    if arguments.sample and not arguments.check:
        raise UsageError("--sample needs --check")
    if arguments.graph == arguments.queries == "-":
        raise UsageError("only one of GRAPH and QUERIES can be standard input")
    report = Report(arguments.output)
    with report.phase("queries"):
        pairs = read_id_pairs(arguments.queries)
    graph = load_graph(arguments, report, needs_weights=False)
    sources, targets = pairs.vertices(graph)
    with report.phase("label"):
        index = ReachabilityIndex(
            graph, **given(arguments, ("num_labels", "filters", "seed", "threads"))
        )
    with report.phase("query"):
        answers = index.reaches(sources, targets, threads=arguments.threads)
    report.fact("index", index._describe())
    report.fact("reachable", f"{np.count_nonzero(answers):,} of {len(answers):,} queries")
    del index
    if arguments.check:
        _check(graph, sources, targets, answers, arguments.sample, report)
    if arguments.output:
        ids = cells.names_of(graph._ids)
        columns = {
            "source": ids(sources),
            "target": ids(targets),
            "reaches": cells.numbers(answers),
        }
        report.write_table(len(answers), columns)
    report.print()


def _check(
    graph: Graph, sources: Array, targets: Array, answers: Array, sample: int | None, report: Report
) -> None:
    affordable = SOURCES_AT_ONCE * max(
        1, _CHECK_BUDGET // (graph.num_vertices + graph.num_edges + 1)
    )
    if sample is None and len(arrays.distinct(sources)) > affordable:
        sample = affordable // 2
    with report.phase("check"):
        check.reachability(graph, sources, targets, answers, sample=sample)
    taken = sum(min(int(np.sum(answers == kind)), sample or len(answers)) for kind in (True, False))
    scope = "all" if taken == len(answers) else f"a sample of {taken:,} of the"
    report.fact("check", f"passed on {scope} {len(answers):,} queries")
