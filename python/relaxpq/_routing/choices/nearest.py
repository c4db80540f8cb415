"""The nearest targets, where sources or targets have choices."""

from __future__ import annotations

import numpy as np

from relaxpq._network import added, choices
from relaxpq._network.call import Call
from relaxpq._network.choices import Choices, Spots
from relaxpq._network.ends import Ends, count_of
from relaxpq._network.network import Network
from relaxpq._routing.choices.table import TableOfChoices
from relaxpq._routing.vertices.nearest import nearest as nearest_vertices
from relaxpq._support import arrays
from relaxpq._support.aliases import Array
from relaxpq._support.distances import to_dtype

# On an index, a table costs less than a copy of the graph up to so many cells for each arc.
_CELLS_PER_ARC = 4


def nearest(call: Call, sources: Ends, targets: Ends, k: int) -> tuple[Array, Array]:
    network = call.network
    between = call.between_choices()
    count = count_of(sources)
    width = count_of(targets)
    kept = min(k, width)
    is_small = count * width <= _CELLS_PER_ARC * network.searched.num_edges
    if not kept or (network.hierarchy is not None and is_small):
        (table,) = TableOfChoices(call.but(dtype=between.dtype), sources, targets).results()
        found = _best(np.broadcast_to(np.arange(width), table.shape), table, kept)
    else:
        leaving = choices.leaving(network, sources)
        arriving = choices.arriving(network, targets)
        ends = arriving.vertices
        if not isinstance(targets, np.ndarray):
            graph, ends = added.with_targets(network.searched, arriving, call.threads)
            between = between.but(network=Network(graph, None, call.threads))
        starts, which = np.unique(leaving.vertices, return_inverse=True)
        positions, distances = nearest_vertices(between, starts, ends, kept)
        found = _by_source(leaving, positions[which], leaving.costs[:, None] + distances[which])
        _add_straight(network, leaving, arriving, *found)
    positions = np.full((count, k), -1)
    distances = np.full((count, k), np.inf)
    is_found = (found[1] < np.inf) & (found[1] <= (np.inf if call.limit is None else call.limit))
    positions[:, :kept] = np.where(is_found, found[0], -1)
    distances[:, :kept] = np.where(is_found, found[1], np.inf)
    return positions, to_dtype(distances, call.dtype)


def _best(positions: Array, distances: Array, k: int) -> tuple[Array, Array]:
    """In each row, where the positions ascend. Of equals it takes the lowest."""
    order = (
        distances.argmin(axis=1, keepdims=True)
        if k == 1
        else distances.argsort(kind="stable")[:, :k]
    )
    return np.take_along_axis(positions, order, 1), np.take_along_axis(distances, order, 1)


def _merged(positions: Array, distances: Array, k: int) -> tuple[Array, Array]:
    """In each row, where a position may be repeated."""
    if k == 1:
        least = distances.min(axis=1, keepdims=True)
        return np.where(distances == least, positions, 2**62).min(axis=1, keepdims=True), least
    order = np.lexsort((distances, positions))
    positions, distances = (np.take_along_axis(it, order, 1) for it in (positions, distances))
    distances[:, 1:][positions[:, 1:] == positions[:, :-1]] = np.inf
    return _best(positions, distances, k)


def _by_source(sources: Choices, positions: Array, distances: Array) -> tuple[Array, Array]:
    """From a row for each choice, of which a source has at most two."""
    owners = sources.owners
    k = positions.shape[1]
    cells = owners, np.arange(len(owners)) - sources.offsets[owners]
    both = np.full((sources.num_ends, 2, k), -1), np.full((sources.num_ends, 2, k), np.inf)
    both[0][cells] = positions
    both[1][cells] = distances
    return _merged(both[0].reshape(-1, 2 * k), both[1].reshape(-1, 2 * k), k)


def _neighbours(network: Network, sources: Spots, targets: Spots, k: int) -> tuple[Array, Array]:
    """Each source with the `k` targets to either side of it on its street, by their positions."""
    own = np.flatnonzero(sources.streets >= 0)
    inside = np.flatnonzero(targets.streets >= 0)
    streets = sources.streets[own]
    weights = network.given._weights
    # Where an arc has no weight, all its targets tie, and the lowest position may be any.
    most = np.full(len(own), k)
    if weights is not None and own.size:
        most[(weights[network.given._streets.arcs_along[streets]] <= 0).any(axis=1)] = len(inside)
    rows, columns = [], []
    for sign, side in (1, "left"), (-1, "right"):
        # Complex numbers sort by their real part, and then by the other.
        keys = targets.streets[inside] + 1j * sign * targets.fractions[inside]
        order = keys.argsort(kind="stable")
        wanted = streets + 1j * sign * sources.fractions[own]
        firsts = keys[order].searchsorted(wanted, side)  # type: ignore[call-overload]
        counts = np.minimum(keys[order].searchsorted(streets + 2j) - firsts, most)
        rows.append(own.repeat(counts))
        columns.append(inside[order[arrays.runs(firsts, counts)]])
    by_row = np.concatenate(rows).argsort(kind="stable")
    return np.concatenate(rows)[by_row], np.concatenate(columns)[by_row]


def _add_straight(
    network: Network, sources: Choices, targets: Choices, positions: Array, distances: Array
) -> None:
    rows, columns = _neighbours(network, sources.spots, targets.spots, positions.shape[1])
    _, costs = choices.straight(network, sources.spots.take(rows), targets.spots.take(columns))
    order = np.lexsort((columns, costs, rows))
    k = positions.shape[1]
    own, firsts, which = np.unique(rows, return_index=True, return_inverse=True)
    ranks = np.arange(len(rows)) - firsts[which]
    more = np.full((len(own), k), -1), np.full((len(own), k), np.inf)
    cells = which[ranks < k], ranks[ranks < k]
    more[0][cells] = columns[order[ranks < k]]
    more[1][cells] = costs[order[ranks < k]]
    both = np.hstack([positions[own], more[0]]), np.hstack([distances[own], more[1]])
    positions[own], distances[own] = _merged(*both, k)
