"""Yen's method."""

from __future__ import annotations

import numpy as np

from relaxpq import _core
from relaxpq._graph.graph import Graph
from relaxpq._network.call import Call
from relaxpq._network.network import Network
from relaxpq._paths.route import Route
from relaxpq._routing.vertices.route import Found, network_route
from relaxpq._support.aliases import Array
from relaxpq._support.progress import reported


def k_routes(call: Call, source: Array, target: Array, most: int) -> list[Route]:
    network = call.network
    start, end = source.item(), target.item()
    ends = start, network.arrival_from(start, end)
    found = by_yen(call, _without_returns(network, start, end, call), ends, most)
    return [network_route(network, *parts) for parts in found]


def by_yen(call: Call, graph: Graph, ends: tuple[int, int], most: int) -> list[Found]:
    dtype = call.search_dtype_name
    with reported(call.progress) as report:
        found = _core.k_shortest_paths(graph._csr, ends, most, dtype, report, call.threads)
    if found and graph._has_float_weights:
        shortest = _core.route(graph._csr, ends, None, dtype, call.threads)
        # Yen's search takes lengths within rounding for ties, so it may have passed over this one.
        if shortest is not None and shortest[0] < found[0][0]:
            found = [shortest, *found][:most]
    return found


def are_returns(network: Network, source: int, target: int) -> Array:
    """Whether each arc leads back to the source, or on from the target. Either may be -1."""
    graph = network.searched
    tails, heads = (network.originals(it) for it in (graph._tails(), graph.indices))
    is_real = network.original_arcs(np.arange(graph.num_edges)) >= 0
    returns: Array = is_real & ((heads == source) | (tails == target))
    return returns


def _without_returns(network: Network, source: int, target: int, call: Call) -> Graph:
    """With turns, a path could pass its own ends as other copies."""
    graph = network.searched
    if network.given._turns is None:
        return graph
    heads = np.where(are_returns(network, source, target), graph._tails(), graph.indices)
    return Graph._build((graph.indptr, heads, graph.weights), call.threads)
