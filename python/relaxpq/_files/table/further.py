"""The columns that a table is read for besides its ends and weight: directions and attributes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from relaxpq._files.options import ReadOptions
from relaxpq._graph.columns import Table
from relaxpq._graph.tables.directions import DirectionColumns


class Column(NamedTuple):
    name: str
    place: int | bytes
    """A position, or a key of the line's dict."""


@dataclass
class FurtherColumns:
    weight: Column | None = None
    """Only beside a `reverse_weight`, where a closed direction may lack its weight."""
    reverse_weight: Column | None = None
    direction: Column | None = None
    gephi_type: Column | None = None
    hints: list[Column] = field(default_factory=list)
    """They seem to give directions, but were not asked for."""
    attributes: list[Column] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        table: Table,
        weight: int | None,
        turning: DirectionColumns,
        options: ReadOptions,
        place: Callable[[int], int | bytes] = int,
    ) -> "FurtherColumns":
        def column(at: int) -> Column:
            return Column(table.labels[at] if table.has_header else str(at), place(at))

        kept = options.kept_attributes(table)
        further = cls(
            hints=list(map(column, turning.ignored)),
            attributes=[Column(name, place(at)) for name, at in kept.items()],
        )
        if turning.reverse_weight is not None and weight is not None:
            further.weight = column(weight)
            further.reverse_weight = column(turning.reverse_weight)
        if turning.direction is not None:
            further.direction = column(turning.direction)
        return further

    def places(self) -> list[int | bytes]:
        roles = self.weight, self.reverse_weight, self.direction, self.gephi_type
        return list(dict.fromkeys(c.place for c in (*roles, *self.hints, *self.attributes) if c))
