"""How an array of distances marks no path, and changes its type."""

import math
from typing import Any

import numpy as np

from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64

UNREACHABLE: int = int(INT64.max)
"""The distance of an unreachable vertex with `dtype="int64"`."""


def no_path(dtype: np.dtype[Any]) -> float:
    return UNREACHABLE if dtype.kind == "i" else np.inf


def is_reached(distances: Any) -> Any:
    return distances != (UNREACHABLE if distances.dtype.kind == "i" else np.inf)


def is_beyond(exact: Array, limit: float | None) -> Any:
    """numpy would compare an integer with a float as two floats."""
    if limit is None or limit >= no_path(exact.dtype):
        return np.zeros(exact.shape, bool)
    if exact.dtype.kind == "i":
        return exact > math.floor(max(limit, -UNREACHABLE))
    return exact > (limit if float(limit) <= limit else np.nextafter(float(limit), -np.inf))


def to_dtype(exact: Array, dtype: np.dtype[Any]) -> Array:
    """Only `float32` may round."""
    if exact.dtype == dtype:
        return exact
    if exact.dtype.kind == "i":
        reached = is_reached(exact)
        if dtype == np.float64 and (reached & ((exact > 2**53) | (exact < -(2**53)))).any():
            raise OverflowError('a distance is past 2^53, where float64 rounds; pass dtype="int64"')
        exact = np.where(reached, exact, np.inf)
    try:
        with np.errstate(over="raise", under="ignore"):
            return exact.astype(dtype, copy=False)
    except FloatingPointError:
        raise OverflowError("a distance is too large for float32") from None
