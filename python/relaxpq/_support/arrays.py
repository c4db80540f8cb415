"""Checks array arguments. Those that the core can borrow pass through; the rest are copied once."""

import sys
from collections.abc import Iterator, Mapping, Set, ValuesView
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from relaxpq._support import labels
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64, any_integer, seconds

_FEW = 32


def as_array(name: str, values: Any) -> Array:
    if type(values) is np.ndarray:
        return values
    if type(values) not in (list, int, float):
        if hasattr(type(values), "filled") and np.ma.is_masked(values):
            raise ValueError(f"{name} has masked entries")
        if is_nested_or_inexact(values):
            return np.fromiter(values.to_list(), object, len(values))
        if isinstance(values, Mapping):
            raise TypeError(
                f"{name} must be an array, not a mapping: list its values in their order"
            )
        if isinstance(values, Set | ValuesView | Iterator):
            values = list(values)
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a regular array") from None
    listed = isinstance(values, list | tuple) and array.ndim == 1
    if (
        listed
        and array.dtype.kind == "m"
        and not all(isinstance(it, np.timedelta64) for it in values)
    ):
        # numpy would give a bare number the unit of the others.
        return np.fromiter(values, object, len(values))
    if listed and array.dtype.kind == "f" and all(isinstance(item, int) for item in values):
        # numpy gives floats for an empty list, and rounds integers that no one type holds.
        return np.array(values, dtype=object)
    return array


def is_nested_or_inexact(column: Any) -> bool:
    """Whether it is a polars column of which numpy would not get one right item for each row."""
    kind = type(getattr(column, "dtype", None)).__name__
    return hasattr(type(column), "to_list") and kind in ("Struct", "List", "Int128", "UInt128")


def one_dimensional(name: str, values: object) -> Array:
    array = as_array(name, values)
    if array.ndim == 0:
        raise TypeError(f"{name} must be an array, not {type(values).__name__}")
    if array.ndim != 1:
        raise ValueError(f"{name} must have one dimension, not shape {array.shape}")
    return array


def _borrowable(array: Array, dtype: type[np.generic]) -> Array:
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    return np.array(array, dtype=dtype, order="C")


def _integers(name: str, array: Array) -> Array:
    """`array` in a type that compares exactly, if it holds integers."""
    if array.size == 0 and array.dtype.kind not in "iu":
        return np.empty(array.shape, np.int64)
    if array.dtype.kind == "O":
        items = [any_integer(f"each of {name}", item) for item in array.flat]
        return np.array(items, dtype=object).reshape(array.shape)
    if array.dtype.kind not in "iu":
        raise TypeError(f"{name} must hold integers, not {array.dtype}")
    return array


def _signed(name: str, array: Array, too_large: type[Exception]) -> Array:
    if np.can_cast(array.dtype, np.int32):
        return _borrowable(array, np.int32)
    if not np.can_cast(array.dtype, np.int64) and array.size:
        for at in (array.argmin(), array.argmax()):
            if not INT64.min <= int(array[at]) <= INT64.max:
                raise too_large(f"{name}[{at}] is {array[at]}, which does not fit in int64")
    return _borrowable(array, np.int64)


def indices(name: str, values: object, too_large: type[Exception] = ValueError) -> Array:
    """`int32` or `int64`."""
    return _signed(name, _integers(name, one_dimensional(name, values)), too_large)


def distinct(values: Array) -> Array:
    """Ascending. `np.unique` hashes them, which is many times slower and holds off Ctrl-C."""
    ascending = np.sort(values, axis=None)
    is_first = np.ones(len(ascending), bool)
    is_first[1:] = ascending[1:] != ascending[:-1]
    firsts: Array = ascending[is_first]
    return firsts


def first_of_each(values: Array) -> Array:
    """Where each of the distinct values first occurs, in their ascending order."""
    order = values.argsort(kind="stable")
    ascending = values[order]
    is_first = np.ones(len(values), bool)
    is_first[1:] = ascending[1:] != ascending[:-1]
    firsts: Array = order[is_first]
    return firsts


def runs(starts: Array, lengths: Array) -> Array:
    """``range(start, start + length)`` for each, one after another."""
    offsets = (starts - lengths.cumsum() + lengths).repeat(lengths)
    positions: Array = np.arange(len(offsets)) + offsets
    return positions


class MissingNumberError(ValueError):
    """`at` is its position, by which a caller can name the edge."""

    at = 0


def is_missing(item: object) -> bool:
    if isinstance(item, Decimal):
        return item.is_nan()
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    if item is None or item is absent:
        return True
    differs = item != item
    return isinstance(differs, bool | np.bool_) and bool(differs)


def plain_number(item: object) -> object:
    """An `int` or a `float` for a decimal, a fraction or a duration. All else stays as it is."""
    if isinstance(item, timedelta | np.timedelta64):
        return seconds(item)
    if not isinstance(item, Decimal | Fraction):
        return item
    if is_missing(item):
        return np.nan
    return int(item) if INT64.min <= item <= INT64.max and item == int(item) else float(item)


def _plain_numbers(name: str, array: Array) -> Array:
    items = array.tolist()
    if not set(map(type, items)) <= {int, float}:
        items = list(map(plain_number, items))
        if (
            at := next((at for at, item in enumerate(items) if is_missing(item)), None)
        ) is not None:
            error = MissingNumberError(f"{name}[{at}] is missing")
            error.at = at
            raise error
    has_floats = any(isinstance(item, float | np.floating) for item in items)
    return np.array(items) if has_floats else np.fromiter(items, object, len(items))


def numbers(name: str, values: object) -> Array:
    """`int32`, `int64`, `float32` or `float64`. Durations are in seconds."""
    array = one_dimensional(name, values)
    if array.dtype.kind == "m":
        array = seconds(array)
    if array.dtype.kind == "O":
        array = _plain_numbers(name, array)
    if array.dtype.kind == "f":
        return _borrowable(array, np.float32 if array.itemsize <= 4 else np.float64)
    if array.dtype.kind not in "biuO":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return _signed(name, _integers(name, array) if array.dtype.kind == "O" else array, ValueError)


def floats(name: str, values: object) -> NDArray[np.float64]:
    """Contiguous, and of the same shape."""
    array = as_array(name, values)
    flat = array.reshape(-1)
    flat = flat if flat.dtype.kind == "b" else numbers(name, flat)
    return np.require(flat, np.float64, ["C", "A"]).reshape(array.shape)


def finite_floats(name: str, values: object) -> NDArray[np.float64]:
    array = floats(name, values)
    if not (is_finite := np.isfinite(array)).all():
        at = int(np.argmin(is_finite))
        value = "NaN" if np.isnan(array.flat[at]) else array.flat[at]
        raise ValueError(f"{name} must be finite, and is {value} at position {at}")
    return array


def coordinates(values: object, count: int) -> Array:
    array = as_array("coordinates", values)
    if array.dtype.kind not in "iuf" and array.size:
        raise TypeError(f"coordinates must hold real numbers, not {array.dtype}")
    if array.shape != (count, 2):
        raise ValueError(f"coordinates must have shape ({count}, 2), not {array.shape}")
    return _borrowable(array, np.float64)


def _out_of_range(name: str, value: int, count: int) -> IndexError:
    return IndexError(
        f"{name} {value} is out of range: the graph has {count} vertices. "
        "If it is an id, graph.index_of gives its vertex"
    )


def _text_for_a_vertex(name: str) -> TypeError:
    return TypeError(f"{name} must be a vertex, not str: graph.index_of gives that of an id")


def _refuse_points(name: str, value: object) -> None:
    if hasattr(type(value), "geom_type"):
        raise TypeError(
            f"{name} cannot be points: pass graph.snap(points) to a call for paths, and "
            "graph.nearest_vertex to any other"
        )


def vertex(name: str, value: object, count: int) -> int:
    if type(value) is int and 0 <= value < count:
        return value
    if isinstance(value, str):
        raise _text_for_a_vertex(name)
    _refuse_points(name, value)
    position = any_integer(name, value)
    if not 0 <= position < count:
        raise _out_of_range(name, position, count)
    return position


def vertices(name: str, values: object, count: int) -> NDArray[np.uint32]:
    """A new array of the same shape, whose entries are below `count`."""
    if _is_a_short_list_below(values, count):
        return np.array(values, np.uint32)
    _refuse_points(name, values)
    array = as_array(name, values)
    if array.ndim == 0:
        return np.array(vertex(name, values, count), np.uint32)
    if array.size and isinstance(array.flat[0], str):
        raise _text_for_a_vertex(name)
    array = _integers(name, array)
    # Each of numpy's reductions takes as long as a short search.
    extremes = sorted(array.ravel().tolist()) if array.size <= _FEW else [array.min(), array.max()]
    for extreme in extremes[:1] + extremes[-1:]:
        if not 0 <= int(extreme) < count:
            raise _out_of_range(name, int(extreme), count)
    return array.astype(np.uint32, order="C")


def _is_a_short_list_below(values: object, count: int) -> bool:
    """Python checks that faster than numpy would."""
    if type(values) is not list or len(values) > _FEW:
        return False
    return all(type(it) is int and 0 <= it < count for it in values)


def vertex_list(name: str, values: object, count: int) -> NDArray[np.uint32]:
    """One vertex or several, as an array of one dimension."""
    if type(values) is int:
        return np.array([vertex(name, values, count)], np.uint32)
    array = vertices(name, values, count)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a vertex or a list of them, not shape {array.shape}")
    return array.reshape(-1)


def vertex_pairs(sources: object, targets: object, count: int) -> tuple[Array, Array]:
    """Two arrays of one shape."""
    return paired(*pair_ends(sources, targets, count))


def pair_ends(sources: object, targets: object, count: int) -> tuple[Array, Array]:
    """Each in its own shape."""
    starts, ends = vertices("source", sources, count), vertices("target", targets, count)
    if starts.size > 1 < ends.size:
        labels.warn_if_misaligned(sources=sources, targets=targets)
        labels.warn_if_one_column("sources", sources, ends)
        labels.warn_if_one_column("targets", targets, starts)
    return starts, ends


def paired(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Sources and targets, broadcast to one shape."""
    if starts.shape == ends.shape:
        return starts, ends
    try:
        starts, ends = np.broadcast_arrays(starts, ends)
    except ValueError:
        raise ValueError(
            f"sources and targets have shapes {starts.shape} and {ends.shape}"
        ) from None
    return starts.copy(), ends.copy()
