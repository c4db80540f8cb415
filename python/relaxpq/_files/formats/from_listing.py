"""Makes the graph of a `Listing`: picks the weight, the directions and the attributes."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from relaxpq._files.formats.listing import Edge, Listing, shown
from relaxpq._files.options import ReadOptions
from relaxpq._files.table.links import refuse_undeclared, ways_in, weights_one_way
from relaxpq._files.table.numerals import number_of
from relaxpq._graph.columns import ColumnOptions, Table
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.links import BACKWARD, FORWARD
from relaxpq._graph.listed import ListedLinks
from relaxpq._graph.space.points import coordinates_of
from relaxpq._graph.tables.directions import warn_of_unused_costs
from relaxpq._graph.tables.ways import warn_if_listed_twice, warn_if_unused
from relaxpq._graph.text_weights import looks_like_weight, refuse_dressed_numbers
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError
from relaxpq._support.warn import warn


def graph_of_listing(listing: Listing, options: ReadOptions) -> Graph:
    sources, targets = _ends(listing)
    ids = Ids.checked(listing.ids, len(listing.vertices))
    coordinates = coordinates_of(listing.points, ids)
    links = ListedLinks(
        sources, targets, ids=ids, coordinates=coordinates, vertices=options.vertices
    )
    if options.vertices is not None:
        refuse_undeclared(options.vertices, links, listing.line_of)
    try:
        links = _with_values(links, listing, options)
    except FormatError:
        raise
    except ValueError as error:
        raise FormatError(str(error)) from None
    if listing.has_times:
        warn("the file's times are ignored: the graph has all its edges")
    options.notes.update(listing.notes)
    return Graph._from_links(links, options.threads)


def _with_values(links: ListedLinks, listing: Listing, options: ReadOptions) -> ListedLinks:
    """The edges' attributes serve as a table's columns do."""
    sources = (*(edge.values for edge in listing.edges), listing.defaults)
    names = list(dict.fromkeys(name for values in sources for name in values))

    @cache
    def cells(at: int) -> Array:
        values = (e.values.get(names[at], listing.defaults.get(names[at])) for e in listing.edges)
        return np.fromiter((None if v == "" else v for v in values), object, len(listing.edges))

    two_way = np.array([edge.two_way for edge in listing.edges], bool)
    if options.directed is not None:
        two_way[:] = not options.directed
    # The format has its own way to say that an edge is two-way. Only a named column overrules it.
    directions = options.directions
    columns = options.columns_among(names)
    table = Table(
        names, True, lambda at: _are_numbers([*cells(at), listing.defaults.get(names[at])])
    )
    if two_way.any() and directions.reverse_weight_column is None and options.directed is None:
        advice = "weight_column='cost', reverse_weight_column='reverse_cost'"
        warn_of_unused_costs(table, "the file's own direction has it", advice)
        directions = replace(directions, reverse_weight_column=False)
    table = directions.reserve(table, columns, lambda _: np.empty(0))
    weight = _weight_attribute(table, columns, cells)
    turning = directions.beside(table, [], weight)

    ways = None
    weights = None
    reverse_weights = None
    if turning.direction is not None:
        name = names[turning.direction]
        ways = ways_in(name, cells(turning.direction), directions.values, listing.line_of)
        warn_if_listed_twice(name, ways, (links.sources, links.targets))
    if weight is not None and turning.reverse_weight is not None:
        needed = np.array(FORWARD) if options.directed is False else ways
        weights, reverse_weights = (
            weights_one_way(names[at], cells(at), way, needed, listing.line_of)
            for at, way in ((weight, FORWARD), (turning.reverse_weight, BACKWARD))
        )
    elif weight is not None:
        weights = _weights(listing, names[weight])
    options.notes["direction"] = "by edge"
    if ways is None and reverse_weights is None:
        ways = np.where(two_way, FORWARD | BACKWARD, FORWARD).astype(np.uint8)
        if not two_way.any():
            options.notes["direction"] = "directed"
        elif two_way.all():
            options.notes["direction"] = "undirected"
    if not two_way.any() or options.directed is False:
        for at in turning.ignored:
            ends = (links.sources, links.targets)
            is_directed = options.directed is not False
            warn_if_unused(names[at], cells(at), ends, is_directed, reverse_weights)
    if weight is not None:
        options.notes["columns"] = f"weight {names[weight]!r}"
    kept = {name: _typed(cells(at)) for name, at in options.kept_attributes(table).items()}
    return replace(
        links,
        weights=weights,
        reverse_weights=reverse_weights,
        ways=ways,
        directed=options.directed is not False,
        attributes=kept,
    )


def _typed(cells: Array) -> list[Any]:
    """Text becomes numbers if all of it can, and none is a code such as `007`."""
    values: list[Any] = cells.tolist()
    texts = {value for value in values if isinstance(value, str)}
    numbers = {text: number_of(text) for text in texts if text.lower() != "nan"}
    if None in numbers.values() or any(re.match(r"0\d|\d{19,}$", text) for text in texts):
        return values
    return [numbers.get(value) if isinstance(value, str) else value for value in values]


def _ends(listing: Listing) -> tuple[Array, Array]:
    """The vertices that the edges leave, and those that they enter."""
    names = listing.vertices
    # A range may be far longer than the file, and finds its members by itself.
    find: Callable[[Any], int] = (
        names.index
        if isinstance(names, range)
        else {name: at for at, name in enumerate(names)}.__getitem__
    )
    ends = []
    for edge in listing.edges:
        for end in (edge.source, edge.target):
            try:
                ends.append(find(end))
            except (KeyError, ValueError):
                message = f"an edge names the vertex {shown(end)}, which the file does not declare"
                raise FormatError(message, edge.line) from None
    return np.array(ends[::2], np.int32), np.array(ends[1::2], np.int32)


def _weight_attribute(
    table: Table, columns: ColumnOptions, cells: Callable[[int], Array]
) -> int | None:
    """Chosen as a table's column is. Text counts if it holds numbers: OSMnx types all as text."""
    if columns.weighted is False:
        return None
    if not table.labels and (columns.weighted or columns.weight_column is not None):
        option = "weighted is True" if columns.weighted else "weight_column is given"
        raise FormatError(f"{option}, but the file has no weights")
    weight = table.find("weight_column", columns.weight_column)
    if weight is None:
        weight = table.weight_among(list(range(len(table.labels))), columns)
    for at, name in enumerate(table.labels) if weight is None else ():
        if at not in table.called(["id", "label"]):
            refuse_dressed_numbers(repr(name), [str(v) for v in cells(at) if v is not None])
    return weight


def _are_numbers(values: list[Any]) -> bool:
    """Gaps, durations and local notations count, to be reported and not lead to hop counts."""
    given = [value for value in values if str(value).lower() not in ("", "none", "nan")]
    return bool(given) and all(
        number_of(value) is not None or looks_like_weight(str(value).strip()) for value in given
    )


def _weights(listing: Listing, name: str) -> Array:
    def weight_of(edge: Edge) -> int | float:
        value = edge.values.get(name, listing.defaults.get(name))
        weight = number_of(value)
        if weight is None or weight == -math.inf:
            fault = f"no {name}" if value is None else f"{name} {shown(value)}"
            raise FormatError(
                f"the edge from {shown(edge.source)} to {shown(edge.target)} has {fault}: "
                "give it a number, or pass weighted=False to count hops",
                edge.line,
            )
        return weight

    return arrays.numbers("the weights", [weight_of(edge) for edge in listing.edges])
