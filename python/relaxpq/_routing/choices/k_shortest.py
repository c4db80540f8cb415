"""Yen's method, between ends that have choices."""

from __future__ import annotations

import numpy as np

from relaxpq._network import added, choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Choices, Parts
from relaxpq._network.ends import Ends
from relaxpq._network.network import Network
from relaxpq._paths.route import Route, route_along
from relaxpq._routing.vertices.k_shortest import are_returns, by_yen
from relaxpq._support.aliases import Array


def k_routes(call: Call, given_source: Ends, given_target: Ends, most: int) -> list[Route]:
    """Each end gets a vertex, in place of the arcs of its street."""
    network = call.network
    graph = call.network.searched
    source, target = choices.leaving(network, given_source), choices.arriving(network, given_target)
    start, end = graph.num_vertices, graph.num_vertices + 1
    firsts = np.arange(len(source.costs))
    lasts = np.arange(len(target.costs))
    _, direct, direct_costs = choices.straight_ways(network, source.spots, target.spots)
    if len(direct_costs):
        # A path passes neither end, so it leaves away from the target and arrives from beyond it.
        firsts, lasts = (np.flatnonzero(_heads_apart(it.parts, direct)) for it in (source, target))
    vertices = [_vertex_of(network, it) for it in (source, target)]
    streets = np.r_[source.spots.streets, target.spots.streets]
    taken = network.given._streets.arcs_along[streets[streets >= 0]].ravel()
    is_taken = np.isin(network.original_arcs(np.arange(graph.num_edges)), taken[taken >= 0])
    weights = np.where(
        is_taken | are_returns(network, *vertices), np.inf, added.float_weights(graph)
    )
    tails = np.r_[np.full(len(firsts) + len(direct_costs), start), target.vertices[lasts]]
    heads = np.r_[source.vertices[firsts], np.full(len(direct_costs) + len(lasts), end)]
    costs = np.r_[source.costs[firsts], direct_costs, target.costs[lasts]]
    parts = Parts.joined([source.parts.take(firsts), direct, target.parts.take(lasts)])
    extended, order = added.with_arcs(graph, weights, (tails, heads, costs), end + 1, call.threads)

    routes = []
    for distance, passed, arcs in by_yen(call, extended, (start, end), most):
        passed, whole = network.original_path(passed[1:-1], order[arcs[1:-1]])
        own = Parts.none(2)
        own.put(
            np.arange(min(2, len(arcs))),
            parts.take(order[arcs[[0, -1]][: len(arcs)]] - graph.num_edges),
        )
        routes.append(route_along(distance, passed, network.given._links.of_arcs(whole), own))
    return routes


def _heads_apart(parts: Parts, direct: Parts) -> Array:
    """Whether each part runs against the straight way. None does if that has no length."""
    is_alike = (parts.links == direct.links) == (
        (parts.starts < parts.stops) == (direct.starts < direct.stops)
    )
    apart: Array = ~is_alike & (direct.shares > 0)
    return apart


def _vertex_of(network: Network, end: Choices) -> int:
    """-1 if it is inside a street, or missing."""
    is_vertex = end.spots.streets[0] < 0 and len(end.vertices)
    return int(network.originals(end.vertices[:1].astype(np.int32))[0]) if is_vertex else -1
