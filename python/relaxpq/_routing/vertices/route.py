"""One path, which needs no plan."""

from __future__ import annotations

from typing import Any

import numpy as np

from relaxpq import _core
from relaxpq._graph.as_graph import Indexed
from relaxpq._network.ends import Fans
from relaxpq._network.network import Network
from relaxpq._paths.route import Route, route_along
from relaxpq._plans.plan import WHOLE
from relaxpq._support import arguments, arrays
from relaxpq._support.aliases import Array
from relaxpq._support.arguments import ONE_THREAD, Threads
from relaxpq._support.errors import NoPathError

Found = tuple[float, Array, Array]
"""The distance, the vertices and the arcs."""


def route(
    network: Network,
    source: object,
    target: object,
    dtype: np.dtype[Any],
    estimates: object,
    threads: Threads,
) -> Route:
    start, end = network.vertex("source", source), network.vertex("target", target)
    bounds = None if estimates is None else checked_estimates(network, estimates, end)
    ends = start, network.arrival_from(start, end)
    found = searched_path(network, ends, bounds, arguments.DTYPE_NAMES[dtype], threads)
    if found is None:
        ids = network.given._ids
        raise NoPathError(f"no path leads from {ids.name(start)} to {ids.name(end)}")
    return network_route(network, *found)


def network_route(network: Network, distance: float, vertices: Array, arcs: Array) -> Route:
    vertices, arcs = network.original_path(vertices, arcs)
    return route_along(distance, vertices, network.given._links.of_arcs(arcs))


def searched_path(
    network: Network, ends: tuple[int, int], bounds: Array | None, dtype: str, threads: Threads
) -> Found | None:
    """Between two of the vertices that are searched."""
    hierarchy = network.hierarchy
    if hierarchy is not None and bounds is None:
        paths = hierarchy.queries.paths(ends, hierarchy.graph_if_detours, dtype, threads)
    elif network.has_negative_weight:
        root, leaf = np.array(ends, np.uint32)[:, None]
        fans = Fans(root, np.ones(1, np.uintp), leaf)
        paths = _core.paths(network.searched._csr, fans, WHOLE, dtype, threads)
    else:
        return _core.route(network.searched._csr, ends, bounds, dtype, threads)
    return _only_path(network, ends, paths)


def _only_path(network: Network, ends: tuple[int, int], paths: list[Array]) -> Found | None:
    """As `_core.route` gives it."""
    distances, _, arcs = paths
    if not len(arcs) and ends[0] != ends[1]:
        return None
    vertices = np.empty(len(arcs) + 1, np.int32)
    vertices[0] = ends[0]
    vertices[1:] = network.searched.indices.take(arcs)
    return distances.item(), vertices, arcs


def distance_by_index(index: Indexed, source: object, target: object, dtype: object) -> Array:
    """For `pair_distances` of one pair, which a plan would take ten times as long over."""
    network = Network(index, None, ONE_THREAD)
    kind = "float64" if dtype is None else arguments.DTYPE_NAMES[network.distance_dtype(dtype)]
    start, end = network.vertex("source", source), network.vertex("target", target)
    distance: Array = index._hierarchy.queries.distance(
        (start, network.arrival_from(start, end)), kind
    )
    return distance


def checked_estimates(network: Network, estimates: object, target: int | None) -> Array:
    network.refuse_negative("a route with estimates")
    network.given._ids.refuse_other_order("estimates", estimates)
    bounds = arrays.floats("estimates", arrays.one_dimensional("estimates", estimates))
    if len(bounds) != (count := network.given.num_vertices):
        raise ValueError(f"estimates has {len(bounds)} values, and the graph has {count} vertices")
    if np.isnan(bounds.min()):
        raise ValueError(
            f"estimates is NaN for {network.given._ids.name(np.isnan(bounds).argmax())}"
        )
    if target is not None and bounds[target] > 0:
        raise ValueError(f"estimates must be lower bounds, but is {bounds[target]} at the target")
    return network.spread(bounds)
