"""Weights that are written as text, which the core reads."""

import numbers
import re
from datetime import time, timedelta
from decimal import Decimal

from relaxpq import _core
from relaxpq._support import arguments
from relaxpq._support.aliases import Array

_WEIGHT = re.compile(
    r"[+-]?(\d[\d.,]*|[.,]\d+)(e[+-]?\d+)?|[+-]?inf(inity)?"
    r"|[+-]?\d{1,3}([ \xa0\u2009\u202f'\u2019]\d{3})+([.,]\d+)?"
    r"|(\d+ days?,? )?\d+:\d\d:\d\d([.,]\d+)?",
    re.IGNORECASE,
)
_CURRENCY = r"[A-Z]{0,2}[$\xa2-\xa5\u20a0-\u20bf]|USD|EUR|GBP|CHF"
_UNIT = rf"%|{_CURRENCY}|k?m|mi|miles?|ft|m?s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|kg"
_DRESSED = re.compile(rf"[+-]?(?:{_CURRENCY})\s?(.+)|(.*?\d)\s?(?:{_UNIT})|(\d+):\d\d(?:[.,]\d+)?")


def looks_like_weight(text: str) -> bool:
    """Whether it has the form of a number, in any notation, or of a duration."""
    return _WEIGHT.fullmatch(text) is not None


def _is_dressed_number(text: str) -> bool:
    """Whether it is like `$4.50`, `45%`, `3 km` or `4:30`: meant as a number, but not read so."""
    found = _DRESSED.fullmatch(text) if len(text) < 40 else None
    return found is not None and looks_like_weight(found[1] or found[2] or found[3])


def refuse_dressed_numbers(label: str, values: list[str]) -> None:
    """Stops a column of them from leading to hop counts in silence."""
    dressed = [text for text in values if _is_dressed_number(text)]
    if dressed and 2 * (len(dressed) + sum(map(looks_like_weight, values))) >= len(values):
        raise ValueError(
            f"{label} has values such as {dressed[0]!r}: if they are the weights, save them as "
            "plain numbers or as h:mm:ss; to count hops, pass weighted=False"
        )


def is_quantity(value: object) -> bool:
    """Whether it is a number or a duration, which spreadsheets give as a time of day."""
    kinds = numbers.Real | Decimal | timedelta | time
    return isinstance(value, kinds) and not isinstance(value, bool)


def read_weights(texts: list[str], semicolons: bool = False) -> Array:
    """The `line` of a `FormatError` is the position of the text at fault."""
    return _core.read_weights(texts, semicolons, arguments.threads())
