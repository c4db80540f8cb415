"""The columns that say which ways a link is open: a reverse weight, or a direction."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from relaxpq._graph.columns import Choice, ColumnOptions, Columns, Table
from relaxpq._graph.tables.ways import are_flags, checked_meanings, key_of
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.warn import warn


class DirectionColumns(NamedTuple):
    reverse_weight: int | None
    direction: int | None
    """Give its cells to `read_ways`."""
    ignored: list[int]
    """Give the cells of each to `warn_if_unused`."""


@dataclass(frozen=True)
class DirectionOptions:
    """`None` finds a column by itself, and `False` uses none."""

    reverse_weight_column: Choice = None
    direction_column: Choice = None
    directed: bool | None = None
    values: Any = None
    """The caller's `direction_values`, which become `Meanings`."""

    def __post_init__(self) -> None:
        if self.values is not None:
            if self.direction_column is None or self.direction_column is False:
                raise ValueError("direction_values needs direction_column")
            object.__setattr__(self, "values", checked_meanings(self.values))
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
            flags = [at for at in _called(table, "directed") if are_flags(cells(at))]
            chosen = options.source_column, options.target_column, options.weight_column
            if len(flags) == 1 and not {flags[0], table.labels[flags[0]]} & set(chosen):
                direction = flags[0]
        return replace(table, reserved=(reverse, direction))

    def beside(self, table: Table, ends: list[int], weight: int | None) -> DirectionColumns:
        """`table` is what `reserve` gave."""
        reverse, direction = table.reserved
        if self.reverse_weight_column is None and weight in table.called(["cost"]):
            reverse = next(iter(table.called(["reversecost"])), None)
        if reverse is not None and weight is None:
            raise ValueError("reverse_weight_column needs weights: pass weight_column too")
        if reverse in ends or (direction is not None and direction in (*ends, weight, reverse)):
            raise ValueError(
                "reverse_weight_column and direction_column must differ from the other columns"
            )
        is_open = self.direction_column is None and direction is None
        is_directed = self.directed is not False
        if (
            is_open
            and reverse is None is self.reverse_weight_column
            and (is_directed or weight is not None)
        ):
            reading = "forward only" if is_directed else "two-way"
            warn_of_unused_costs(table, reading, "weight_column='cost'")
            if is_directed and weight in table.called(["weight"]):
                _warn_of_unused_reverse_weights(table)
        names = ["oneway", "direction", "dir"] + ["directed"] * (self.directed is False)
        hints = _called(table, *names) if is_open else []
        return DirectionColumns(
            reverse, direction, [a for a in hints if a not in (*ends, weight, reverse)]
        )

    def _named(self, table: Table) -> tuple[int | None, int | None]:
        reverse = self.reverse_weight_column
        direction = self.direction_column
        at = None if direction is False else table.find("direction_column", direction)
        return None if reverse is False else table.find("reverse_weight_column", reverse), at


def warn_of_unused_costs(table: Table, reading: str, advice: str) -> None:
    if table.called(["cost"]) and table.called(["reversecost"]):
        warn(
            "columns 'cost' and 'reverse_cost' say which ways each link is open, but each was read "
            f"as {reading}: pass {advice} to follow them, or reverse_weight_column=False"
        )


def _warn_of_unused_reverse_weights(table: Table) -> None:
    """`Graph.to_frame` writes such a column."""
    for at in table.called(["reverseweight", "reversewe"]):
        name = table.labels[at]
        warn(
            f"column {name!r} opens links backward, but each was read as forward only: pass "
            f"reverse_weight_column={name!r} to follow it, or reverse_weight_column=False"
        )


def _called(table: Table, *keys: str) -> list[int]:
    return [at for at, name in enumerate(table.labels) if table.has_header and key_of(name) in keys]
