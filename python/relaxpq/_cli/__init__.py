"""The `relaxpq` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from relaxpq import _core
from relaxpq._cli.commands import (
    convert,
    datasets,
    dfs,
    generate,
    index,
    info,
    reach,
    sssp,
    view,
)
from relaxpq._cli.commands.paths import isochrones, loads, matrix, nearest, route
from relaxpq._cli.pipes import broken_pipes
from relaxpq._cli.usage import UsageError, as_flags, with_negative_values

_COMMANDS = (
    sssp,
    dfs,
    reach,
    matrix,
    route,
    nearest,
    loads,
    isochrones,
    index,
    info,
    convert,
    generate,
    datasets,
    view,
)


def main(argv: Sequence[str] | None = None) -> int:
    """Gives the exit status: 0, 1 for bad input or a failed check, 2 for bad usage."""
    return run_command(_parser(), argv)


def run_command(parser: argparse.ArgumentParser, argv: Sequence[str] | None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = parser.parse_args(with_negative_values(sys.argv[1:] if argv is None else argv))
    if isinstance(getattr(arguments, "threads", None), int):
        # For generators and writers, which have no argument for it.
        os.environ["RELAXPQ_THREADS"] = str(arguments.threads)
    try:
        if getattr(arguments, "output", None) == "":
            raise UsageError("-o needs a name")
        with warnings.catch_warnings(), broken_pipes():
            warnings.showwarning = _show_warning
            arguments.run(arguments)
            sys.stdout.flush()
    except UsageError as error:
        arguments.parser.error(str(error))
    except BrokenPipeError:
        # The reader has what it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    except (ValueError, IndexError, OverflowError, MemoryError, OSError, ImportError) as error:
        print(f"relaxpq: {_describe(error)}", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="relaxpq", description="Exact shortest paths and reachability on large graphs."
    )
    parser.add_argument("--version", action="version", version=f"relaxpq {_core.VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        command.set_defaults(run=module.run, parser=command)
        module.add_arguments(command)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"relaxpq: warning: {as_flags(str(message))}", file=sys.stderr)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, MemoryError):
        return f"out of memory: {error}".removesuffix(": ")
    return as_flags(str(error))
