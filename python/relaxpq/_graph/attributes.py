"""Columns that a graph keeps, with a number or a text for each link."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array


class KeptColumns(Mapping[str, Array]):
    """A column becomes an array when it is first asked for, since that is slow for text.

    So nobody else may be able to change the columns: see `snapshot`.
    """

    def __init__(self, columns: Mapping[str, Any] | None = None) -> None:
        self._columns = dict(columns or {})
        self._converted: set[str] = set()

    def __getitem__(self, name: str) -> Array:
        if name not in self._converted:
            converted = _numbers_or_text(self._columns[name]).view()
            converted.flags.writeable = False
            self._columns[name] = converted
            self._converted.add(name)
        array: Array = self._columns[name]
        return array

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._columns))

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    @property
    def nbytes(self) -> int:
        return sum(getattr(c, "nbytes", 8 * len(c)) for c in list(self._columns.values()))


class Repeated:
    """Some rows of a column, which are taken only when they are asked for."""

    def __init__(self, column: Any, rows: Array, *, is_ready: bool = False) -> None:
        """If it `is_ready`, the column is an array that needs no conversion."""
        self._column = column
        self._rows = rows
        self._is_ready = is_ready

    def __len__(self) -> int:
        return len(self._rows)

    def taken(self) -> Array:
        column: Array = self._column if self._is_ready else _numbers_or_text(self._column)
        return column.take(self._rows)


def wanted_attributes(value: Any) -> list[Any] | None:
    """The names or positions in an `attributes` argument, or `None` for all."""
    if value is None or isinstance(value, bool | np.bool_):
        return None if value else []
    if isinstance(value, str):
        return [value]
    if isinstance(value, bytes | Mapping) or not isinstance(value, Iterable):
        raise arguments.wrong_type("attributes", "a list of names, or True", value)
    return list(value)


def snapshot(column: Any) -> Any:
    """The column as it is now. Arrow's arrays never change, so they are shared."""
    if hasattr(type(column), "to_pylist"):
        return column
    if hasattr(type(column), "clone"):
        return column.clone()
    if isinstance(column, list | tuple | range):
        return list(column)
    if hasattr(type(column), "array") and not isinstance(column.dtype, np.dtype):
        return column.array.copy()
    return np.array(column, subok=np.ma.isMaskedArray(column))


def _numbers_or_text(column: Any) -> Array:
    """What is missing is NaN among numbers, and `None` among texts. Durations are in seconds."""
    if isinstance(column, Repeated):
        return column.taken()
    if hasattr(column, "to_pylist") and column.null_count:
        return _from_items(column.to_pylist())
    if arrays.is_nested_or_inexact(column):
        return _from_items(column.to_list())
    if isinstance(column, list) or np.ma.isMaskedArray(column):
        return _from_items(column if isinstance(column, list) else column.tolist())
    array = np.asarray(column)
    if array.ndim != 1:
        return _from_items(array.tolist())
    if array.dtype.kind == "m":
        array = arguments.seconds(array)
    elif array.dtype.kind == "M":
        array = np.where(np.isnat(array), np.array(None), np.datetime_as_string(array, "auto"))
    if array.dtype in (bool, np.uint64):
        return array
    if array.dtype.kind in "iuf":
        return arrays.numbers("an attribute", array)
    return _from_items(array.tolist())


def _from_items(items: list[Any]) -> Array:
    kinds = set(map(type, items))
    if not (kinds <= {str, type(None)} or kinds <= {int, float}):
        items = list(map(_plain_item, items))
        kinds = set(map(type, items))
    if kinds == {bool}:
        return np.array(items, bool)
    if kinds <= {bool, int, float, type(None)}:
        try:
            return np.array(items, np.int64 if kinds <= {bool, int} else np.float64)
        except OverflowError:
            pass  # Text keeps every digit.
    texts = (item if item is None else str(item) for item in items)
    return np.fromiter(items if kinds <= {str, type(None)} else texts, object, len(items))


def _plain_item(item: Any) -> bool | int | float | str | None:
    if type(item) is str:
        return item
    if isinstance(item, np.generic | np.ndarray) and not isinstance(item, np.timedelta64):
        item = item.tolist()
    if arrays.is_missing(item):
        return None
    item = arrays.plain_number(item)
    if isinstance(item, numbers.Integral):
        return item if isinstance(item, bool) else int(item)
    return float(item) if isinstance(item, numbers.Real) else str(item)
