"""The columns that say which ways a link is open: a reverse weight, or a direction."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import Choice, ColumnOptions, Columns, Table, is_direction, plain
from relaxpq._graph.links import BACKWARD, FORWARD
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array

BOTH = FORWARD | BACKWARD
_BLANK, _UNKNOWN = 4, 8

_FLAGS = dict.fromkeys(["true", "t", "yes", "y", "1"], FORWARD)
_FLAGS |= dict.fromkeys(["false", "f", "no", "n", "0"], BOTH)
_SIGNS = {"1": FORWARD, "-1": BACKWARD, "0": BOTH}


class _Convention(NamedTuple):
    ways: dict[str, int]
    in_words: str


_CONVENTIONS = {
    "directed": _Convention(_FLAGS, "true or yes (forward only), or false or no (both ways)"),
    "oneway": _Convention(
        _FLAGS | _SIGNS,
        "true or yes (forward only), false or no (both ways), or -1 (backward only)",
    ),
    **dict.fromkeys(
        ["direction", "dir"],
        _Convention(_SIGNS, "1 (forward only), -1 (backward only) or 0 (both ways)"),
    ),
}


class DirectionColumns(NamedTuple):
    reverse_weight: int | None
    direction: int | None
    """Give its cells to `read_ways`."""
    ignored: list[int]
    """Give the cells of each to `warn_if_two_way`."""


@dataclass(frozen=True)
class DirectionOptions:
    """`None` finds a column by itself, and `False` uses none."""

    reverse_weight_column: Choice = None
    direction_column: Choice = None
    directed: bool | None = None

    def __post_init__(self) -> None:
        for option in ("reverse_weight_column", "direction_column"):
            value = getattr(self, option)
            if value is None or value is False:
                continue
            if value is True or not isinstance(value, str | int | np.integer):
                raise arguments.wrong_type(option, "a column's name or position, or False", value)
            if not isinstance(value, str):
                arguments.integer(option, value, 0, 1 << 30)
            if self.directed is False:
                raise ValueError(f"{option} contradicts directed=False")

    def choose(
        self,
        table: Table,
        options: ColumnOptions,
        cells: Callable[[int], Array],
    ) -> tuple[Columns, DirectionColumns]:
        """In place of `Table.choose`. `cells` gives a column, or a sample of it."""
        table = self.reserve(table, options, cells)
        columns = table.choose(options)
        return columns, self.beside(table, list(columns[:2]), columns.weight)

    def reserve(self, table: Table, options: ColumnOptions, cells: Callable[[int], Array]) -> Table:
        """The table, in which the columns that give directions pass for no end and no weight."""
        reverse, direction = self._named(table)
        if self.direction_column is None and self.directed is not False:
            flags = [at for at in _called(table, "directed") if _is_boolean(cells(at))]
            chosen = options.source_column, options.target_column, options.weight_column
            if len(flags) == 1 and not {flags[0], table.labels[flags[0]]} & set(chosen):
                direction = flags[0]
        return replace(table, reserved=(reverse, direction))

    def beside(self, table: Table, ends: list[int], weight: int | None) -> DirectionColumns:
        """`table` is what `reserve` gave."""
        reverse, direction = table.reserved
        may_find = self.directed is not False
        if self.reverse_weight_column is None and may_find and weight in table.called(["cost"]):
            reverse = next(iter(table.called(["reversecost"])), None)
        if reverse is not None and weight is None:
            raise ValueError("reverse_weight_column needs weights: pass weight_column too")
        if reverse in ends or (direction is not None and direction in (*ends, weight, reverse)):
            raise ValueError(
                "reverse_weight_column and direction_column must differ from the other columns"
            )
        is_open = may_find and self.direction_column is None and reverse is None is direction
        if is_open and self.reverse_weight_column is None:
            _warn_of_unused_costs(table)
        hints = _called(table, "oneway", "direction", "dir") if is_open else []
        return DirectionColumns(reverse, direction, [a for a in hints if a not in (*ends, weight)])

    def _named(self, table: Table) -> tuple[int | None, int | None]:
        reverse, direction = self.reverse_weight_column, self.direction_column
        at = None if direction is False else table.find("direction_column", direction)
        if at is not None:
            _convention(table.labels[at] if table.has_header else str(at))
        return None if reverse is False else table.find("reverse_weight_column", reverse), at


def read_ways(name: str, cells: Array, place: Callable[[int], str] = "row {}".format) -> Array:
    """The ways of each link. `cells` are flags, numbers or text; `place` names a row in errors."""
    convention = _convention(name)
    ways = _decode(cells, convention)
    if ways.max(initial=0) > BOTH:
        row = int((ways > BOTH).argmax())
        found = "no value" if ways[row] == _BLANK else repr(cells[row : row + 1].tolist()[0])
        raise ValueError(
            f"column {name!r} has {found} in {place(row)}: each cell must be {convention.in_words}"
        )
    return ways


def gephi_ways(cells: Array) -> Array | None:
    """The ways of each link, if this is Gephi's `Type` column."""
    kinds = list(map(str, cells.tolist()))
    if not is_direction(distinct := set(kinds)):
        return None
    two_way = {k for k in distinct if is_direction({k}) and k.strip().lower() != "directed"}
    return np.array([BOTH if kind in two_way else FORWARD for kind in kinds], np.uint8)


def warn_if_two_way(name: str, cells: Array, sources: Array, targets: Array, depth: int) -> None:
    """For a column that was not used. The ends are vertices; `depth` is the caller's stacklevel."""
    ways = _decode(cells, _convention(name))
    if _key(name) == "oneway" and (ways <= BOTH).any():
        # OpenStreetMap leaves the tag off a two-way street.
        ways[ways == _BLANK] = BOTH
    elif (ways == _UNKNOWN).any():
        return
    if not (rows := np.flatnonzero(ways & BACKWARD)).size:
        return
    listed = np.sort(sources.astype(np.int64) << 32 | targets)
    needed = np.sort(targets[rows].astype(np.int64) << 32 | sources[rows])
    if lacking := np.count_nonzero(listed.take(listed.searchsorted(needed), mode="clip") != needed):
        warnings.warn(
            f"column {name!r} opens {lacking} links backward, but each was read as forward only: "
            f"pass direction_column={name!r} to follow it, or direction_column=False",
            stacklevel=depth + 1,
        )


def _warn_of_unused_costs(table: Table) -> None:
    if table.called(["cost"]) and table.called(["reversecost"]):
        warnings.warn(
            "columns 'cost' and 'reverse_cost' say which ways each link is open, but each was read "
            "as forward only: pass weight_column='cost' to follow them, or "
            "reverse_weight_column=False",
            stacklevel=5,
        )


def _key(name: str) -> str:
    return re.sub(r"\W", "", plain(name))


def _called(table: Table, *keys: str) -> list[int]:
    return [at for at, name in enumerate(table.labels) if table.has_header and _key(name) in keys]


def _convention(name: str) -> _Convention:
    if _key(name) not in _CONVENTIONS:
        raise ValueError(
            f"direction_column {name!r} does not say what its values mean: name it 'oneway' if "
            f"they are {_CONVENTIONS['oneway'].in_words}, or 'direction' if they are "
            f"{_CONVENTIONS['direction'].in_words}"
        )
    return _CONVENTIONS[_key(name)]


def _is_boolean(cells: Array) -> bool:
    ways = _decode(cells, _CONVENTIONS["directed"])
    return bool((ways <= BOTH).any() and not (ways == _UNKNOWN).any())


def _decode(cells: Array, convention: _Convention) -> Array:
    if cells.dtype.kind in "biuf":
        ways = np.where(cells != cells, np.uint8(_BLANK), np.uint8(_UNKNOWN))
        for value in (False, True) if cells.dtype.kind == "b" else (-1, 0, 1):
            ways[cells == value] = _way(value, convention)
        return ways
    items = cells.tolist()
    try:
        known = {item: _way(item, convention) for item in set(items)}
        return np.fromiter(map(known.__getitem__, items), np.uint8, len(items))
    except TypeError:
        # A list among the cells has no hash.
        return np.array([_way(item, convention) for item in items], np.uint8)


def _way(cell: Any, convention: _Convention) -> int:
    text = "" if arrays.is_missing(cell) else str(cell).strip().lower()
    number = re.fullmatch(r"\+?(-?\d)([.,]0*)?", text)
    return convention.ways.get(number[1] if number else text, _UNKNOWN) if text else _BLANK
