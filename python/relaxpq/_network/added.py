"""A network with a vertex added for each end, for the searches that start or stop at just one.

That copies the graph, so it suits a call that reads much of it. An index knows no such vertex.
Tables, pairs and loads need none: they pick among `choices`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._graph.space.places import Places
from relaxpq._network import choices
from relaxpq._network.choices import Choices, Parts
from relaxpq._network.copies import Copies
from relaxpq._network.ends import Ends
from relaxpq._network.network import Network
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import Threads


class Added(NamedTuple):
    network: Network
    vertices: Array
    """That of each end."""
    parts: Parts
    """Of the last arcs of the searched graph, which leave those vertices."""


def as_vertices(network: Network, sources: Ends, threads: Threads) -> Added:
    """Vertices are left as they are."""
    if not isinstance(sources, Places):
        return Added(network, sources, _NO_PARTS)
    leaving = choices.leaving(network, sources)
    graph = network.searched
    indptr = np.concatenate([graph.indptr, graph.num_edges + leaving.offsets[1:]])
    heads = np.concatenate([graph.indices, leaving.vertices.astype(graph.indices.dtype)])
    searched = Graph._build((indptr, heads, np.r_[float_weights(graph), leaving.costs]), threads)
    copies = network.copies or _no_copies(graph)
    arcs = np.arange(graph.num_edges) if copies.arcs is None else copies.arcs
    costs = copies.turn_costs
    extended = Copies(
        searched,
        copies.barred,
        copies.arrivals,
        np.concatenate([copies.vertices, np.full(leaving.num_ends, -1, np.int32)]),
        np.r_[arcs, leaving.parts.arcs],
        None if costs is None else np.r_[costs, np.zeros(len(leaving.costs))],
    )
    vertices = np.arange(graph.num_vertices, searched.num_vertices, dtype=np.uint32)
    return Added(network.with_copies(extended), vertices, leaving.parts)


_NO_PARTS = Parts.none(0)


def _no_copies(graph: Graph) -> Copies:
    each = np.arange(graph.num_vertices, dtype=np.uint32)
    return Copies(graph, each[:0], each, each.view(np.int32))


def float_weights(graph: Graph) -> Array:
    weights = graph._weights
    return np.ones(graph.num_edges) if weights is None else weights.astype(np.float64, copy=False)


def with_arcs(
    graph: Graph, weights: Array, more: tuple[Array, Array, Array], count: int, threads: Threads
) -> tuple[Graph, Array]:
    """With other weights, `more` tails, heads and weights, and `count` vertices in all.

    Also gives for each of its arcs the position among the old ones and then the new.
    """
    tails, heads = (
        np.r_[old, new].astype(np.int32)
        for old, new in zip((graph._tails(), graph.indices), more, strict=False)
    )
    csr, order = _core.from_links(
        tails, heads, (np.r_[weights, more[2]], None), False, count, threads
    )
    return Graph._build(csr, threads), np.arange(len(tails)) if order is None else order


def with_targets(graph: Graph, targets: Choices, threads: Threads) -> tuple[Graph, Array]:
    """Also gives the vertex of each target."""
    first = graph.num_vertices
    more = targets.vertices, first + targets.owners, targets.costs
    extended, _ = with_arcs(graph, float_weights(graph), more, first + targets.num_ends, threads)
    return extended, np.arange(first, first + targets.num_ends, dtype=np.uint32)
