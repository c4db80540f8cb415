"""The flags that choose a shortest-path method and its options."""

import argparse
from typing import Any

from relaxpq import _core
from relaxpq._cli.flags import (
    integer_from,
    positive_number,
)
from relaxpq._cli.usage import UsageError, flag_of, given
from relaxpq._paths import methods


def add_method_arguments(parser: argparse.ArgumentParser, default: str | None, why: str) -> None:
    parser.add_argument(
        "--method", choices=methods.METHODS, default=default, help=f"default: {why}"
    )
    add = parser.add_argument_group("--method delta-stepping").add_argument
    add("--delta", type=positive_number, metavar="WIDTH", help="default: adapts during the run")
    add("--strategy", choices=methods.VARIANTS["strategy"], help="default: shared")

    add = parser.add_argument_group("--method multiqueue").add_argument
    add("--queue", choices=methods.VARIANTS["queue"], help="default: lock-free")
    sub_queues = integer_from(1, _core.MAX_SUB_QUEUES)
    add("-k", "--k", type=sub_queues, metavar="K", help="sub-queues a thread; default: 4")
    add(
        "--reserve",
        type=integer_from(0, 2**62),
        metavar="N",
        help="room in each heap, which lock-free lacks; default: 256",
    )

    add = parser.add_argument_group("--method bellman-ford").add_argument
    add("--sync", choices=methods.VARIANTS["sync"], help="how an edge is relaxed; default: cas")
    add(
        "--schedule",
        choices=methods.VARIANTS["schedule"],
        help="what a round scans; default: frontier",
    )


def method_options(arguments: argparse.Namespace) -> dict[str, Any]:
    for name, method in methods.METHODS.items():
        if name != arguments.method and (misplaced := given(arguments, method.options)):
            raise UsageError(f"{flag_of(next(iter(misplaced)))} needs --method {name}")
    if arguments.method == "dijkstra" and (arguments.threads or 1) > 1:
        raise UsageError("--method dijkstra runs on one thread, so it cannot take --threads")
    if arguments.reserve is not None and arguments.queue in (None, "lock-free"):
        raise UsageError("--reserve is for heaps, and --queue lock-free has none")
    return given(arguments, methods.METHODS[arguments.method].options)
