"""The edges of a data frame, or of a dict of columns."""

import numbers
import sys
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import ColumnOptions, Table, is_direction
from relaxpq._graph.ids import Ids, is_int64
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import INT64


class TableEdges(NamedTuple):
    sources: Array
    targets: Array
    weights: Array | None
    ids: Ids | None
    """`None` where the table held vertices."""


def table_edges(table: Any, options: ColumnOptions, *, by_row: bool, numbered: bool) -> TableEdges:
    """`by_row` lets a `Type` column make a row two-way. `numbered` says that ids are vertices."""
    keys = _column_keys(table)
    names, cache = [str(key) for key in keys], {}

    def column(at: int) -> Array:
        if at not in cache:
            cache[at] = _column(names[at], table[keys[at]])
        return cache[at]

    has_header = keys != list(range(len(keys)))
    described = Table(names, has_header, lambda at: _is_numeric(column(at)))
    chosen = described.choose(options)
    used = [at for at in chosen if at is not None]
    for at in used:
        if len(column(at)) != len(column(used[0])):
            raise ValueError(f"columns {names[used[0]]!r} and {names[at]!r} differ in length")
        if (row := _first_missing(column(at))) is not None:
            raise ValueError(f"column {names[at]!r} has no value in row {row}")
    sources, targets = (_integers_if_whole(column(at)) for at in (chosen.source, chosen.target))
    weights = (
        None
        if chosen.weight is None
        else arrays.numbers(f"column {names[chosen.weight]!r}", column(chosen.weight))
    )
    ids = None
    if not numbered:
        ids, sources, targets = _number(sources, targets)
    for at in described.called(["type"]) if by_row else []:
        if at not in used and is_direction(set(kinds := column(at).astype(str).tolist())):
            both = np.array([is_direction({k}) and k.strip().lower() != "directed" for k in kinds])
            rows = np.arange(len(kinds)).repeat(1 + (both & (sources != targets)))
            back = np.diff(rows, prepend=-1) == 0
            sources, targets = np.where(
                back, [targets[rows], sources[rows]], [sources[rows], targets[rows]]
            )
            weights = None if weights is None else weights[rows]
    return TableEdges(sources, targets, weights, ids)


def _column_keys(table: Any) -> list[Any]:
    if isinstance(table, Mapping):
        return list(table)
    if hasattr(table, "collect") or not hasattr(table, "columns"):
        raise arguments.wrong_type("table", "a data frame or a dict of columns", table)
    return list(table.column_names if hasattr(type(table), "column_names") else table.columns)


def _column(name: str, values: Any) -> Array:
    listed = isinstance(values, list | tuple) and len(set(map(type, values)) | {int}) > 1
    # numpy would make one type of a mixed list, and values of an Arrow dictionary's nulls.
    if listed or (hasattr(values, "to_pylist") and values.null_count):
        array = np.fromiter(values if listed else values.to_pylist(), object, len(values))
    else:
        array = arrays.one_dimensional(f"column {name!r}", values)
    if array.dtype.kind == "O" and any(isinstance(value, Decimal) for value in array[:100]):
        plain = (
            v
            if not isinstance(v, Decimal)
            else int(v)
            if v.is_finite() and v == int(v)
            else float(v)
            for v in array
        )
        return np.fromiter(plain, object, len(array))
    return array


def _is_numeric(values: Array) -> bool:
    if values.dtype.kind == "O":
        return any(
            isinstance(v, numbers.Real) and not isinstance(v, bool) and v == v for v in values[:100]
        )
    return values.dtype.kind in "iuf"


def _first_missing(values: Array) -> int | None:
    if values.dtype.kind == "f":
        return int(np.isnan(values).argmax()) if np.isnan(values).any() else None
    if values.dtype.kind != "O":
        return None
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    return next(
        (row for row, v in enumerate(values.tolist()) if v is None or v is absent or v != v), None
    )


def _integers_if_whole(ids: Array) -> Array:
    if ids.dtype.kind == "f":
        whole = ((ids == np.floor(ids)) & (np.abs(ids) < 2**53)).all()
    elif ids.dtype.kind == "O":
        whole = all(is_int64(v) for v in ids)
    else:
        whole = ids.dtype.kind == "u" and int(ids.max(initial=0)) <= INT64.max
    return ids.astype(np.int64) if whole else ids


def _number(sources: Array, targets: Array) -> tuple[Ids, Array, Array]:
    """Integers ascend, and anything else comes in order of first appearance."""
    if sources.dtype.kind == targets.dtype.kind == "i":
        ids, vertices = np.unique(np.concatenate([sources, targets]), return_inverse=True)
        return Ids(ids.astype(np.int64)), vertices[: len(sources)], vertices[len(sources) :]
    places: dict[Any, int] = {}
    columns = [sources.tolist(), targets.tolist()]
    if "i" in (sources.dtype.kind, targets.dtype.kind) and {
        type(v) for c in columns for v in c
    } == {int, str}:
        # One column was read as text for the sake of a few ids.
        columns = [list(map(str, column)) for column in columns]
    pairs = zip(*columns, strict=True)
    ends = np.array(
        [places.setdefault(name, len(places)) for pair in pairs for name in pair], np.int64
    )
    return Ids(np.fromiter(places, object, len(places))), ends[::2], ends[1::2]
