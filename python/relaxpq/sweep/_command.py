"""Times methods over threads, Δ, queues, sizes and labels, checks each answer, and writes a report.

With no GRAPH it runs on generated graphs, as with --fast. Run the same command again to go on after
an interruption.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from relaxpq import _core
from relaxpq._cli.flags import integer_from
from relaxpq._cli.graph_argument import GRAPH_HELP, READ_OPTIONS, add_read_arguments
from relaxpq._cli.usage import UsageError, given
from relaxpq._paths import methods
from relaxpq._support.progress import Progress
from relaxpq.sweep import _graphs, _plan, _report, _tables
from relaxpq.sweep._measure import measure
from relaxpq.sweep._results import Results

_THREADS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48)


def _counts(most: int) -> Callable[[str], list[int]]:
    def list_of_integers(text: str) -> list[int]:
        return sorted(set(map(integer_from(1, most), text.split(","))))

    return list_of_integers


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m relaxpq.sweep", description=__doc__, allow_abbrev=False
    )
    parser.set_defaults(run=run, parser=parser)
    add = parser.add_argument
    add(
        "graphs",
        nargs="*",
        metavar="GRAPH",
        help=f"{GRAPH_HELP}; or a folder, or a suite: {', '.join(_graphs.SUITES)}",
    )
    add(
        "--sweeps",
        nargs="+",
        choices=_plan.SWEEPS,
        metavar="NAME",
        help=f"of {', '.join(_plan.SWEEPS)}; default: all that suit the graphs",
    )
    add(
        "--methods",
        nargs="+",
        metavar="METHOD",
        help="for the threads and size sweeps, such as auto delta-stepping:channels "
        "multiqueue:try-lock bellman-ford:sweep:cas; without --sweeps, only those two run",
    )
    add(
        "-t",
        "--threads",
        type=_counts(_core.MAX_THREADS),
        metavar="1,2,4",
        help="default: 1, 2, 3, 4, 6, 8, 12, ... up to the cores",
    )
    add(
        "--labels",
        type=_counts(_core.MAX_LABELS),
        metavar="1,2,5",
        help="for the dag sweep; default: 1,2,5",
    )
    add(
        "--queues",
        metavar="FILE",
        help="'threads k' lines, for the queue sweep; default: k from 1 to 16",
    )
    add("--source", metavar="ID", help="default: the first vertex of highest degree")
    add(
        "--peers",
        action="store_true",
        help="also scipy, edsger, NetworKit, rustworkx and igraph, if installed",
    )
    add("-o", "--output", default="sweep", metavar="DIR", help="default: sweep")
    add("--restart", action="store_true", help="discard the results that DIR has")
    add = parser.add_mutually_exclusive_group().add_argument
    for flag, text in [
        ("fast", "fewer values for each configuration"),
        ("once", "run each configuration once, with no warm-up"),
        ("check-only", "check each configuration's answer, and write nothing"),
        ("redraw", "write the tables, plots and report again from the results in DIR"),
    ]:
        add(f"--{flag}", action="store_const", dest="effort", const=flag, default="full", help=text)
    add_read_arguments(parser)
    return parser


def _request(arguments: argparse.Namespace) -> _plan.Request:
    cores = _core.available_cores()
    chosen = [name for text in arguments.methods or () for name in text.split(",")]
    try:
        for text in chosen:
            methods.parse(text)
    except ValueError as error:
        raise UsageError(str(error)) from None
    implied = {"threads": chosen, "queue": arguments.queues, "dag": arguments.labels}
    sweeps = arguments.sweeps or [name for name, asked in implied.items() if asked]
    if not arguments.sweeps and chosen and len(arguments.graphs) > 1:
        sweeps.append("size")
    for flag, used, users in [
        ("--methods", chosen, {"threads", "size"}),
        ("--peers", arguments.peers, {"threads"}),
        ("--queues", arguments.queues, {"queue"}),
        ("--labels", arguments.labels, {"dag"}),
    ]:
        if used and sweeps and not users & set(sweeps):
            raise UsageError(f"{flag} is for the {' or '.join(sorted(users))} sweep")
    return _plan.Request(
        sweeps=sweeps,
        methods=chosen,
        threads=arguments.threads
        or sorted({*(count for count in _THREADS if count < cores), cores}),
        thins_threads=not arguments.threads and not arguments.graphs,
        labels=arguments.labels or [1, 2, 5],
        queues=_plan.read_queues(arguments.queues) if arguments.queues else [],
        peers=arguments.peers,
    )


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.output)
    effort = arguments.effort
    if effort == "redraw":
        if (
            arguments.graphs
            or arguments.restart
            or any(given(arguments, ("sweeps", "methods", "threads")))
        ):
            raise UsageError("--redraw takes only -o")
        return _publish(Results.load(folder))
    effort = "fast" if effort == "full" and not arguments.graphs else effort
    request = _request(arguments)
    results = Results(None) if effort == "check-only" else Results.resume(folder, arguments.restart)
    # On Windows, a worker that is still ending holds its files. That must not hide why it ends.
    with tempfile.TemporaryDirectory(prefix="relaxpq-", ignore_cleanup_errors=True) as scratch:
        stage = _graphs.Stage(Path(scratch), given(arguments, READ_OPTIONS), arguments.source)
        results.adopt(_plan.plan(request, arguments.graphs, stage))
        wanted = {point.name: point for point in results.points if not results.has(point, effort)}
        if kept := len({point.name for point in results.points}) - len(wanted):
            print(
                f"Keeping {kept} results from {folder}; --restart discards them.", file=sys.stderr
            )
        try:
            with Progress(len(wanted), "runs") as bar:
                for point in wanted.values():
                    if benchmark := measure(point, stage, effort):
                        results.add(benchmark)
                    bar.advance(1, point.name)
        except KeyboardInterrupt:
            if results.folder:
                _tables.write_csv(results)
                print(
                    f"{folder} keeps what is done: run the same command to go on.", file=sys.stderr
                )
            raise
    if effort == "check-only":
        print(f"All {len(results.benchmarks)} configurations gave the right answer.")
    else:
        _publish(results)


def _publish(results: Results) -> None:
    _tables.write_csv(results)
    print(_tables.summary(results))
    print(f"\nThe report is {_report.write(results)}")
