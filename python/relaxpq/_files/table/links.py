"""Makes a graph of a table's lines, in which each is a link."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._files.options import ReadOptions
from relaxpq._files.streams.text import TextFile
from relaxpq._files.table.further import Column, FurtherColumns
from relaxpq._files.table.layout import Layout, Rows, ids_of, parse_rows
from relaxpq._graph.columns import is_direction
from relaxpq._graph.graph import Graph
from relaxpq._graph.links import BACKWARD, FORWARD, Links
from relaxpq._graph.listed import GraphParts, ListedLinks
from relaxpq._graph.tables.vertices import VertexTable
from relaxpq._graph.tables.ways import (
    Meanings,
    gephi_ways,
    read_ways,
    warn_if_listed_twice,
    warn_if_unused,
)
from relaxpq._graph.text_weights import read_weights
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn

LineOf = Callable[[int], int | None]
"""The line of a link."""


def read_edges(
    file: TextFile,
    layout: Layout,
    options: ReadOptions,
    directed: bool = True,
    further: FurtherColumns | None = None,
) -> Graph:
    """`directed` is what the file says, and the caller's option overrules it."""
    further = further or FurtherColumns()
    if further.places() or options.vertices is not None:
        rows = read_rows(file, layout, further, options)
        return Graph._from_links(links_of(file, rows, further, options, directed), options.threads)
    found = _core.read_table(file, layout, _is_directed(directed, options), options.threads)
    links = Links(found["count"], found["codes"])
    ids = ids_of(found["ids"], file, layout)
    return Graph._from_parts(GraphParts(found["arrays"], links, ids), options.threads)


def _is_directed(by_file: bool, options: ReadOptions) -> bool:
    directed = by_file if options.directed is None else options.directed
    options.notes["direction"] = "directed" if directed else "undirected"
    return directed


def read_rows(
    file: TextFile, layout: Layout, further: FurtherColumns, options: ReadOptions
) -> Rows:
    weight = None if further.weight else layout.weight
    wanted = replace(layout, weight=weight, columns=further.places(), keeps_lines=True)
    return parse_rows(file, wanted, options.threads)


def links_of(
    file: TextFile, rows: Rows, further: FurtherColumns, options: ReadOptions, directed: bool = True
) -> ListedLinks:
    def cells(column: Column) -> Array:
        return rows.columns[column.place]

    if options.vertices is not None:
        refuse_undeclared(options.vertices, rows.listed(), rows.line_of)
    directed = _is_directed(directed, options)
    ways = None
    weights = rows.weights
    reverse_weights = None
    if further.direction:
        name = further.direction.name
        meanings = options.directions.values
        ways = ways_in(name, cells(further.direction), meanings, rows.line_of)
        warn_if_listed_twice(name, ways, (rows.sources, rows.targets))
    elif further.gephi_type:
        ways = _gephi_ways(cells(further.gephi_type), rows.line_of)
    if further.weight and further.reverse_weight:
        needed = np.array(FORWARD) if options.directed is False else ways
        weights, reverse_weights = (
            weights_one_way(column.name, cells(column), way, needed, rows.line_of)
            for column, way in ((further.weight, FORWARD), (further.reverse_weight, BACKWARD))
        )
    if (ways is not None or reverse_weights is not None) and options.directed is not False:
        directed = True
        options.notes["direction"] = "by row"
    if ways is None and (directed or options.directed is False):
        for hint in further.hints:
            ends = rows.sources, rows.targets
            warn_if_unused(hint.name, cells(hint), ends, directed, reverse_weights)
    if rows.lacking_weight:
        message = f"{rows.lacking_weight} edges have no {rows.weight_key!r}, and weigh 1"
        warn(f"{file.input.name}: {message}")
    return replace(
        rows.listed(),
        weights=weights,
        reverse_weights=reverse_weights,
        ways=ways,
        directed=directed,
        vertices=options.vertices,
        attributes={column.name: cells(column) for column in further.attributes},
    )


def refuse_undeclared(vertices: VertexTable, links: ListedLinks, line_of: LineOf) -> None:
    assert links.ids is not None
    is_absent = vertices.search(links.ids.array) < 0
    if is_absent.any() and (strays := is_absent[links.sources] | is_absent[links.targets]).any():
        row = int(strays.argmax())
        ends = np.array([links.sources[row], links.targets[row]])
        side = int(is_absent[ends].argmax())
        name = links.ids.take(ends).tolist()[side]
        message = f"the {('source', 'target')[side]} {name!r} is not in the table of vertices"
        raise FormatError(message, line_of(row))


def ways_in(name: str, cells: Array, meanings: Meanings | None, line_of: LineOf) -> Array:
    lines = []

    def place(row: int) -> str:
        lines.append(line_of(row))
        return f"link {row}"

    try:
        return read_ways(name, cells, meanings, place)
    except ValueError as error:
        raise FormatError(str(error), next(iter(lines), None)) from None


def _gephi_ways(cells: Array, line_of: LineOf) -> Array | None:
    kinds = cells.tolist()
    if odd := {kind for kind in set(kinds) if kind and not is_direction({kind})}:
        row = next(row for row, kind in enumerate(kinds) if kind in odd)
        message = f"expected Directed or Undirected, found {kinds[row][:40]!r} in column 'Type'"
        raise FormatError(message, line_of(row))
    return gephi_ways(cells)


def numbers_in(name: str, cells: Array, line_of: LineOf) -> Array:
    """NaN where a cell is empty. Text comes here for its error, or if it is padded with zeros."""
    if cells.dtype.kind != "O":
        return cells
    items: list[Any] = cells.tolist()
    filled = [row for row, item in enumerate(items) if item is not None]
    try:
        found = read_weights([str(items[row]) for row in filled])
    except FormatError as error:
        message = error.args[0].replace("a weight", "a number")
        raise FormatError(f"column {name!r}: {message}", line_of(filled[error.line or 0])) from None
    if len(filled) == len(items):
        return found
    numbers = np.full(len(items), np.nan)
    numbers[filled] = found
    return numbers


def weights_one_way(
    name: str, cells: Array, way: int, ways: Array | None, line_of: LineOf
) -> Array:
    """A direction that `ways` closes needs none."""
    weights = numbers_in(name, cells, line_of)
    if (lacks := np.isnan(weights) & (ways is None or ways & way != 0)).any():
        message = f"column {name!r} has no value; a negative one closes that direction"
        raise FormatError(message, line_of(int(lacks.argmax())))
    return weights
