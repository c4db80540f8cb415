"""The edges of a NetworkX graph."""

import sys
from typing import Any, NamedTuple

import numpy as np

from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array


class NetworkxEdges(NamedTuple):
    places: dict[Any, int]
    """The vertex of each node."""
    indptr: Array
    indices: Array
    attributes: list[Any]
    """A dict for each arc."""


def weighted_edges(graph: Any, weight: Any) -> tuple[NetworkxEdges, Array | None]:
    """There are no weights if no edge has the attribute."""
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(graph, networkx.Graph):
        raise arguments.wrong_type("graph", "a NetworkX graph", graph)
    if callable(weight):
        raise arguments.wrong_type("weight", "the name of an attribute, or None", weight)
    edges = networkx_edges(graph)
    weights = None
    if weight is not None and any(weight in data for data in edges.attributes):
        weights = arrays.numbers(
            f"the attribute {weight!r}", [data.get(weight, 1) for data in edges.attributes]
        )
    return edges, weights


def networkx_edges(graph: Any) -> NetworkxEdges:
    places, multi = {node: at for at, node in enumerate(graph)}, graph.is_multigraph()
    adjacency, indptr = dict(graph.adjacency()), [0]
    heads: list[int] = []
    attributes: list[Any] = []
    for node in places:
        row = adjacency[node]
        if multi:
            heads += [places[head] for head, edges in row.items() for _ in edges]
            attributes += [data for edges in row.values() for data in edges.values()]
        else:
            heads += map(places.__getitem__, row)
            attributes += row.values()
        indptr.append(len(heads))
    return NetworkxEdges(places, np.array(indptr), np.array(heads, np.int32), attributes)
