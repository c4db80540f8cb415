"""What counts as a number in a file's text, from the strictest sense to the loosest."""

import math
import re
from typing import Any

from relaxpq._graph.text_weights import looks_like_weight
from relaxpq._support.arguments import INT64

_PLAIN_INTEGER = re.compile("0|-?[1-9][0-9]{0,17}")
_INTEGER = re.compile("[+-]?[0-9]{1,19}")
_REAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED_OR_CLOCK = re.compile(r"[\s:'\u2019]")


def is_plain_integer(text: str) -> bool:
    """Whether it is written as Python writes one, so that nothing is lost by converting it."""
    return _PLAIN_INTEGER.fullmatch(text) is not None


def number_of(value: Any) -> int | float | None:
    """An int64 or a float. `None` for NaN, for what overflows and for anything else."""
    if isinstance(value, float):
        return None if math.isnan(value) else value
    if not isinstance(value, str | int):
        return None
    text = str(value).strip()
    if _INTEGER.fullmatch(text) and INT64.min <= int(text) <= INT64.max:
        return int(text)
    if _REAL.fullmatch(text):
        return float(text) if math.isfinite(float(text)) else None
    return float(text) if re.fullmatch("(?ai)[+-]?inf(inity)?", text) else None


def is_number(text: str) -> bool:
    """Whether it is a weight that has no marks but points and commas."""
    return looks_like_weight(text) and not _GROUPED_OR_CLOCK.search(text)
