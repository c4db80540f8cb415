"""Ids as a person or a query file writes them, where `7` may be a number or a name."""

from contextlib import suppress

import numpy as np

from relaxpq._graph.graph import Graph
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import number


def vertex_of(graph: Graph, text: str) -> int:
    """The vertex whose id is written as `text`."""
    try:
        return int(graph.index_of(number(text) if graph._ids.are_integers else text))
    except (KeyError, ValueError):
        ids = graph._ids.values
        known = f": its ids are {ids[0]} to {ids[-1]}" if isinstance(ids, range) and ids else ""
        raise ValueError(f"the graph has no vertex with id {text}{known}") from None


def vertices_of(graph: Graph, ids: Array, file: str) -> Array:
    """The vertices of `ids` from a file, where digits may have been taken for numbers."""
    if graph._ids.are_integers == (ids.dtype.kind == "i"):
        with suppress(KeyError):
            return graph.index_of(ids)
    vertices = np.empty(len(ids), np.int64)
    for at, name in enumerate(ids.tolist()):
        try:
            vertices[at] = vertex_of(graph, str(name))
        except ValueError as error:
            raise ValueError(f"{file}, entry {at + 1}: {error}") from None
    return vertices


def id_of(graph: Graph, vertex: int) -> str:
    return str(graph._ids.take(np.array([vertex]))[0])
