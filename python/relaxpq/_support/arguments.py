"""Checks scalar arguments and puts them in the form that the core takes."""

import math
import numbers
import operator
import os
from collections.abc import Collection
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np

from relaxpq import _core

INT64 = np.iinfo(np.int64)
DTYPE_NAMES = {np.dtype(name): name for name in ("float64", "float32", "int64")}
"""Of the types of distances. ``dtype.name`` takes as long as a short search."""
_SECOND = np.timedelta64(1, "s")
_FLOAT64 = np.dtype(np.float64)


class Threads(NamedTuple):
    number: int | None
    """`None` stands for the available cores."""
    is_exact: bool
    """Otherwise it is an upper bound."""

    def resolved(self) -> int:
        return self.number or _core.available_cores()


ALL_CORES = Threads(None, is_exact=False)
ONE_THREAD = Threads(1, is_exact=True)


def wrong_type(name: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{name} must be {expected}, not {type(value).__name__}")


def any_integer(name: str, value: Any) -> int:
    if type(value) is int:
        return value
    try:
        if not isinstance(value, bool | np.bool_ | np.timedelta64):
            return operator.index(value)
    except TypeError:
        pass
    raise wrong_type(name, "an integer", value)


def integer(name: str, value: object, least: int, most: int) -> int:
    number = any_integer(name, value)
    if not least <= number <= most:
        raise ValueError(f"{name} must be from {least} to {most}, not {number}")
    return number


def real(name: str, value: object) -> float:
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise wrong_type(name, "a number", value)
    try:
        return float(value)
    except OverflowError:
        return -np.inf if value < 0 else np.inf


def seconds(duration: Any) -> Any:
    """Of a `timedelta`, or of numpy's durations. What is missing is NaN."""
    if isinstance(duration, timedelta):
        return duration.total_seconds()
    if (
        np.datetime_data(duration.dtype)[0] in ("generic", "M", "Y")
        and not np.isnat(duration).all()
    ):
        raise ValueError(f"a duration of type {duration.dtype} is no fixed number of seconds")
    return duration.astype("m8[s]") / _SECOND if np.isnat(duration).all() else duration / _SECOND


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise wrong_type(name, "True or False", value)
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise wrong_type(name, "a string", value)
    return value


def path(value: object) -> str:
    if not isinstance(value, str | bytes | os.PathLike):
        raise wrong_type("path", "a string or a path", value)
    return os.fsdecode(value)


def choice(name: str, value: object, choices: Collection[str]) -> str:
    chosen = text(name, value)
    if chosen not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {chosen!r}")
    return chosen


def seed(value: object) -> int:
    return integer("seed", value, 0, 2**64 - 1)


def limit(value: object) -> int | float | None:
    """An integer stays one, since a float could not hold it exactly. A duration is in seconds."""
    if value is None or (type(value) is int and abs(value) < 2**63):
        return value
    if isinstance(value, timedelta | np.timedelta64):
        value = seconds(value)
    rounded = real("limit", value)
    if rounded != rounded:
        raise ValueError("limit must be a number, not nan")
    if isinstance(value, numbers.Integral) and INT64.min <= int(value) <= INT64.max:
        return int(value)
    return rounded


def distance_dtype(value: Any) -> np.dtype[Any]:
    if value is None:
        return _FLOAT64
    message = f"dtype must be 'float64', 'float32' or 'int64', not {value!r}"
    try:
        dtype: np.dtype[Any] = np.dtype(value)
    except (TypeError, ValueError, SyntaxError):
        raise (ValueError if isinstance(value, str) else TypeError)(message) from None
    if dtype not in DTYPE_NAMES:
        raise ValueError(message)
    return dtype


def threads(value: object = None, *, exact: bool = False) -> Threads:
    if value is not None:
        return Threads(integer("threads", value, 1, _core.MAX_THREADS), exact)
    setting = os.environ.get("RELAXPQ_THREADS", "").strip()
    if not setting:
        return ALL_CORES
    try:
        count = int(setting)
    except ValueError:
        raise ValueError(f"RELAXPQ_THREADS must be an integer, not {setting!r}") from None
    return Threads(integer("RELAXPQ_THREADS", count, 1, _core.MAX_THREADS), False)


def number(text: str) -> int | float:
    """An integer stays one, so that it stays exact."""
    try:
        return int(text)
    except ValueError:
        value = float(text)
    if math.isnan(value):
        raise ValueError(text)
    return value
