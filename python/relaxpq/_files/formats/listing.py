"""A graph as an exchange format lists it. Every parser of such a format gives this record."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from relaxpq._files.table.numerals import is_plain_integer, number_of
from relaxpq._support.errors import FormatError

SEVERAL = "(several values)"
"""Stands for an attribute that is a list or is given twice, so that it is never a weight."""

_AXES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))

Values = dict[str, Any]
"""Attributes by name: text, numbers or booleans."""


class Edge(NamedTuple):
    source: Hashable
    target: Hashable
    two_way: bool
    values: Values
    line: int | None


class Point(NamedTuple):
    x: float
    y: float


@dataclass
class Listing:
    vertices: Sequence[Hashable]
    """What the edges call each vertex, in order. None comes twice."""
    edges: list[Edge]
    """In the file's order."""
    ids: Sequence[Hashable]
    """What the user calls each vertex."""
    points: Sequence[Point | None] = ()
    """One for each vertex, or none at all."""
    defaults: Values = field(default_factory=dict)
    """For the edges that lack an attribute."""
    notes: dict[str, str] = field(default_factory=dict)
    has_times: bool = False
    """Whether some edge exists only for a while."""

    @classmethod
    def of_names(cls, names: Iterable[str], edges: list[Edge]) -> "Listing":
        """For a file that declares no vertices: they are ordered as those of a table are."""
        vertices = list(dict.fromkeys(names))
        if _are_integers(vertices):
            vertices.sort(key=int)
        return cls(vertices, edges, typed_ids(vertices))

    def line_of(self, edge: int) -> int | None:
        return self.edges[edge].line

    def name_by(self, attribute: str, labels: Sequence[Any]) -> bool:
        """Takes these for the ids, if each vertex has one of its own."""
        usable = {label for label in labels if isinstance(label, str) and label != SEVERAL}
        if not labels or len(usable) != len(self.vertices):
            return False
        self.ids = typed_ids(labels)
        self.notes["vertices"] = f"named by {attribute}"
        return True


def typed_ids(names: Sequence[str]) -> Sequence[Hashable]:
    """Integers, if all are written as Python writes them."""
    return [int(name) for name in names] if _are_integers(names) else names


def _are_integers(names: Iterable[str]) -> bool:
    return all(map(is_plain_integer, names))


def declare(nodes: dict[Any, Any], name: Hashable, value: Any, line: int | None) -> None:
    if name in nodes:
        raise FormatError(f"two nodes have the id {shown(name)}", line)
    nodes[name] = value


def put(values: Values, name: str, value: Any) -> None:
    values[name] = SEVERAL if name in values and values[name] != value else value


def shown(value: Any) -> str:
    """For a message."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def point_at(x: Any, y: Any) -> Point | None:
    x, y = number_of(x), number_of(y)
    if x is None or y is None or math.isinf(x) or math.isinf(y):
        return None
    return Point(x, y)


def point_among(values: Mapping[str, Any]) -> Point | None:
    """The coordinates among a vertex's attributes."""
    # Where there are both, `x` wins over `X`.
    found = {**{name.lower(): value for name, value in values.items()}, **values}
    for x, y in _AXES:
        if x in found and y in found:
            return point_at(found[x], found[y])
    return None
