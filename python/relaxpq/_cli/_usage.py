"""Flags and flag values that several commands share."""

import argparse
import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from .. import _core
from .._files._compression import split_suffixes


class UsageError(Exception):
    """The flags make no sense, whatever the input is."""


def number(text: str) -> int | float:
    """An integer stays one, so that it stays exact."""
    try:
        return int(text)
    except ValueError:
        value = float(text)
    if math.isnan(value):
        raise ValueError(text)
    return value


def positive_number(text: str) -> int | float:
    try:
        if (value := number(text)) > 0:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a number above zero, not {text!r}")


def integer_from(least: int, most: int) -> Callable[[str], int]:
    def integer(text: str) -> int:
        if not least <= int(text) <= most:
            raise argparse.ArgumentTypeError(f"must be from {least} to {most}, not {text}")
        return int(text)

    return integer


def table_file(name: str) -> str:
    if (suffix := split_suffixes(name)[0]) in (
        ".parquet",
        ".xlsx",
        ".json",
        ".npz",
        ".rpq",
        ".tsv",
    ):
        raise argparse.ArgumentTypeError(f"the table is written as CSV, not as {suffix}")
    return name


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def given(arguments: argparse.Namespace, options: Iterable[str]) -> dict[str, Any]:
    """Those of `options` that the user set."""
    values = {option: getattr(arguments, option) for option in options}
    return {option: value for option, value in values.items() if value is not None}


_OPTION = re.compile(
    r"""'[^']*'|"[^"]*"|\bweighted=False|\b(\w+_column|num_vertices)\b(=?)"""
    r"|(?<=pass )(format|encoding|dtype)\b(=?)"
)


def as_flags(message: str) -> str:
    """Rewrites the options that a message names, outside quotes."""

    def rewrite(found: re.Match[str]) -> str:
        if option := found[1] or found[3]:
            return flag_of(option) + " " * bool(found[2] or found[4])
        return "--no-weighted" if found[0] == "weighted=False" else found[0]

    return _OPTION.sub(rewrite, message).replace(
        "take; use shortest_paths", "take; use --method auto"
    )


def add_seed(parser: argparse.ArgumentParser, what: str) -> None:
    parser.add_argument("--seed", type=integer_from(0, 2**64 - 1), help=f"of {what}; default: 0")


def add_threads(
    parser: argparse.ArgumentParser, default: str = "RELAXPQ_THREADS, or the available cores"
) -> None:
    parser.add_argument(
        "-t",
        "--threads",
        type=integer_from(1, _core.MAX_THREADS),
        metavar="N",
        help=f"default: {default}",
    )


def add_common_arguments(parser: argparse.ArgumentParser, columns: str) -> None:
    add_threads(parser)
    parser.add_argument(
        "--check", action="store_true", help="verify the answer with the independent checker"
    )
    parser.add_argument(
        "-o",
        "--output",
        type=table_file,
        metavar="FILE",
        help=f"write {columns} as CSV; - is standard output",
    )
