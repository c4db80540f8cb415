"""Flags that several commands share, and the types of their values."""

import argparse
from collections.abc import Callable

from relaxpq import _core
from relaxpq._files.streams.compression import split_suffixes
from relaxpq._support.arguments import number

MAPS = ".geojson", ".gpkg", ".png"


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


def table_file(own_suffixes: tuple[str, ...]) -> Callable[[str], str]:
    """Refuses the names of other formats. Only some commands write an array or a map."""
    others = {".parquet", ".xlsx", ".json", ".npz", ".rpq", ".tsv"}
    if own_suffixes:
        others |= {".npy", ".shp", ".fgb", ".kml", ".svg", ".pdf", ".jpg", *MAPS} - set(
            own_suffixes
        )

    def file(name: str) -> str:
        if (suffix := split_suffixes(name).format) in others:
            raise argparse.ArgumentTypeError(f"the table is written as CSV, not as {suffix}")
        return name

    return file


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
    add_table_output(parser, f"{columns} as CSV")


def add_table_output(parser: argparse.ArgumentParser, what: str, *own_suffixes: str) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=table_file(own_suffixes),
        metavar="FILE",
        help=f"write {what}; - is standard output",
    )


def add_limit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limit", type=number, metavar="DISTANCE", help="count anything further as unreachable"
    )


def add_progress(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--progress", action="store_true", help="show a bar")


def add_dtype(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dtype",
        choices=("int64", "float64", "float32"),
        help="default: that which suits the weights",
    )
