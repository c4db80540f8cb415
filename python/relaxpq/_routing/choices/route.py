"""One path between ends that have choices: the best of a search for each pair of those."""

from __future__ import annotations

from typing import Any

import numpy as np

from relaxpq._graph.space.places import Places
from relaxpq._network import choices
from relaxpq._network.choices import Parts
from relaxpq._network.ends import Ends
from relaxpq._network.network import Network
from relaxpq._paths.route import Route, route_along
from relaxpq._routing.vertices.route import checked_estimates, searched_path
from relaxpq._support.arguments import Threads
from relaxpq._support.distances import to_dtype
from relaxpq._support.errors import NoPathError


def route(
    network: Network,
    source: object,
    target: object,
    dtype: np.dtype[Any],
    estimates: object,
    threads: Threads,
) -> Route:
    start, end = network.end("source", source, dtype), network.end("target", target, dtype)
    sources, targets = choices.leaving(network, start), choices.arriving(network, end)
    bounds = None if estimates is None else checked_estimates(network, estimates, None)

    _, straight, costs = choices.straight_ways(network, sources.spots, targets.spots)
    best = costs.min(initial=np.inf)
    parts = [straight, Parts.none(1)]
    vertices = arcs = np.empty(0, np.int32)
    for first, last in np.ndindex(len(sources.costs), len(targets.costs)):
        pair = int(sources.vertices[first]), int(targets.vertices[last])
        own_bounds = None if bounds is None else bounds - targets.costs[last]
        if (found := searched_path(network, pair, own_bounds, "float64", threads)) is None:
            continue
        if (total := sources.costs[first] + found[0] + targets.costs[last]) < best:
            best = total
            parts = [sources.parts.take(np.array([first])), targets.parts.take(np.array([last]))]
            vertices, arcs = network.original_path(*found[1:])
    if best == np.inf:
        raise NoPathError(f"no path leads from {_name(network, start)} to {_name(network, end)}")
    distance = to_dtype(np.array(best), dtype).item()
    return route_along(distance, vertices, network.given._links.of_arcs(arcs), Parts.joined(parts))


def _name(network: Network, end: Ends) -> str:
    if not isinstance(end, Places):
        return network.given._ids.name(end.item())
    link = end.links.item()
    return "a place that is missing" if link < 0 else f"{end.fractions.item():.3g} of link {link}"
