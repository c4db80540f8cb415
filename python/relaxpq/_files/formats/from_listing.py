"""Makes the graph of a `Listing`: picks the weight, and gives each edge its arcs."""

import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from relaxpq._files.formats.listing import Edge, Listing, number_of, shown
from relaxpq._files.options import ReadOptions
from relaxpq._graph.columns import ColumnOptions, Table
from relaxpq._graph.csr import edges_to_csr
from relaxpq._graph.graph import Graph
from relaxpq._graph.ids import Ids
from relaxpq._graph.text_weights import looks_like_weight
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.errors import FormatError


def graph_of_listing(listing: Listing, options: ReadOptions) -> Graph:
    sources, targets = _ends(listing)
    weight = _weight_attribute(listing, options.columns)
    weights = None if weight is None else _weights(listing, weight)
    two_way = np.array([edge.two_way for edge in listing.edges], bool)
    if options.directed is not None:
        two_way[:] = not options.directed

    # The edge of each arc. A two-way edge comes twice, and the second time it is turned round.
    edges = np.arange(len(sources)).repeat(1 + (two_way & (sources != targets)))
    is_backward = np.diff(edges, prepend=-1) == 0
    csr = edges_to_csr(
        np.where(is_backward, targets[edges], sources[edges]),
        np.where(is_backward, sources[edges], targets[edges]),
        None if weights is None else weights[edges],
        len(listing.vertices),
        True,
        options.threads,
    )

    if listing.has_times:
        warnings.warn("the file's times are ignored: the graph has all its edges", stacklevel=2)
    options.notes.update(listing.notes)
    if weight is not None:
        options.notes["columns"] = f"weight {weight!r}"
    options.notes["direction"] = (
        "directed" if not two_way.any() else "undirected" if two_way.all() else "by edge"
    )
    has_points = bool(listing.points) and None not in listing.points
    coordinates = np.array(listing.points, np.float64) if has_points else None
    ids = Ids.checked(listing.ids, len(listing.vertices))
    return Graph._build(csr, options.threads, ids, coordinates)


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


def _weight_attribute(listing: Listing, columns: ColumnOptions) -> str | None:
    """Chosen as a table's column is. Text counts if it holds numbers: OSMnx types all as text."""
    if columns.weighted is False:
        return None
    found: dict[str, list[Any]] = {}
    for values in (*(edge.values for edge in listing.edges), listing.defaults):
        for name, value in values.items():
            found.setdefault(name, []).append(value)
    if not found and (columns.weighted or columns.weight_column is not None):
        option = "weighted is True" if columns.weighted else "weight_column is given"
        raise FormatError(f"{option}, but the file has no weights")
    names = list(found)
    table = Table(names, True, lambda at: _are_numbers(found[names[at]]))
    try:
        at = table.find("weight_column", columns.weight_column)
        if at is None:
            at = table.weight_among(list(range(len(names))), columns)
    except ValueError as error:
        raise FormatError(str(error)) from None
    return None if at is None else names[at]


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
