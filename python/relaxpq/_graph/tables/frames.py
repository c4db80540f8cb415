"""The columns of a data frame or a dict, as arrays."""

import numbers
import sys
from collections.abc import Hashable, Iterable, Mapping
from datetime import time, timedelta
from decimal import Decimal
from itertools import islice
from types import MappingProxyType
from typing import Any

import numpy as np

from relaxpq._graph.columns import WEIGHT_NAMES, ColumnOptions, is_end_word, named_ends, plain
from relaxpq._graph.ids import is_int64, plain_times
from relaxpq._graph.tables.geoarrow import Declared, declared_columns
from relaxpq._graph.text_weights import is_quantity, looks_like_weight, read_weights
from relaxpq._support import arguments, arrays, labels
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64
from relaxpq._support.errors import FormatError
from relaxpq._support.extras import require
from relaxpq._support.warn import warn

_SAMPLE = 100


class DeclaredColumns(dict[str, Any]):
    """Columns from a file that says which has the geometries."""

    declared: Mapping[str, Declared] = MappingProxyType({})


class Frame:
    """Where a pandas index may hold the ends, its levels are the first columns.

    A table of vertices has no `options`, and all its named levels count.
    """

    def __init__(self, table: Any, options: ColumnOptions | None, argument: str = "table") -> None:
        if hasattr(type(table), "__arrow_c_stream__") and not hasattr(table, "columns"):
            # As `GeoDataFrame.to_arrow` gives.
            table = require("pyarrow", f"Reading {argument}").table(table)
        self._table = table
        self._keys = _column_keys(table, argument)
        own = [str(key) for key in self._keys]
        self._levels = _index_levels(table, own, options)
        self.names = [*self._levels, *own]
        self.has_header = bool(self._levels) or self._keys != list(range(len(own)))
        self.ends_need_names = len(self._levels) == 1
        """One level may as well label the rows as be their sources."""
        is_declared = isinstance(table, DeclaredColumns)
        self.declared = table.declared if is_declared else declared_columns(table)
        is_geo = hasattr(type(table), "active_geometry_name")
        self.active_geometry = (
            table.active_geometry_name if is_geo else next(iter(self.declared), None)
        )
        self.labels = labels.labels_of(table)
        if isinstance(table, Mapping):
            self.labels = next(
                (it for it in map(labels.labels_of, table.values()) if it is not None), None
            )
            labels.warn_if_misaligned(**{f"column {key!r}": it for key, it in table.items()})
        self._columns: dict[int, Array] = {}

    def raw(self, at: int) -> Any:
        """The column as the table has it."""
        if at < len(self._levels):
            return self._table.index.get_level_values(self._levels[self.names[at]])
        return self._table[self._keys[at - len(self._levels)]]

    def column(self, at: int) -> Array:
        if at not in self._columns:
            self._columns[at] = _as_array(self.names[at], self.raw(at))
        return self._columns[at]

    def stand_in(self, at: int, values: Array) -> None:
        """From now on, `column` gives these."""
        self._columns[at] = values

    def first(self, at: int) -> Any:
        """The first cell that is not blank, without making an array of them all."""
        raw = self.raw(at)
        cells = raw if isinstance(raw, Iterable) else ()
        plain = (cell.as_py() if hasattr(type(cell), "as_py") else cell for cell in cells)
        listed = (cell.to_list() if hasattr(type(cell), "to_list") else cell for cell in plain)
        return next((cell for cell in listed if not _is_blank(cell)), None)

    def sample(self, at: int) -> list[Any]:
        """The first cells that are not blank."""
        return list(islice((v for v in self.column(at) if not _is_blank(v)), _SAMPLE))

    def is_numeric(self, at: int) -> bool:
        """Whether the column could be the weights."""
        values = self.column(at)
        if values.dtype.kind not in "OUT":
            return values.dtype.kind in "iufm"
        sample = self.sample(at)
        if any(map(is_quantity, sample)):
            return True
        written = sum(isinstance(v, str) and looks_like_weight(v.strip()) for v in sample)
        return 2 * written >= len(sample) > 0

    def require_rows(self, columns: list[int], filled: list[int]) -> None:
        """The `columns` must be equally long, and those in `filled` have no empty cell."""
        first = columns[0]
        for at in columns:
            if len(self.column(at)) != len(self.column(first)):
                names = f"{self.names[first]!r} and {self.names[at]!r}"
                raise ValueError(f"columns {names} differ in length")
            if at in filled and (row := self._first_missing(at)) is not None:
                raise ValueError(f"column {self.names[at]!r} has no value in row {row}")

    def ids(self, at: int) -> Array:
        return _ids(self.names[at], self.column(at))

    def _first_missing(self, at: int) -> int | None:
        values = self.column(at)
        if values.dtype.kind in "fmM":
            return int(np.isnan(values).argmax()) if np.isnan(values).any() else None
        if values.dtype.kind != "O":
            return None
        rows = (row for row, v in enumerate(values) if type(v) is not str and arrays.is_missing(v))
        return next(rows, None)

    def weights(self, at: int, blanks: bool = False) -> Array:
        """Durations are in seconds. With `blanks`, an empty cell is NaN."""
        values = self.column(at)
        name = f"column {self.names[at]!r}"
        if values.dtype.kind in "OUT":
            items: list[Any] = list(map(_seconds_if_duration, values.tolist()))
            if blanks:
                items = [np.nan if _is_blank(item) else item for item in items]
            values = np.fromiter(items, object, len(items))
            if rows := [row for row, item in enumerate(items) if isinstance(item, str)]:
                try:
                    written = read_weights([items[row] for row in rows])
                except FormatError as error:
                    row = rows[error.line or 0]
                    raise ValueError(f"{name}, row {row}: {error.args[0]}") from None
                if len(rows) == len(items):
                    return written
                values[rows] = written
        if blanks and values.dtype.kind == "O" and any(map(arrays.is_missing, values)):
            is_blank = np.fromiter(map(arrays.is_missing, values), bool, len(values))
            return np.where(is_blank, np.nan, arrays.numbers(name, np.where(is_blank, 0, values)))
        return arrays.numbers(name, values)


def _is_blank(value: Any) -> bool:
    return not value.strip() if isinstance(value, str) else arrays.is_missing(value)


def _ids(name: str, ids: Array) -> Array:
    if ids.dtype.kind in "mM":
        return plain_times(ids)
    if ids.dtype.kind == "O" and {int, str} <= set(map(type, ids)):
        texts = {item for item in ids if type(item) is str}
        twice = next((item for item in ids if type(item) is int and str(item) in texts), None)
        if twice is not None:
            raise ValueError(
                f"column {name!r} has both {twice} and {str(twice)!r}: give its ids one type"
            )
    if ids.dtype.kind == "O" and not all(isinstance(item, Hashable) for item in ids[:_SAMPLE]):
        raise ValueError(f"column {name!r} has lists or records, which cannot be ids")
    if ids.dtype.kind == "O" and set(map(type, ids)) == {float}:
        ids = ids.astype(np.float64)
    ids = ids.astype(np.float32) if ids.dtype == np.float16 else ids
    if ids.dtype.kind == "f" and np.abs(ids).max(initial=0) > 2 ** (np.finfo(ids.dtype).nmant + 1):
        warn(
            f"column {name!r} has ids that are too large for {ids.dtype} to tell apart: "
            "read them as integers or as text"
        )
    return _integers_if_whole(ids)


def _integers_if_whole(ids: Array) -> Array:
    if ids.dtype.kind == "f":
        whole = ((ids == np.floor(ids)) & (np.abs(ids) < 2**53)).all()
    elif ids.dtype.kind == "O":
        whole = all(is_int64(v) for v in ids)
    else:
        whole = ids.dtype.kind == "u" and int(ids.max(initial=0)) <= INT64.max
    return ids.astype(np.int64) if whole else ids


def _seconds_if_duration(value: Any) -> Any:
    if isinstance(value, time):
        return 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    return arguments.seconds(value) if isinstance(value, timedelta | np.timedelta64) else value


def _column_keys(table: Any, argument: str) -> list[Any]:
    if isinstance(table, Mapping):
        return list(table)
    if hasattr(type(table), "collect") or not hasattr(table, "columns"):
        raise arguments.wrong_type(argument, "a data frame or a dict of columns", table)
    return list(table.column_names if hasattr(type(table), "column_names") else table.columns)


def _index_levels(table: Any, columns: list[str], options: ColumnOptions | None) -> dict[str, int]:
    """The position of each level by its name; nothing if the index only labels the rows."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(table, pandas.DataFrame):
        return {}
    if options is None:
        return {str(n): at for at, n in enumerate(table.index.names) if n is not None}
    if options.source_column is None and options.target_column is None:
        _refuse_matrix(table)
    if table.index.nlevels == 2 and len(columns) < 2:
        # As `stack` and `groupby` leave the ends.
        names = [f"level_{at}" if n is None else n for at, n in enumerate(table.index.names)]
    else:
        names = table.index.names
    levels = {str(n): at for at, n in enumerate(names) if n is not None and str(n) not in columns}
    if set(map(plain, options.names())) & (set(map(plain, levels)) - set(map(plain, columns))):
        return levels
    ends = options.source_column, options.target_column
    # Positions count the frame's own columns.
    by_position = any(isinstance(c, numbers.Integral) for c in (*ends, options.weight_column))
    if by_position or None not in ends:
        return {}
    if any(min(pair) < len(levels) for pair in named_ends([*levels, *columns])):
        return levels
    are_labels = all(
        plain(name).endswith(("id", "index", "key")) and not is_end_word(name) for name in levels
    )
    columns_have_ends = named_ends(columns) or sum(map(is_end_word, columns)) > 1
    if not levels or columns_have_ends or (are_labels and len(levels) == 1):
        return {}
    return {} if not any(map(is_end_word, levels)) and _starts_with_ends(table) else levels


def _starts_with_ends(table: Any) -> bool:
    """Whether the first two columns share ids, and neither could be the weight of the index."""
    is_weight = [plain(str(name)) in WEIGHT_NAMES for name in table.columns]
    if is_weight not in ([False, False], [False, False, True]):
        return False
    first, second = table.iloc[:, 0], table.iloc[:, 1]
    levels = map(table.index.get_level_values, range(table.index.nlevels))
    index_has_ids = any(first.isin(level).any() for level in levels)
    return bool(first.isin(second).any()) and (any(is_weight) or not index_has_ids)


def _refuse_matrix(table: Any) -> None:
    """Its first two columns would pass for the ends. Labels 0, 1, ... are those of any frame."""
    labels = list(table.columns)
    is_square = len(table) == len(labels) > 1 and set(table.index) == set(labels)
    if is_square and labels != list(range(len(labels))):
        raise ValueError(
            "the rows and columns have the same names, as in a matrix: to make an edge of each "
            "entry but the zeros, pass table.stack().dropna().loc[lambda w: w != 0]"
            ".to_frame('weight')"
        )


def _as_array(name: str, values: Any) -> Array:
    listed = isinstance(values, list | tuple) and len(set(map(type, values)) | {int}) > 1
    # numpy would make one type of a mixed list, and values of an Arrow dictionary's nulls.
    if listed or (hasattr(type(values), "to_pylist") and values.null_count):
        array = np.fromiter(values if listed else values.to_pylist(), object, len(values))
    elif hasattr(type(values), "to_list") and type(values.dtype).__name__ == "Array":
        array = np.fromiter(values.to_list(), object, len(values))
    else:
        array = arrays.one_dimensional(f"column {name!r}", values)
    if array.dtype.kind == "O" and any(isinstance(value, Decimal) for value in array[:_SAMPLE]):
        return np.fromiter(map(arrays.plain_number, array), object, len(array))
    return array
