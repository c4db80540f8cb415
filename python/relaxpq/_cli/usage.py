"""Bad usage, and how the options of Python calls are spelt as flags."""

import argparse
import re
from collections.abc import Iterable
from typing import Any


class UsageError(Exception):
    """The flags make no sense, whatever the input is."""


def flag_of(option: str) -> str:
    return "--" + option.replace("_", "-")


def given(arguments: argparse.Namespace, options: Iterable[str]) -> dict[str, Any]:
    """Those of `options` that the user set."""
    values = {option: getattr(arguments, option) for option in options}
    return {option: value for option, value in values.items() if value is not None}


def with_negative_values(words: Iterable[str]) -> list[str]:
    """Joins a value such as `-3.7,40.4` to its flag, or argparse would take it for another."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and re.match(r"-\.?\d[^,]*,", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


_OPTION = re.compile(
    r"""'[^']*'|"[^"]*"|\b(?:weighted|directed|\w+_column)=False|\b(\w+_column|num_vertices|direction_values)\b(=?)"""
    r"|(?<=pass )(format|encoding|delimiter|dtype|layer)\b(=?)"
)


def as_flags(message: str) -> str:
    """Rewrites the options that a message names, outside quotes."""

    def rewrite(found: re.Match[str]) -> str:
        if option := found[1] or found[3]:
            return flag_of(option) + " " * bool(found[2] or found[4])
        if found[0].endswith("=False"):
            return flag_of("no_" + found[0].removesuffix("=False"))
        return found[0]

    def as_pairs(found: re.Match[str]) -> str:
        pairs = re.sub(r"['\"]", "", found[1]).replace(": ", "=").replace(", ", ",")
        return f"direction_values='{pairs}'"

    message = re.sub(r"direction_values=\{(.*?)\}", as_pairs, message)
    message = message.replace("pass tolerance=", "pass --tolerance ")
    message = message.replace("pass split=True", "pass --split")
    message = message.replace("graph.with_turns(None)", "--no-turns")
    return _OPTION.sub(rewrite, message).replace(
        "take; use shortest_paths", "take; use --method auto"
    )
