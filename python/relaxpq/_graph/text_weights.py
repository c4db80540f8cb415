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


def looks_like_weight(text: str) -> bool:
    """Whether it has the form of a number, in any notation, or of a duration."""
    return _WEIGHT.fullmatch(text) is not None


def is_quantity(value: object) -> bool:
    """Whether it is a number or a duration, which spreadsheets give as a time of day."""
    kinds = numbers.Real | Decimal | timedelta | time
    return isinstance(value, kinds) and not isinstance(value, bool)


def read_weights(texts: list[str], semicolons: bool = False) -> Array:
    """The `line` of a `FormatError` is the position of the text at fault."""
    return _core.read_weights(texts, semicolons, arguments.threads())
