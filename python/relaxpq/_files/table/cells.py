"""Writes columns of numbers and names as lines of text."""

import re
from collections.abc import Callable, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._support import arguments
from relaxpq._support.aliases import Array
from relaxpq._support.distances import is_reached

Column = Callable[[slice], tuple[Any, Array, str]]
"""Gives some rows for the core: cells, a mask of absent ones, and what stands for those."""

_ROWS_AT_ONCE = 1 << 19
_NONE_ABSENT = np.empty(0, np.uint8)
# What a spreadsheet would run. Behind apostrophes it is escaped too, or that could not be undone.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]|^[#%\s\x1a]|[\s\x1a]$|^$')


def csv_cell(name: object) -> str:
    text = str(name)
    text = f"'{text}" if _FORMULA.match(text) else text
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text


def unescape(name: str) -> str:
    return name[1:] if name.startswith("'") and _FORMULA.match(name) else name


def _wide(values: Array) -> Array:
    return np.ascontiguousarray(values, np.float64 if values.dtype.kind == "f" else np.int64)


def numbers(values: Array, offset: int = 0) -> Column:
    return lambda rows: (
        _wide(values[rows]) + offset if offset else _wide(values[rows]),
        _NONE_ABSENT,
        "",
    )


def distances(values: Array) -> Column:
    return lambda rows: (_wide(values[rows]), (~is_reached(values[rows])).view(np.uint8), "inf")


def _packed(names: list[Any]) -> tuple[Array, Array]:
    """Where each cell starts, and the bytes of them all."""
    cells = [csv_cell(name).encode(errors="backslashreplace") for name in names]
    starts = np.cumsum([0, *map(len, cells)], dtype=np.int64)
    return starts, np.frombuffer(b"".join(cells), np.uint8)


def names_of(ids: Ids) -> Callable[[Array | None], Column]:
    """Makes columns of the ids of some vertices, or of all. The cell for -1 is empty."""
    text = () if ids.are_integers else _packed(ids.array.tolist())

    def column(vertices: Array | None) -> Column:
        def some(rows: slice) -> tuple[Any, Array, str]:
            chosen = np.arange(rows.start, rows.stop) if vertices is None else vertices[rows]
            cells = (_wide(chosen), *text) if text else _wide(ids.take(chosen))
            return cells, (chosen < 0).view(np.uint8), ""

        return some

    return column


def attribute(values: Array) -> Column:
    """Numbers or text. The cell for what is missing is empty."""
    if values.dtype.kind in "if":
        return lambda rows: (_wide(values[rows]), np.isnan(values[rows]).view(np.uint8), "")

    def some(rows: slice) -> tuple[Any, Array, str]:
        items = values[rows].tolist()
        absent = np.array([item is None for item in items], np.uint8)
        return (np.arange(len(items), dtype=np.int64), *_packed(items)), absent, ""

    return some


class Arcs(NamedTuple):
    tails: Array
    heads: Array
    weights: Array | None

    def weight_columns(self) -> list[Column]:
        return [] if self.weights is None else [numbers(self.weights)]

    def ends_from_one(self) -> list[Column]:
        return [numbers(self.tails, 1), numbers(self.heads, 1)]


def has_an_arc_for_each_link(graph: Graph) -> bool:
    """Whether each link is one forward arc, so that a list of arcs can keep its number."""
    codes = graph._links.codes
    return codes is None or (len(codes) == graph.num_links and codes.min(initial=0) >= 0)


def arcs_to_write(graph: Graph) -> Arcs:
    """In the order of the links, if that keeps their numbers."""
    arcs = Arcs(graph._tails(), graph.indices, graph.weights)
    if graph._links.in_arc_order or not has_an_arc_for_each_link(graph):
        return arcs
    order = np.empty_like(graph.links)
    order[graph.links] = np.arange(graph.num_edges, dtype=order.dtype)
    weights = None if arcs.weights is None else arcs.weights[order]
    return Arcs(arcs.tails[order], arcs.heads[order], weights)


def write_rows(
    file: BinaryIO, count: int, columns: Sequence[Column], separator: str = ",", prefix: str = ""
) -> None:
    for start in range(0, count, _ROWS_AT_ONCE):
        stop = min(start + _ROWS_AT_ONCE, count)
        cells = [column(slice(start, stop)) for column in columns]
        pieces = _core.format_table(
            stop - start, cells, prefix, ord(separator), arguments.threads()
        )
        file.writelines(pieces)
